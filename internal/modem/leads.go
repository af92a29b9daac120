package modem

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem/classify"
	"github.com/qomodem/qomodem/legacy/ax25"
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
	recent      []lead // by rank
	frames      []classify.Place
	// ambiguous are the frames of audio that may be FSK in SSB, which the receivers of AFSK and UA01 also decode.
	ambiguous []ambiguousFrame
	audio     bool
}

type ambiguousFrame struct {
	classify.Place
	symbolRateHz float64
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
			if other := &l.recent[i]; s.Overlaps(other.Place, nearSeconds) {
				next.meet(other.Sighting)
				other.meet(s)
			}
		}
		l.recent = append(l.recent, next)
	}
	slices.SortStableFunc(l.recent, func(a, b lead) int { return cmp.Compare(b.rank(), a.rank()) })
}

// note takes a frame, which had ended by some time.
func (l *leads) note(r Reception, endSeconds float64) {
	if r.Decoded {
		halfHz := r.Mode.BandwidthHz / 2
		if l.audio && r.Mode.FM && r.FreqHz == 0 {
			halfHz = math.Inf(1) // An FM radio's audio holds one signal.
		}
		l.frames = append(l.frames, classify.Place{
			FromSeconds: r.StartSeconds, ToSeconds: endSeconds, LowHz: r.FreqHz - halfHz, HighHz: r.FreqHz + halfHz,
		})
		if l.audio && (r.Mode.isAFSK() || r.Mode.Name == ax25.UA01.Name) {
			l.ambiguous = append(l.ambiguous, ambiguousFrame{l.frames[len(l.frames)-1], r.Mode.SymbolRateHz})
		}
	}
}

// followUp gives follow the leads that are due. The frames that one yields are held against the next.
func (l *leads) followUp(nowSeconds float64, ended bool, follow func(*lead)) {
	oldest := nowSeconds - l.keptSeconds
	l.frames = slices.DeleteFunc(l.frames, func(p classify.Place) bool { return p.ToSeconds < oldest })
	l.ambiguous = slices.DeleteFunc(l.ambiguous, func(p ambiguousFrame) bool { return p.ToSeconds < oldest })
	l.recent = slices.DeleteFunc(l.recent, func(d lead) bool { return d.settled && d.seenSeconds < oldest })
	for i := range l.recent {
		if d := &l.recent[i]; !d.settled && (ended || nowSeconds >= d.seenSeconds+l.waitShare(d)*l.keptSeconds) {
			d.settled = true
			follow(d)
		}
	}
}

// explained reports whether a frame has decoded in a lead's place.
func (l *leads) explained(d *lead) bool {
	if l.contests(d) {
		return false
	}
	if d.minor() || d.Strength < faintStrength {
		return l.frameNear(d.Place, nearSeconds)
	}
	return l.frameNear(d.Place, 0)
}

// contests reports whether a lead is of FSK in SSB where a frame is ambiguous. The referee must soon hear both.
func (l *leads) contests(d *lead) bool {
	return !math.IsInf(d.HighHz, 0) && slices.ContainsFunc(l.ambiguous, func(p ambiguousFrame) bool {
		return d.IsFSK(p.symbolRateHz) && p.Overlaps(d.Place, 0)
	})
}

func (l *leads) frameNear(at classify.Place, apartSeconds float64) bool {
	return slices.ContainsFunc(l.frames, func(p classify.Place) bool { return p.Overlaps(at, apartSeconds) })
}

// frameOver returns the latest frame that accounts for a band, less than some time apart from it.
func (l *leads) frameOver(b classify.Band, apartSeconds float64) (_ classify.Place, ok bool) {
	for _, p := range slices.Backward(l.frames) {
		if p.Overlaps(b.Place, apartSeconds) && accountsFor(p, b) {
			return p, true
		}
	}
	return classify.Place{}, false
}

// plainness is its strength, or 0 if it has a plainer rival.
func (d *lead) plainness() float64 {
	if d.rival > d.Strength {
		return 0
	}
	return d.Strength
}

func (d *lead) meet(other classify.Sighting) {
	if other.Mimics(d.Signature) {
		d.rival = max(d.rival, other.Strength)
	}
}

// rank puts those that have no plainer rival first, and then the strongest.
func (d *lead) rank() float64 {
	if d.rival <= d.Strength && d.Strength >= faintStrength {
		return math.Inf(1)
	}
	return d.Strength
}

func (d *lead) minor() bool { return d.rival > minorRatio*d.Strength }

// waitShare returns how long a lead waits, as a share of the time that the input is kept.
func (l *leads) waitShare(d *lead) float64 {
	switch {
	case l.contests(d):
		return 0
	case d.minor() || l.frameNear(d.Place, l.keptSeconds): // The next frame will likely explain it.
		return minorShare
	case d.rival > d.Strength:
		return secondShare
	}
	return firstShare
}
