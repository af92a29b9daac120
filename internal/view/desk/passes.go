package desk

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/watch"
)

// SkyView is the part of a Snapshot about passes.
type SkyView struct {
	// Forecast is nil until passes have been on show.
	Forecast *Forecast
	// Downloading is set while the operator waits for elements. Downloaded says how the latest try went.
	Downloading, DownloadFailed bool
	Downloaded                  string
	// Watching is set while a watch has the station. Watch is its state, of which only Past outlasts it.
	Watching bool
	Watch    watch.Status
}

// Pass is a line of the list of passes. Only a watch fills in more than its orbit.Pass.
type Pass struct{ watch.Planned }

// PastPass is one that a watch has received.
type PastPass struct{ watch.Summary }

// SkyTime returns the time for which the sky is shown, to the second. A simulated pass has one of its own.
func (s *Snapshot) SkyTime() time.Time {
	if s.Watching && !s.Watch.Now.IsZero() {
		return s.Watch.Now.UTC().Truncate(time.Second)
	}
	return time.Now().UTC().Truncate(time.Second)
}

// Passes returns those that have not set by a time.
func (s *Snapshot) Passes(now time.Time) (passes []Pass) {
	if s.Watching {
		for _, planned := range s.Watch.Coming {
			passes = append(passes, Pass{planned})
		}
	} else if s.Forecast != nil {
		for _, p := range s.Forecast.Passes {
			passes = append(passes, Pass{watch.Planned{Pass: p}})
		}
	}
	return slices.DeleteFunc(passes, func(p Pass) bool { return !p.Set.After(now) })
}

// SkyCautions says what the operator may need to act on, or is empty.
func (s *Snapshot) SkyCautions() string {
	var sentences []string
	if s.Watching {
		sentences = s.Watch.Cautions
	} else if s.Forecast != nil {
		sentences = append([]string{s.Forecast.Lacks}, s.Forecast.Cautions...)
	}
	if s.DownloadFailed && !s.Watching {
		sentences = append(sentences, s.Downloaded)
	}
	return strings.TrimSpace(safetext.Line(labelled(strings.Join(sentences, " "))))
}

// Is reports whether another is the same pass, though perhaps from other elements.
func (p Pass) Is(other Pass) bool {
	return p.Name == other.Name && p.Rise.Before(other.Set) && other.Rise.Before(p.Set)
}

// Cells returns its name, its rising, the wait for that, its height, and its course or what a watch does about it.
func (p Pass) Cells(now time.Time) [5]string {
	wait := "in " + roughly(p.Rise.Sub(now))
	if p.Holds(now) {
		wait = "up, " + countdown(p.Set.Sub(now)) + " left"
	}
	what := p.course()
	switch {
	case p.Receiving:
		what = "Receiving: " + harvest(p.Frames, p.Pictures)
	case p.Skipped != "":
		what = "Skipped: " + safetext.Line(p.Skipped)
	}
	return [5]string{p.Name, p.Rise.Format("Mon 15:04"), wait, fmt.Sprintf("%.0f°", p.MaxElevationDeg), what}
}

func (p Pass) course() string {
	return fmt.Sprintf("%s to %s, %.0f min", orbit.Compass(p.RiseAzimuthDeg), orbit.Compass(p.SetAzimuthDeg),
		max(p.Set.Sub(p.Rise).Minutes(), 1))
}

// Headline counts down to its rising or its setting.
func (p Pass) Headline(now time.Time) string {
	if p.Holds(now) {
		return p.Name + " sets in " + countdown(p.Set.Sub(now))
	}
	return p.Name + " rises in " + countdown(p.Rise.Sub(now))
}

// Details returns lines on where a pass is, and on what is done about it.
func (s *Snapshot) Details(p Pass, now time.Time) (lines []string) {
	lines = []string{fmt.Sprintf("%s; %.0f° at %s UTC.", p.course(), p.MaxElevationDeg, p.Top.Format("15:04"))}
	downlinksHz := p.DownlinksHz
	if choice, ok := s.TuningOf(p); ok && len(downlinksHz) == 0 {
		downlinksHz = []float64{choice.DownlinkHz}
	}
	look := p.Look(now)
	if p.Holds(now) {
		lines = append(lines, fmt.Sprintf("Azimuth %.0f°, elevation %.0f°, %.0f km.",
			look.AzimuthDeg, max(look.ElevationDeg, 0), look.RangeKm))
	}
	for _, hz := range downlinksHz {
		lines = append(lines, catalogue.MHz(hz)+" MHz"+report.When(p.Holds(now), ", Doppler "+shift(look.ShiftHz(hz)))+".")
	}
	if p.Skipped != "" {
		lines = append(lines, sentence("skipped: "+p.Skipped))
	}
	return lines
}

// Following says where the satellite is whose Doppler shift the receiver follows, or is empty if there is none.
func (s *Snapshot) Following() string {
	look := s.Station.Receive.Look
	if look == nil {
		return ""
	}
	return fmt.Sprintf("Doppler %s, azimuth %.0f°, elevation %.0f°.",
		shift(look.ShiftHz), look.AzimuthDeg, report.Round(look.ElevationDeg, 0))
}

func shift(hz float64) string { return fmt.Sprintf("%+.2f kHz", report.Round(hz/1e3, 2)) }

// TuningOf returns the choice that receives a pass, if one does. Of several, it prefers the present one.
func (s *Snapshot) TuningOf(p Pass) (Satellite, bool) {
	rows := slices.DeleteFunc(s.Satellites(p.Name), func(row SatelliteRow) bool {
		return row.Name != p.Name || row.DownlinkHz == 0
	})
	if len(rows) == 0 {
		return Satellite{}, false
	}
	chosen := s.Chosen()
	return rows[max(slices.IndexFunc(rows, func(row SatelliteRow) bool { return row.Is(chosen) }), 0)].Satellite, true
}

// RotatorState is a sentence, or empty unless a watch has a rotator.
func (s *Snapshot) RotatorState() string {
	switch r := s.Watch.Rotator; {
	case r == nil:
		return ""
	case r.Fault != "":
		return sentence("rotator: " + r.Fault)
	case r.Steering:
		return fmt.Sprintf("Rotator: azimuth %.0f°, elevation %.0f°.", r.Bearing.AzimuthDeg, r.Bearing.ElevationDeg)
	}
	return "Rotator: waiting for a pass."
}

// PastPasses returns those in the save folder of the latest watch, or else in the operator's, the newest first.
func (s *Snapshot) PastPasses() (passes []PastPass) {
	for _, summary := range s.Watch.Past {
		passes = append(passes, PastPass{summary})
	}
	return passes
}

// Title is empty for no pass.
func (p PastPass) Title() string {
	return report.When(p.Dir != "", safetext.Line(p.Name)+": "+harvest(p.Frames, len(p.Pictures)))
}

// Images returns the paths of its waterfall and its pictures.
func (p PastPass) Images() (paths []string) {
	for _, name := range append([]string{p.Waterfall}, p.Pictures...) {
		if filepath.IsLocal(name) {
			paths = append(paths, filepath.Join(p.Dir, name))
		}
	}
	return paths
}

// Cells returns its name, its rising, its height and what it brought.
func (p PastPass) Cells() []string {
	return []string{
		safetext.Line(p.Name), p.Rise.UTC().Format("2 Jan 15:04"), fmt.Sprintf("%.0f°", p.MaxElevationDeg),
		harvest(p.Frames, len(p.Pictures)),
	}
}

func harvest(frames, pictures int) string {
	var parts []string
	for i, n := range []int{frames, pictures} {
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s%s", n, []string{"frame", "picture"}[i], report.When(n > 1, "s")))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "nothing")
}

// countdown rounds up, so that it reaches 0 as the time comes.
func countdown(wait time.Duration) string {
	seconds := int((wait + time.Second - 1) / time.Second)
	if seconds < 3600 {
		return fmt.Sprintf("%d:%02d", seconds/60, seconds%60)
	}
	return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

// roughly leaves the seconds out of a long wait, which spares a list from being drawn again each second.
func roughly(wait time.Duration) string {
	switch minutes := int(wait / time.Minute); {
	case minutes < 10:
		return countdown(wait)
	case minutes < 60:
		return fmt.Sprintf("%d min", minutes)
	default:
		return fmt.Sprintf("%d h %02d min", minutes/60, minutes%60)
	}
}
