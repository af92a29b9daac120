package folder

import (
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// PassesDir is the sub-folder in which the passes of satellites are kept. It counts towards the cap. The user's
// own sub-folders do not.
const PassesDir = "passes"

// A count of PassesDir is believed for so long, and for less if it costs somebody a file.
const passCountAge, fullPassCountAge = 10 * time.Minute, time.Minute

// passCount is the size of all that is under a PassesDir. Weeks of passes take too long to list for each file, so
// all the Folders of a process share one.
type passCount struct {
	mu    sync.Mutex
	bytes int64
	// modified is the sub-folder's own time, which changes when a pass is put there or taken away.
	counted, modified time.Time
}

var passCounts sync.Map // by the save folder's name

func (f *Folder) passCount() *passCount {
	kept, _ := passCounts.LoadOrStore(filepath.Clean(f.dir), &passCount{})
	count, _ := kept.(*passCount)
	return count
}

func (f *Folder) passBytes(roomBytes int64) int64 {
	info, err := os.Stat(filepath.Join(f.dir, PassesDir))
	if err != nil || !info.IsDir() {
		return 0
	}
	c := f.passCount()
	c.mu.Lock()
	defer c.mu.Unlock()
	age := time.Since(c.counted)
	if age < passCountAge && (c.bytes <= roomBytes || age < fullPassCountAge) && info.ModTime().Equal(c.modified) {
		return c.bytes
	}
	c.bytes, c.counted, c.modified = 0, time.Now(), info.ModTime()
	_ = fs.WalkDir(os.DirFS(filepath.Join(f.dir, PassesDir)), ".", func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			if info, err := entry.Info(); err == nil {
				c.bytes += info.Size()
			}
		}
		return nil // What has vanished, or cannot be read, is not counted.
	})
	return c.bytes
}

// PassesGrew is told of each change that this process has made under PassesDir. The bytes are negative for a deletion.
func (f *Folder) PassesGrew(bytes int64) {
	c := f.passCount()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bytes += bytes
	if info, err := os.Stat(filepath.Join(f.dir, PassesDir)); err == nil && !c.counted.IsZero() {
		c.modified = info.ModTime()
	}
}

// Lack returns by how many bytes the folder would be over its cap if it held some more. It is not positive if they fit.
func (f *Folder) Lack(wantedBytes int64) (int64, error) {
	root, err := f.openRoot()
	if err != nil {
		return 0, err
	}
	defer func() { _ = root.Close() }() // Nothing was written.
	u, err := f.measure(root, wantedBytes)
	return u.finishedBytes + u.openBytes + totalBytes(u.idle) + wantedBytes - f.maxBytes, err
}
