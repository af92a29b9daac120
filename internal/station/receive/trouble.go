package receive

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
)

// cause is a reason for frames to fail.
type cause int

const (
	unexplained cause = iota
	tooWeak
	clipping
	carrier
	clicks
	mutes
	drift
	steps
	phaseNoise
	narrowFilter
	causes
)

// An impairment is blamed from about where it starts to cost frames (docs/developers/performance.md).
// Less would blame it for a signal that is only weak.
const (
	blamedClipped     = 1e-3
	blamedCarrierDB   = 10
	blamedClicks      = 4
	blamedMutes       = 2
	blamedDriftHzPerS = 60
	blamedStepHz      = 10
	blamedLinewidthHz = 0.8
	blamedTiltDB      = 6
	// A signal with less than shakyDB to spare may fail for that alone.
	shakyDB = 0.15
	// Where the signal is strong enough, an impairment is blamed from this share of its level.
	faintShare = 0.2
)

// Trouble says why frames fail, from what the receiver measured on them.
type Trouble struct {
	// Now is a sentence on the latest failure, or empty while frames decode.
	Now       string
	counts    [causes]int
	sentences [causes]string
	// stranger is the latest sentence on a signal that was not known to be of the mode.
	stranger string
}

// Mostly returns a sentence on the commonest cause so far, or "" if nothing has failed.
func (t Trouble) Mostly() string {
	return t.sentences[slices.Index(t.counts[:], slices.Max(t.counts[:]))]
}

// noteStranger takes a signal that no frame has shown to be of the mode. Its C/N0 and impairments are read from
// the symbols' error, so they mean nothing if it is of another, and no cause can be named.
func (t *Trouble) noteStranger(s modem.Signal) {
	t.Now = fmt.Sprintf("Something is heard, but it gives no frame of %s. It may be in another mode.", s.Mode.Name)
	if !s.Mode.FM && s.MarginDB() > 0 {
		t.Now = fmt.Sprintf("A carrier is locked, but it gives no frame of %s. It may be idle, or in another mode.",
			s.Mode.Name)
	}
	t.stranger = t.Now
}

// note takes a signal of the mode whose frame has failed. dialHz is what its frequencies count from.
func (t *Trouble) note(s modem.Signal, dialHz, clipped float64) {
	why := blame(s, clipped)
	t.Now = explain(why, s, dialHz)
	// The C/N0 is read from the symbols' error, so it cannot tell these two apart.
	if why == tooWeak && s.Impairments.HasCarrier {
		t.Now += " " + explain(carrier, s, dialHz)
	} else if why != tooWeak && s.MarginDB() < -shakyDB {
		t.Now += fmt.Sprintf(" As it is, the signal falls %.1f dB short of %s.", -s.MarginDB(), s.Mode.Name)
	}
	t.counts[why]++
	t.sentences[why] = t.Now
}

func blame(s modem.Signal, clipped float64) cause {
	i := s.Impairments
	severity := [causes]float64{
		clipping: clipped / blamedClipped, clicks: float64(i.Clicks) / blamedClicks,
		mutes: float64(i.Mutes) / blamedMutes,
		drift: math.Abs(i.DriftHzPerS) / blamedDriftHzPerS, steps: math.Abs(i.StepHz) / blamedStepHz,
		phaseNoise: i.LinewidthHz / blamedLinewidthHz, narrowFilter: i.TiltDB / blamedTiltDB,
	}
	if i.HasCarrier {
		severity[carrier] = math.Sqrt(dsp.FromDB(i.CarrierDB - blamedCarrierDB))
	}
	switch worst := slices.Max(severity[:]); {
	case severity[clipping] >= 1:
		return clipping // It looks like several of the others.
	case worst >= 1, worst >= faintShare && s.MarginDB() >= shakyDB:
		return cause(slices.Index(severity[:], worst))
	case s.MarginDB() < shakyDB:
		return tooWeak
	}
	return unexplained
}

func explain(why cause, s modem.Signal, dialHz float64) string {
	i, mode := s.Impairments, s.Mode
	switch why {
	case clipping:
		return "The input is clipping. Turn it down."
	case carrier:
		return fmt.Sprintf("A carrier lies in the signal at %s, %+.0f dB against it.",
			settings.FormatHz(math.Round(dialHz+i.CarrierHz)), i.CarrierDB)
	case clicks:
		return "The input has clicks. Look for a fence, a switching supply or a bad cable."
	case mutes:
		return "The input falls silent for moments. The computer, or the network, is dropping samples."
	case drift:
		return fmt.Sprintf("The frequency drifts by %+.0f Hz/s. Let the oscillators warm up, or use beacon lock.",
			i.DriftHzPerS)
	case steps:
		return "The frequency jumps, as an LNB's may. Beacon lock takes that out."
	case phaseNoise:
		return fmt.Sprintf("Phase noise widens the carrier to %.1f Hz. Use a steadier reference, or a slower mode.",
			i.LinewidthHz)
	case narrowFilter:
		return fmt.Sprintf("A narrow filter or a notch takes %.0f dB off part of the signal. Widen it, or "+
			"use a rig mode.", i.TiltDB)
	case tooWeak:
		if s.MarginDB() > -shakyDB {
			return fmt.Sprintf("The signal is right at the limit of %s.", mode.Name)
		}
		advice := ""
		slower := modem.LadderNamed(mode.Ladder).WithNarrow()
		if mode.Ladder != "" && slower[0].ThresholdCN0dB < s.CN0dB {
			advice = fmt.Sprintf(" %s would get through.", slower.Fastest(s.CN0dB).Name)
		}
		return fmt.Sprintf("The signal is %.1f dB too weak for %s.%s", -s.MarginDB(), mode.Name, advice)
	}
	return "The signal is strong enough but carries no data: probably a test pattern, or samples were lost."
}

// Verdict says why frames were lost or none came, over the whole input, if that shows a reason.
func (s Status) Verdict() string {
	if failure := s.Trouble.Mostly(); failure != "" || s.Frames.Good() > 0 {
		return failure
	}
	s.Level = s.Overall
	return cmp.Or(strings.TrimSpace(s.Seen()+" "+s.Deafness()), s.Trouble.stranger)
}

// Deafness says why nothing at all is heard now, if the input shows a reason.
func (s Status) Deafness() string {
	const silentDB = -90
	switch {
	case s.Level.PeakDB < silentDB:
		return "The input is silent. If a signal should be there, check the device, the cable and the volume."
	case s.Level.Clipped >= blamedClipped && !s.mayBeFMAudio:
		return explain(clipping, modem.Signal{}, 0)
	case s.Beacon != nil && !s.Beacon.Locked:
		return "The middle beacon is not found. Check the LNB's power, its oscillator (receive.lnb_offset), and the dish."
	}
	return ""
}
