package web

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/watch"
)

const maxComing, maxPast, maxPicturesOfPass = 20, 12, 4

// sky is the pass that is being received, or else the next that will be.
type sky struct {
	Name      text   `json:"name"`
	Countdown text   `json:"countdown"`
	Lines     []text `json:"lines"`
	// Path runs from rise to set. Now is nil until it has risen.
	Path []point `json:"path"`
	Now  *point  `json:"now"`
}

// point is east and south of the zenith, in degrees. They are whole, which tells less of where the station stands.
type point [2]float64

func pointOf(look orbit.Look) point {
	sin, cos := math.Sincos(look.AzimuthDeg * math.Pi / 180)
	fromZenithDeg := 90 - max(look.ElevationDeg, 0)
	return point{math.Round(fromZenithDeg * sin), math.Round(-fromZenithDeg * cos)}
}

func skyOf(status watch.Status) *sky {
	const pathPoints = 17
	i := slices.IndexFunc(status.Coming, func(p watch.Planned) bool { return p.Receiving })
	if i < 0 {
		i = slices.IndexFunc(status.Coming, func(p watch.Planned) bool { return p.Skipped == "" })
	}
	if i < 0 {
		return nil
	}
	p := status.Coming[i]
	s := &sky{Name: text(p.Name), Countdown: text(countdown(p, status.Now))}
	for _, look := range p.Path(pathPoints) {
		s.Path = append(s.Path, pointOf(look))
	}
	say := func(format string, args ...any) { s.Lines = append(s.Lines, text(fmt.Sprintf(format, args...))) }
	say("%s to %s, up to %.0f°", orbit.Compass(p.RiseAzimuthDeg), orbit.Compass(p.SetAzimuthDeg), p.MaxElevationDeg)
	for _, hz := range p.DownlinksHz {
		say("%.3f MHz", hz/1e6)
	}
	if p.Holds(status.Now) {
		look := p.Look(status.Now)
		s.Now = new(pointOf(look))
		say("Azimuth %.0f°, elevation %.0f°", look.AzimuthDeg, max(look.ElevationDeg, 0))
	}
	if p.Receiving {
		say("%s", haul(p.Frames, p.Pictures))
	}
	if r := status.Rotator; r != nil && r.Steering && r.Fault == "" {
		say("Rotator at %.0f°, %.0f°", r.Bearing.AzimuthDeg, r.Bearing.ElevationDeg)
	}
	return s
}

func countdown(p watch.Planned, now time.Time) string {
	if now.Before(p.Rise) {
		return "rises in " + span(p.Rise.Sub(now))
	}
	return "sets in " + span(p.Set.Sub(now))
}

func haul(frames, pictures int) string {
	count := func(n int, what string) string { return fmt.Sprintf("%d %s%s", n, what, report.When(n != 1, "s")) }
	return count(frames, "frame") + report.When(pictures > 0, ", "+count(pictures, "picture"))
}

func comingRows(status watch.Status) (rows []row) {
	for _, p := range status.Coming[:min(len(status.Coming), maxComing)] {
		t, remark := plain, ""
		if p.Receiving {
			t, remark = good, haul(p.Frames, p.Pictures)
		} else if p.Skipped != "" {
			t, remark = faded, "Skipped: "+discreet(p.Skipped)
		}
		when := p.Rise.Format("15:04") + "–" + p.Set.Format("15:04")
		rows = append(rows, rowOf(t, p.Name, joined(when, fmt.Sprintf("%.0f°", p.MaxElevationDeg)),
			countdown(p, status.Now), remark))
	}
	return rows
}

// pastPass has its waterfall first among its pictures.
type pastPass struct {
	Name     text   `json:"name"`
	Remark   text   `json:"remark"`
	Pictures []card `json:"pictures"`
}

func pastOf(status watch.Status, g *gallery) (past []pastPass) {
	summaries := status.Past[:min(len(status.Past), maxPast)]
	files := make([][]origin, len(summaries))
	for i, s := range summaries {
		for _, name := range slices.Concat([]string{s.Waterfall}, s.Pictures[:min(len(s.Pictures), maxPicturesOfPass)]) {
			if name != "" {
				files[i] = append(files[i], origin{dir: s.Dir, name: name})
			}
		}
	}
	for i, cards := range g.showPasses(files) {
		s := summaries[i]
		past = append(past, pastPass{Name: text(s.Name), Pictures: cards, Remark: text(joined(
			s.Rise.UTC().Format("2 Jan 15:04"), fmt.Sprintf("%.0f°", s.MaxElevationDeg), haul(s.Frames, len(s.Pictures))))})
	}
	return past
}

func cautionsOf(status watch.Status) (cautions []text) {
	for _, sentence := range status.Cautions {
		cautions = append(cautions, text(discreet(sentence)))
	}
	if r := status.Rotator; r != nil && r.Fault != "" {
		cautions = append(cautions, "The rotator does not answer.")
	}
	return cautions
}

// private finds the first word that may be a path, a URL or an address. I/Q and S/s are none.
var private = regexp.MustCompile(`\S*(\\|://|[^\s/]{2}/|/\.?\w\w|\d+\.\d+\.\d+\.\d+|[a-z\]]:\d)`)

// discreet ends a sentence of the program's own before it names a place. The rest goes too, as a path may have spaces.
func discreet(sentence string) string {
	at := private.FindStringIndex(sentence)
	if at == nil {
		return sentence
	}
	return strings.TrimSpace(sentence[:at[0]] + "… (the program's output has the rest).")
}
