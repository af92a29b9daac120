// Package support makes the archive that an operator sends with a report of a fault, and keeps the notices that go
// into it. It opens no sink, PTT or port. Whatever fails or hangs meanwhile is described in the archive.
package support

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/report"
)

// These tell the operator what an archive holds, before it is made.
const (
	Contents = "The report is one zip file. It holds the version of qomodem and of your system, your settings, " +
		"your devices, the results of the checks, and the latest notices."
	Privacy = "It shows your call sign, name and locator. It leaves out your exact position, web addresses, " +
		"passwords and chat. Making it transmits nothing, and sends nothing anywhere."
	InputWarning = "A recording holds whatever the input hears, which may be a microphone."
)

// patience is how long a part of the archive may take. A driver that has not answered by then is left behind.
const patience = 20 * time.Second

// Request describes an archive.
type Request struct {
	// Settings are those in force, and SettingsPath is where they are kept.
	Settings     settings.Settings
	SettingsPath string
	Journal      Journal
	// Input adds a recording. SDRs runs SoapySDR's drivers, some of which search the network.
	Input, SDRs bool
	// Check describes how the radio stands, and must not transmit. If it is given a folder, it records into that.
	Check func(ctx context.Context, folder string) string
}

// NamePrefix begins the name of each file that Create makes.
const NamePrefix = "qomodem-report_"

// Create makes a new file in a folder, named for the time.
func Create(folder string) (*os.File, error) {
	stem := filepath.Join(folder, NamePrefix+time.Now().UTC().Format("20060102_150405Z"))
	for n := 1; ; n++ {
		file, err := CreateNamed(stem + report.When(n > 1, fmt.Sprintf("_%d", n)) + ".zip")
		if !errors.Is(err, fs.ErrExist) {
			return file, err
		}
	}
}

// CreateNamed makes a file that does not exist yet.
func CreateNamed(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// Write fills a new file and closes it, and returns the names in the archive. On an error it removes the file.
// When ctx ends, the archive is completed with what is known.
func (r Request) Write(ctx context.Context, file *os.File) (names []string, err error) {
	out := &archive{zip: zip.NewWriter(file)}
	out.text("system.txt", describeSystem())
	out.text("settings.toml", r.describeSettings())
	out.text("devices.txt", within(ctx, "The sound cards' driver", listSoundCards)+r.describeSDRs(ctx))
	r.addChecks(ctx, out)
	notices, _ := r.Journal.read(noticesName)
	out.text("notices.txt", cmp.Or(notices, "There are no notices.\n"))
	if crashes, last := r.Journal.read(crashesName); crashes != "" {
		out.text("crashes.txt", "The last crash was at "+last.UTC().Format(time.RFC3339)+".\n\n"+crashes)
	}
	if err := cmp.Or(out.err, out.zip.Close(), file.Close()); err != nil {
		return nil, errors.Join(err, os.Remove(file.Name()))
	}
	return out.names, nil
}

func (r Request) describeSettings() string {
	state := "The file is " + r.SettingsPath + "."
	if kept, err := settings.Load(r.SettingsPath); errors.Is(err, fs.ErrNotExist) {
		state = "There is no file " + r.SettingsPath + "."
	} else if err != nil {
		state = "The file cannot be used: " + err.Error()
	} else if fault := kept.Own.Fault(); fault != nil {
		state += " The operator's own satellites cannot be used: " + fault.Error()
	}
	return fmt.Sprintf("# These settings were in force. %s\n\n%s", strings.ReplaceAll(state, "\n", " "),
		r.Settings.Marshal())
}

func (r Request) addChecks(ctx context.Context, out *archive) {
	var folder, trouble string
	if r.Input {
		var err error
		if folder, err = os.MkdirTemp("", "qomodem-report"); err != nil {
			trouble = fmt.Sprintf("There is no recording: %v.\n", err)
		}
		defer os.RemoveAll(folder) //nolint:errcheck // It is only a temporary folder.
	}
	out.text("checks.txt", trouble+within(ctx, "The radio", func(ctx context.Context) string {
		return r.Check(ctx, folder)
	}))
	recorded, _ := os.ReadDir(folder) // With no folder there are none.
	for _, entry := range recorded {
		out.copy(filepath.Join(folder, entry.Name()))
	}
}

// within returns the text of a job, or says that it has hung. The job is asked to end a little before that.
func within(ctx context.Context, what string, job func(context.Context) string) string {
	const grace = 2 * time.Second
	limited, cancel := context.WithTimeout(ctx, patience-grace)
	defer cancel()
	result := make(chan string, 1)
	go func() { result <- job(limited) }()
	select {
	case text := <-result:
		return text
	case <-limited.Done():
	}
	select {
	case text := <-result:
		return text
	case <-time.After(grace):
	}
	if ctx.Err() != nil {
		return what + " had not answered when the report was interrupted.\n"
	}
	return fmt.Sprintf("%s did not answer within %v.\n", what, patience)
}

// archive keeps its first error.
type archive struct {
	zip   *zip.Writer
	names []string
	err   error
}

func (a *archive) add(name string, content io.Reader) {
	w, err := a.zip.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now().UTC()})
	if err == nil {
		_, err = io.Copy(w, content)
	}
	a.names, a.err = append(a.names, name), cmp.Or(a.err, err)
}

// text is the only way in for a text, so that none misses scrub.
func (a *archive) text(name, text string) { a.add(name, strings.NewReader(scrub(text))) }

func (a *archive) copy(path string) {
	file, err := os.Open(path)
	if err != nil {
		a.err = cmp.Or(a.err, err)
		return
	}
	defer file.Close() //nolint:errcheck // It is only read.
	a.add(filepath.Base(path), file)
}
