package watch

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/station/event"
)

// worth orders the kinds of file by which gives way first. Pictures and summaries go with frames, which never do.
type worth int

const (
	recordings worth = iota
	waterfalls
	frames
)

// spareShare of the cap is kept from the files that give way. The station saves its pictures there, and deletes nothing.
const spareShare = 0.1

// ours matches the names of the files of each worth that may be deleted, if a summary lists them too.
var ours = [frames]*regexp.Regexp{
	recordings: regexp.MustCompile(`^iq(-[0-9]+)?\.sigmf-data$`),
	waterfalls: regexp.MustCompile(`^waterfall(-[0-9]+)?\.png$`),
}

// makeRoom reports whether some bytes fit within the cap, once the oldest files of no greater worth have given way.
func (s *store) makeRoom(bytes int64, w worth) bool {
	spare := int64(spareShare * float64(s.capBytes))
	lack, err := s.folder.Lack(bytes + spare)
	if err != nil {
		s.fail(err)
		return false
	}
	for giving := recordings; giving <= min(w, waterfalls) && lack > 0 && bytes <= s.capBytes-spare; giving++ {
		// Some more go, or every folder would be read again for the next file.
		lack -= s.evict(giving, lack+spare/10)
	}
	if w != frames {
		return lack <= 0
	}
	if lack > spare {
		s.fail(fmt.Errorf("%w of %.10g MB (files.disk_cap_mb)", folder.ErrFull, float64(s.capBytes)/1e6))
	}
	return lack <= spare
}

// evict deletes the oldest files of a worth until it has freed some bytes, and returns how many it has.
func (s *store) evict(w worth, wantedBytes int64) (freed int64) {
	if s.barren[w] {
		return 0
	}
	for _, dir := range s.dirs() {
		if summary, err := readSummary(dir); err == nil && !s.busy[dir] {
			freed += s.strip(summary, w)
		}
		if freed >= wantedBytes {
			return freed
		}
	}
	s.barren[w] = true
	return freed
}

// strip deletes a pass's files of a worth. If the pass is left with nothing to show, its folder goes too.
func (s *store) strip(summary Summary, w worth) (freed int64) {
	names, what := summary.IQ, "I/Q"
	if w == waterfalls {
		names, what = summary.Waterfalls, "waterfalls"
	}
	if len(names) == 0 {
		return 0
	}
	if !s.told[w] {
		s.told[w] = true
		s.tell(event.Problemf("The save folder is near its cap (files.disk_cap_mb), so the oldest passes lose their %s.", what))
	}
	for _, name := range names {
		if path := filepath.Join(summary.Dir, name); ours[w].MatchString(name) {
			if freed += s.remove(path); w == recordings {
				freed += s.remove(metaOf(path))
			}
		}
	}
	if w == recordings {
		summary.IQ = nil
	} else {
		summary.Waterfalls, summary.Waterfall = nil, ""
	}
	if left, err := os.ReadDir(summary.Dir); err == nil && len(left) == 1 && summary.Frames == 0 {
		freed += s.remove(filepath.Join(summary.Dir, summaryFile))
		_ = os.Remove(summary.Dir) // An empty folder that stays does no harm.
		s.folder.PassesGrew(0)
		summary = Summary{Dir: summary.Dir}
	} else {
		s.writeSummary(summary)
	}
	s.evicted = append(s.evicted, summary)
	return freed
}

func (s *store) remove(path string) (freed int64) {
	info, err := os.Lstat(path)
	if err != nil || !info.Mode().IsRegular() || os.Remove(path) != nil {
		return 0
	}
	s.folder.PassesGrew(-info.Size())
	return info.Size()
}

// takeEvicted returns what has become of the passes that have lost files since it was last called.
func (s *store) takeEvicted() (evicted []Summary) {
	evicted, s.evicted = s.evicted, nil
	return evicted
}
