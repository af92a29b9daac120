package watch

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/report"
)

const (
	summaryFile, framesFile, waterfallStem = "summary.json", "frames.jsonl", "waterfall"
	// summaryFormat rises only if a field changes its meaning. A folder of a later one is left alone.
	summaryFormat    = 1
	mostSummaryBytes = 1 << 20
)

// readSummary fails for a folder that no watch has made.
func readSummary(dir string) (Summary, error) {
	file, err := os.Open(filepath.Join(dir, summaryFile))
	if err != nil {
		return Summary{}, err
	}
	defer func() { _ = file.Close() }() // It was only read.
	data, err := io.ReadAll(io.LimitReader(file, mostSummaryBytes))
	if err != nil {
		return Summary{}, err
	}
	s, err := parseSummary(data)
	s.Dir = dir
	return s, err
}

// parseSummary refuses a name that would lead out of the folder, since files are shown and deleted by them.
func parseSummary(data []byte) (s Summary, _ error) {
	if err := json.Unmarshal(data, &s); err != nil {
		return Summary{}, err
	}
	if s.Format != summaryFormat {
		return Summary{}, fmt.Errorf("a summary of format %d is not known", s.Format)
	}
	if s.Name = safetext.Line(s.Name); s.Name == "" || s.Rise.IsZero() {
		return Summary{}, errors.New("the summary names no pass")
	}
	names := slices.Concat(s.Pictures, s.Waterfalls, s.IQ)
	if s.Waterfall != "" {
		names = append(names, s.Waterfall)
	}
	for _, name := range names {
		if name != safetext.FileName(name) {
			return Summary{}, fmt.Errorf("%q is no file of a pass", name)
		}
	}
	return s, nil
}

func (s Summary) rounded() Summary {
	for _, t := range []*time.Time{&s.Rise, &s.Set, &s.From, &s.Until, &s.Epoch} {
		*t = t.UTC().Round(time.Second)
	}
	s.MaxElevationDeg, s.Seconds = report.Round(s.MaxElevationDeg, 2), report.Round(s.Seconds, 1)
	return s
}

// recount puts right the summary of a run that was killed. It reports whether that left half a line.
func (s *Summary) recount() (torn bool) {
	file, err := os.Open(filepath.Join(s.Dir, framesFile))
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // It was only read.
	s.Frames = 0
	for lines := bufio.NewReader(file); ; {
		line, err := lines.ReadBytes('\n')
		if json.Valid(line) {
			s.Frames++
		}
		if err != nil {
			return len(line) > 0
		}
	}
}
