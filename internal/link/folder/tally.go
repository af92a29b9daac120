package folder

import (
	"os"
	"time"
)

// filesPerUse of a listing earn it one more use. So a use costs the same however many files there are,
// and a small folder is listed every time.
const filesPerUse = 32

// tally is the size of the finished files, of which days of a whole transponder leave very many.
// Between listings it follows the files that are saved here, but not those of other processes.
type tally struct {
	bytes    int64
	usesLeft int
	// modified is the folder's own time at the listing, or zero if a file has been saved since.
	modified time.Time
}

// update lists the folder if that is due. A tally over roomBytes costs somebody a file, and so
// stands only if the folder has not changed.
func (t *tally) update(root *os.Root, roomBytes int64) error {
	info, err := root.Stat(".")
	if err != nil {
		return ignoreMissing(err)
	}
	if t.usesLeft > 0 && (t.bytes <= roomBytes || info.ModTime().Equal(t.modified)) {
		t.usesLeft--
		return nil
	}
	files, err := regularFiles(root, ".")
	if err == nil {
		*t = tally{totalBytes(files), len(files) / filesPerUse, info.ModTime()}
	}
	return err
}

func (t *tally) add(bytes int64) { t.bytes, t.modified = t.bytes+bytes, time.Time{} }
