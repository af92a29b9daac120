package watch

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

// ErrUnsaved is Close's error if frames or pictures were lost. A notice has said why.
var ErrUnsaved = errors.New("some of what was received could not be saved")

// riseLayout begins the name of a pass's folder, so that they sort by time.
const riseLayout = "20060102-150405"

// store keeps the folders of passes within the save folder's cap. It never overwrites a file, but for a summary.
type store struct {
	dir      string
	folder   *folder.Folder
	capBytes int64
	tell     func(event.Notice)
	// busy has the folders that are being filled, which do not give way.
	busy map[string]bool
	// barren is set for a worth of which nothing is left to give way, and told once the operator knows that it does.
	barren, told [frames]bool
	evicted      []Summary
	// fault is the latest that has cost data, until frames are saved again. failed stays set.
	fault  string
	failed bool
}

func newStore(files settings.Files, tell func(event.Notice)) *store {
	c := files.LinkConfig()
	return &store{
		dir: filepath.Join(c.SaveDir, folder.PassesDir), folder: folder.New(c.SaveDir, c.MaxDiskBytes),
		capBytes: c.MaxDiskBytes, tell: tell, busy: map[string]bool{},
	}
}

// dirs returns the paths of all that may be passes, the oldest first.
func (s *store) dirs() (paths []string) {
	entries, _ := os.ReadDir(s.dir) // If it cannot be read, the first write says so.
	for _, entry := range entries {
		if entry.IsDir() {
			paths = append(paths, filepath.Join(s.dir, entry.Name()))
		}
	}
	return paths
}

// Past returns the latest passes in a save folder, the newest first. It changes nothing there.
func Past(files settings.Files) []Summary {
	return newStore(files, func(event.Notice) {}).latest(mostPast)
}

// latest returns so many passes, the newest first.
func (s *store) latest(most int) (past []Summary) {
	for _, dir := range slices.Backward(s.dirs()) {
		summary, err := readSummary(dir)
		if err != nil {
			continue
		}
		if !summary.Finished {
			summary.recount()
		}
		if past = append(past, summary); len(past) == most {
			break
		}
	}
	return past
}

// begin returns the record of a pass, which carries on in any folder that the pass has already.
func (s *store) begin(pass candidate, now time.Time, input api.Status) *record {
	r := &record{store: s, pass: pass, Summary: Summary{
		Format: summaryFormat, Name: pass.Name, NORAD: pass.Orbit.NORAD, Rise: pass.Rise, Set: pass.Set,
		MaxElevationDeg: pass.MaxElevationDeg, Epoch: pass.Orbit.Epoch, From: now, Until: now,
		Simulated: input.Receive.Format.Simulated,
	}}
	// A recording or a simulation that is played again would give the same frames twice.
	replayable := r.Simulated || isRecording(input.Settings)
	for _, dir := range slices.Backward(s.dirs()) {
		name := filepath.Base(dir)
		rise, err := time.Parse(riseLayout, name[:min(len(name), len(riseLayout))])
		if err != nil || rise.Sub(pass.Rise).Abs() > pass.Set.Sub(pass.Rise) {
			continue
		}
		before, err := readSummary(dir)
		if err != nil || before.Name != pass.Name || before.Simulated != r.Simulated ||
			replayable && now.Before(before.Until.Add(-lateTime)) {
			continue
		}
		if r.Summary = before; r.recount() {
			s.appendFrames(dir, []byte("\n"))
		}
		return r
	}
	title := strings.NewReplacer(" ", "_", "/", "_", `\`, "_").Replace(pass.Name)
	stem := safetext.FileName(pass.Rise.UTC().Round(time.Second).Format(riseLayout) + "-" + title)
	name, _ := freeName(s.dir, stem, "") // As above.
	r.Dir = filepath.Join(s.dir, cmp.Or(name, stem))
	return r
}

// freeName returns a name with the first extension, whose stem is taken by none of them. It makes the folder.
func freeName(dir, stem string, extensions ...string) (string, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	for n := 1; ; n++ {
		numbered, taken := stem, false
		if n > 1 {
			numbered = fmt.Sprintf("%s-%d", stem, n)
		}
		for _, extension := range extensions {
			_, err := os.Lstat(filepath.Join(dir, numbered+extension))
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return "", err
			}
			taken = taken || err == nil
		}
		if !taken {
			return numbered + extensions[0], nil
		}
	}
}

// appendFrames reports whether the data was saved.
func (s *store) appendFrames(dir string, data []byte) bool {
	saved := s.makeRoom(int64(len(data)), frames) && s.write(filepath.Join(dir, framesFile), os.O_APPEND, data)
	if saved {
		s.fault = ""
	}
	return saved
}

// create returns the name of a new file, or "" if it was not saved.
func (s *store) create(dir, stem, extension string, data []byte, w worth) string {
	if !s.makeRoom(int64(len(data)), w) {
		return ""
	}
	name, err := freeName(dir, stem, extension)
	if err != nil {
		s.fail(err)
		return ""
	}
	if !s.write(filepath.Join(dir, name), os.O_EXCL, data) {
		return ""
	}
	return name
}

// write waits until a new file is on the disk, since a station like this is often stopped by a power cut.
func (s *store) write(path string, flag int, data []byte) bool {
	var file *os.File
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|flag, 0o666)
	}
	if err == nil {
		var n int
		n, err = file.Write(data)
		s.folder.PassesGrew(int64(n))
		if flag != os.O_APPEND { // Frames come too fast for that.
			err = cmp.Or(err, file.Sync())
		}
		err = cmp.Or(err, file.Close())
	}
	if err != nil {
		s.fail(err)
	}
	return err == nil
}

// saveSummary may take the folder over its cap by the little that a summary grows, so that it stays true.
func (s *store) saveSummary(summary Summary) {
	const usualBytes = 1000
	if sizeOf(filepath.Join(summary.Dir, summaryFile)) > 0 || s.makeRoom(usualBytes, frames) {
		s.writeSummary(summary)
	}
}

// writeSummary leaves a whole one in place, whenever the program is killed.
func (s *store) writeSummary(summary Summary) {
	path := filepath.Join(summary.Dir, summaryFile)
	before, scratch := sizeOf(path), path+".tmp"
	data, err := json.MarshalIndent(summary.rounded(), "", "  ")
	if err == nil && s.write(scratch, os.O_TRUNC, append(data, '\n')) {
		if err = os.Rename(scratch, path); err == nil {
			s.folder.PassesGrew(-before)
		}
	}
	if err != nil {
		s.fail(err)
	}
}

// release lets a folder give way, once it is complete.
func (s *store) release(dir string) {
	delete(s.busy, dir)
	s.barren = [frames]bool{}
}

// fail leaves out the file's name, so that each cause is told once however many files it costs.
func (s *store) fail(err error) {
	cause := err
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		cause = pathErr.Err
	}
	s.fault, s.failed = fmt.Sprintf("Passes are not being saved in %s: %v.", s.dir, cause), true
}

func (s *store) cautions() []string {
	if s.fault == "" {
		return nil
	}
	return []string{s.fault}
}

func sizeOf(path string) int64 {
	if info, err := os.Lstat(path); err == nil && info.Mode().IsRegular() {
		return info.Size()
	}
	return 0
}
