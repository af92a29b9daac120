package support

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
)

const (
	noticesName = "notices.log"
	crashesName = "crashes.log"
	// maxLogBytes is the size at which a file takes the place of the one older file of its name.
	maxLogBytes    = 128 << 10
	maxNoticeRunes = 1000
)

// Journal keeps the latest notices and crashes of all of a user's runs, which may overlap. Its zero value keeps
// nothing. It is silent about its own faults, since a full disk must not stop a station.
type Journal struct {
	Dir string
	// Program names the writer, as "qomodem rx".
	Program string
}

// UserJournal returns the journal that lies beside the user's usual settings file.
func UserJournal() Journal {
	path, err := settings.DefaultPath()
	if err != nil {
		return Journal{}
	}
	return Journal{Dir: filepath.Dir(path)}
}

// Take keeps an event that tells how the equipment behaves. It leaves out all that stations say to each other.
func (j Journal) Take(e event.Event) {
	switch e := e.(type) {
	case event.Notice:
		j.note(e.Text)
	case event.Uplink:
		j.note(report.Describe(e))
	case event.End:
		j.Fail(e.Err)
	}
}

// Fail keeps an error, unless it is nil.
func (j Journal) Fail(err error) {
	if err != nil {
		j.note("Failed: " + err.Error())
	}
}

func (j Journal) note(text string) {
	if file := j.open(noticesName); file != nil {
		// One write, so that the lines of two programs do not mix.
		_, _ = fmt.Fprintf(file, "%s %s: %.*s\n", time.Now().UTC().Format(time.RFC3339), j.Program, maxNoticeRunes,
			safetext.Line(scrub(strings.ReplaceAll(text, "\n", " "))))
		_ = file.Close()
	}
}

// CatchCrashes has the runtime add the trace of a crash of this process to the journal.
func (j Journal) CatchCrashes() {
	if file := j.open(crashesName); file != nil {
		_ = debug.SetCrashOutput(file, debug.CrashOptions{})
		_ = file.Close() // The runtime has a copy.
	}
}

// open returns a file to append to, or nil.
func (j Journal) open(name string) *os.File {
	if j.Dir == "" || os.MkdirAll(j.Dir, 0o777) != nil {
		return nil
	}
	path := filepath.Join(j.Dir, name)
	if info, err := os.Stat(path); err == nil && info.Size() >= maxLogBytes {
		_ = os.Rename(path, path+".old")
	}
	file, _ := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	return file
}

// read returns what is kept under a name, the oldest first, and when it was last added to.
func (j Journal) read(name string) (text string, last time.Time) {
	if j.Dir == "" {
		return "", last
	}
	for _, suffix := range []string{".old", ""} {
		file, err := os.Open(filepath.Join(j.Dir, name+suffix))
		if err != nil {
			continue
		}
		// The trace of many goroutines may run far over the limit, and its start says the most.
		data, _ := io.ReadAll(io.LimitReader(file, 2*maxLogBytes))
		if info, err := file.Stat(); err == nil && len(data) > 0 {
			text, last = text+string(data), info.ModTime()
		}
		_ = file.Close()
	}
	return text, last
}
