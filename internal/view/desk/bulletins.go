package desk

import (
	"cmp"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/report"
)

// These keep the bulletins within 16 MiB.
const (
	maxBulletins     = 64
	maxBulletinBytes = 256 << 10
)

// Bulletin is a news text.
type Bulletin struct {
	link.Bulletin
	// Name is that of its file. Path is empty if it could not be saved.
	Name, Path string
	Time       time.Time
}

// Heading names the bulletin in a list. Titles alone are often a bare number.
func (b *Bulletin) Heading() string {
	name := filepath.Base(cmp.Or(b.Path, b.Name))
	name = strings.TrimSuffix(name, filepath.Ext(name))
	name += report.When(!strings.Contains(name, b.Title), ": "+b.Title)
	return safetext.Line(name + report.When(b.Path == "", " (not saved)"))
}

func newBulletin(b link.Bulletin, name, path string, heard time.Time) *Bulletin {
	if len(b.Text) > maxBulletinBytes {
		rest := cmp.Or(report.When(path == "", "left out"), "in the file")
		b.Text = strings.ToValidUTF8(b.Text[:maxBulletinBytes], "") + "\n\n[The rest is " + rest + ".]"
	}
	return &Bulletin{b, name, path, heard.UTC()}
}

// holds reports whether a bulletin has come round again.
func (b *BeaconView) holds(next *Bulletin) bool {
	return slices.ContainsFunc(b.Bulletins, func(old *Bulletin) bool { return old.Bulletin == next.Bulletin })
}

// add lists a bulletin that has arrived. One that could not be saved before makes way for it.
func (b *BeaconView) add(next *Bulletin) {
	b.Bulletins = slices.DeleteFunc(slices.Clone(b.Bulletins), func(old *Bulletin) bool {
		return old.Path == "" && old.Bulletin == next.Bulletin
	})
	if !b.holds(next) {
		b.Bulletins = prepended(b.Bulletins, next, maxBulletins)
	}
}

// readSavedBulletins puts those of earlier runs, which are given oldest first, after any that have arrived.
func (f *Files) readSavedBulletins(dir string, files []fs.FileInfo) {
	for _, info := range slices.Backward(files[max(len(files)-maxBulletins, 0):]) {
		path := filepath.Join(dir, info.Name())
		file, err := os.Open(path)
		if err != nil {
			continue // It is only missing from the list.
		}
		data, err := io.ReadAll(io.LimitReader(file, 8*maxBulletinBytes)) // That allows for markup.
		_ = file.Close()                                                  // It was only read.
		if parsed, ok := protocols.ParseBulletin(info.Name(), data); ok && err == nil {
			saved := newBulletin(parsed, info.Name(), path, info.ModTime())
			f.store.update(func(s *state) {
				if b := &s.view.Beacon; len(b.Bulletins) < maxBulletins && !b.holds(saved) {
					b.Bulletins = append(slices.Clip(b.Bulletins), saved)
				}
			})
		}
	}
}

// Wrap breaks a text into lines of at most so many characters, at spaces where it can.
func Wrap(text string, columns int) (lines []string) {
	const leastColumns = 20
	columns = max(columns, leastColumns)
	for line := range strings.Lines(text) {
		rest := []rune(strings.TrimRight(line, " \n"))
		for len(rest) > columns {
			end := columns
			for end > 0 && rest[end] != ' ' {
				end--
			}
			if end == 0 {
				lines, rest = append(lines, string(rest[:columns])), rest[columns:]
			} else {
				lines, rest = append(lines, string(rest[:end])), rest[end+1:]
			}
		}
		lines = append(lines, string(rest))
	}
	return lines
}
