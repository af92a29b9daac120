package modem

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/fm"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem/classify"
)

const (
	// A trial reaches reachSymbols before and after a sighting, which hold the mode's usual frame, and
	// at least minReachSeconds.
	reachSymbols, shortReachSymbols, minReachSeconds = 7200, 3000, 0.5
	// FSK, and all that is faster than slowRateHz, has shorter frames.
	slowRateHz = 1200
	// Doubtful leads may keep a trial going for doubtShare of the time, once they have had one whole trial.
	doubtShare = 0.1
	// A filled band shows from its first moment to its last, so a trial of one needs only time to finish a frame.
	fillReachSeconds = 2.5
	// It searches driftHz beyond the sighting.
	driftHz = 1000
	// It runs at ratePerWidth times the width of what it searches.
	ratePerWidth = 1.5
)

// listener is a mode that Any's input can hold, with its receiver's latest run.
type listener struct {
	mode       *Mode
	modulation string
	receiver   Receiver
	// The receiver has had the samples from first up to next, and pauses at until.
	first, next, until int64
	// open is set until the receiver is flushed.
	open bool
	// proven is set once the run has given a frame. Before that, it is a trial.
	proven bool
	// If narrowed is set, the receiver hears only band.
	narrowed bool
	band     band
	// calledTo is the latest sign of its signal. strength is that sign's, or 0 if another there was plainer.
	calledTo classify.Place
	strength float64
	// restSeconds is the time up to which doubtful leads are not followed.
	restSeconds float64
	// gave is the mode of its latest frame.
	gave *Mode
	// beside marks the listener of a neighbour.
	beside bool
	// picture, unless 0, is Any's number for the one that it is in the middle of.
	picture int
	// stay is where its latest frames were.
	stay stay
}

type band struct{ lowHz, highHz float64 }

var wholeBand = band{math.Inf(-1), math.Inf(1)}

func bandAbout(at classify.Place) band { return band{at.LowHz - driftHz, at.HighHz + driftHz} }

func (b band) join(other band) band {
	return band{min(b.lowHz, other.lowHz), max(b.highHz, other.highHz)}
}

func (l *listener) answers(s classify.Signature) bool {
	return l.mode.signature != nil && *l.mode.signature == s
}

func (l *listener) reachSeconds() float64 {
	if l.mode.signature == nil {
		return fillReachSeconds
	}
	if l.modulation == "FSK" || l.mode.SymbolRateHz > slowRateHz {
		return max(shortReachSymbols/l.mode.SymbolRateHz, minReachSeconds)
	}
	return min(max(reachSymbols/l.mode.SymbolRateHz, minReachSeconds), keptSeconds)
}

// heeds reports whether a lead is worth following. On a signal that no mode decodes, every receiver would otherwise
// run for good on the signs that mimic its own.
func (l *listener) heeds(d *lead, nowSeconds float64) bool {
	if l.proven && l.open || d.plainness() >= faintStrength {
		return true
	}
	trialSeconds := 2 * l.reachSeconds()
	if l.restSeconds > nowSeconds+trialSeconds/doubtShare {
		return false
	}
	fresh := d.ToSeconds - max(d.FromSeconds-trialSeconds, min(l.calledTo.ToSeconds, d.ToSeconds))
	l.restSeconds = max(l.restSeconds, nowSeconds) + fresh/doubtShare
	return true
}

func (l *listener) searches(at classify.Place) bool {
	return !l.narrowed || l.band.lowHz <= at.LowHz && at.HighHz <= l.band.highHz
}

// start replaces the run with a trial. In wide I/Q it hears only a band, since a receiver's cost grows with
// the sample rate, and is highest on a signal that is not its own.
func (l *listener) start(c Config, b band, first, until int64) {
	spanHz := b.highHz - b.lowHz
	receiver, narrowed := newNarrowReceiver(l.mode, c, (b.lowHz+b.highHz)/2, spanHz/2, spanHz+l.mode.BandwidthHz/2)
	if !narrowed {
		var err error
		if receiver, err = l.mode.NewReceiver(c); err != nil {
			return
		}
	}
	l.receiver, l.first, l.next, l.until = receiver, first, first, until
	l.open, l.proven, l.narrowed, l.band = true, false, narrowed, b
}

// narrowReceiver is a receiver behind a mixer and a decimator.
type narrowReceiver struct {
	receiver         Receiver
	centreHz         float64
	dc               *fm.DCBlocker // nil unless the mode is FM
	mixer            *dsp.Mixer
	resampler        *dsp.Resampler
	mixed, decimated []complex64
}

// newNarrowReceiver returns one that passes widthHz about a centre. It reports false if there is little to gain.
func newNarrowReceiver(mode *Mode, c Config, centreHz, searchHz, widthHz float64) (Receiver, bool) {
	factor := math.Floor(c.SampleRateHz / (ratePerWidth * widthHz))
	if c.Real || !(factor >= 2) {
		return nil, false
	}
	receiver, err := mode.NewReceiver(Config{SampleRateHz: c.SampleRateHz / factor, SearchHz: searchHz})
	if err != nil {
		return nil, false
	}
	n, err := narrowTo(receiver, c.SampleRateHz, c.SampleRateHz/factor, centreHz, widthHz/2)
	if mode.FM {
		n.dc = fm.NewDCBlocker(c.SampleRateHz) // Behind the mixer, the receiver cannot know the spike.
	}
	return n, err == nil
}

// narrowTo gives a receiver that runs at outHz the band within passHz of a centre.
func narrowTo(receiver Receiver, inHz, outHz, centreHz, passHz float64) (*narrowReceiver, error) {
	resampler, err := dsp.NewResampler(inHz, outHz, passHz)
	return &narrowReceiver{
		receiver: receiver, centreHz: centreHz, mixer: dsp.NewMixer(inHz, -centreHz), resampler: resampler,
	}, err
}

func (n *narrowReceiver) Process(samples []complex64) []Reception {
	n.mixed = dsp.Resize(n.mixed, len(samples))
	if n.dc != nil {
		samples = n.dc.Process(n.mixed[:0], samples)
	}
	n.mixer.Mix(n.mixed, samples)
	n.decimated = n.resampler.Process(n.decimated[:0], n.mixed)
	return n.place(n.receiver.Process(n.decimated))
}

func (n *narrowReceiver) Flush() []Reception {
	return n.place(append(n.receiver.Process(n.resampler.Flush(nil)), n.receiver.Flush()...))
}

func (n *narrowReceiver) Signal() Signal {
	signal := n.receiver.Signal()
	signal.OffsetHz += n.centreHz
	signal.Impairments.CarrierHz += n.centreHz
	signal.Unknown = slices.Clone(signal.Unknown)
	for i, seen := range signal.Unknown {
		signal.Unknown[i] = seen.Moved(n.centreHz)
	}
	return signal
}

func (n *narrowReceiver) place(heard []Reception) []Reception {
	for i := range heard {
		heard[i].FreqHz += n.centreHz
	}
	return heard
}
