package modem

import (
	"cmp"
	"slices"

	"github.com/qomodem/qomodem/internal/modem/classify"
)

const (
	// A sighting waits for a share of the time that the input is kept: a little if it is the plainest
	// in its place, longer if it is the runner-up, and else for about as long as the slowest frames take.
	firstShare, secondShare, minorShare = 0.05, 0.25, 0.6
	// A sighting is minor within nearSeconds of one that is minorRatio times as strong.
	nearSeconds, minorRatio = 3, 3
	// One under faintStrength may be noise.
	faintStrength = 2
)

// leads decides which sightings to follow up, and when. One signal shows as several, by the harmonics
// of its clock and the tones of its preamble, and a receiver costs most on a signal that is not its own.
// So the plainest goes first, and the rest are dropped if a frame decodes in their place while they wait.
type leads struct {
	keptSeconds float64
	recent      []lead // the strongest first
	frames      []classify.Place
}

type lead struct {
	classify.Sighting
	seenSeconds float64
	// rival is the strength of the plainest other signature near it.
	rival   float64
	settled bool
}

func (l *leads) add(seen []classify.Sighting, nowSeconds float64) {
	if len(seen) == 0 {
		return
	}
	for _, s := range seen {
		next := lead{Sighting: s, seenSeconds: nowSeconds}
		for i := range l.recent {
			if other := &l.recent[i]; other.Signature != s.Signature && s.Overlaps(other.Place, nearSeconds) {
				next.rival, other.rival = max(next.rival, other.Strength), max(other.rival, s.Strength)
			}
		}
		l.recent = append(l.recent, next)
	}
	slices.SortStableFunc(l.recent, func(a, b lead) int { return cmp.Compare(b.Strength, a.Strength) })
}

// note takes a frame, which had ended by some time.
func (l *leads) note(r Reception, endSeconds float64) {
	if halfHz := r.Mode.BandwidthHz / 2; r.Decoded {
		l.frames = append(l.frames, classify.Place{
			FromSeconds: r.StartSeconds, ToSeconds: endSeconds, LowHz: r.FreqHz - halfHz, HighHz: r.FreqHz + halfHz,
		})
	}
}

// followUp gives follow the signatures that are due. The frames that one yields are held against the next.
func (l *leads) followUp(nowSeconds float64, ended bool, follow func(classify.Signature)) {
	oldest := nowSeconds - l.keptSeconds
	l.frames = slices.DeleteFunc(l.frames, func(p classify.Place) bool { return p.ToSeconds < oldest })
	l.recent = slices.DeleteFunc(l.recent, func(d lead) bool { return d.settled && d.seenSeconds < oldest })
	for i := range l.recent {
		d := &l.recent[i]
		if d.settled || !ended && nowSeconds < d.seenSeconds+d.patience()*l.keptSeconds {
			continue
		}
		apartSeconds := 0.0
		if d.minor() || d.Strength < faintStrength {
			apartSeconds = nearSeconds
		}
		d.settled = true
		if !slices.ContainsFunc(l.frames, func(p classify.Place) bool { return p.Overlaps(d.Place, apartSeconds) }) {
			follow(d.Signature)
		}
	}
}

func (d *lead) minor() bool { return d.rival > minorRatio*d.Strength }

func (d *lead) patience() float64 {
	switch {
	case d.minor():
		return minorShare
	case d.rival > d.Strength:
		return secondShare
	}
	return firstShare
}
