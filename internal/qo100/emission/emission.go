// Package emission tells what the signals on a band are, short of decoding them. It names voice, CW, carriers, LEILA
// and unknown data, and gives leads to FT8, FT4, SSTV and KG-STV.
//
// It cuts the survey's slow spectrum into patches, and judges each by its envelope, which the bank's spectra hold.
// Only what that leaves open is cut out as samples. It has no goroutines, clocks or I/O.
package emission

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/qo100/channeliser"
)

// Kind is a kind of signal that is named without being decoded. It is also its name in JSON.
type Kind string

// The kinds.
const (
	Voice       Kind = "voice"
	CW          Kind = "CW"
	Carrier     Kind = "carrier"
	LEILA       Kind = "LEILA"
	UnknownData Kind = "unknown data"
)

// Form is a kind of signal that a receiver should be tried on.
type Form int

// The forms. FT8 stands for FT4 too.
const (
	FT8 Form = iota + 1
	SSTV
	KGSTV
)

// Lead is a signal that seems to have a Form.
type Lead struct {
	Form Form
	// CentreHz is 1500 Hz over a picture's dial, and the middle of an FT8 signal.
	CentreHz float64
	// Power is that in one of the bank's blocks.
	Power float64
}

// Scene is what a Watch needs to know of the receivers and the input.
type Scene interface {
	// DecodedUntil returns the time up to which the signal at a frequency is accounted for.
	DecodedUntil(hz float64) float64
	// Tries reports whether a receiver has only just begun on the signal at a frequency.
	Tries(hz float64) bool
	// Hears reports whether a receiver of FT8 covers a frequency.
	Hears(hz float64) bool
	// Follow takes a lead, and reports false if it has been found false.
	Follow(Lead) bool
}

// View says where the input lies.
type View struct {
	Within channeliser.Span
	// SpikeHz is the receiver's own 0 Hz, and ZeroHz the frequency on the air of the bank's, or 0 if unknown.
	SpikeHz, ZeroHz float64
	// Audio is set if the input is that. The noise in a rig's passband cannot be told from data.
	Audio bool
}

const (
	// A patch is judged by its last pastSeconds, and not by less than leastSeconds.
	pastSeconds, leastSeconds = 4.4, 0.7
	// What has a name is examined afresh only once in recheckSeconds, which the bank still holds.
	recheckSeconds = 2.4
	// A look cuts out at most maxCuts patches as samples, which bounds its cost.
	maxCuts = 48
	// A line has nine tenths of its power within lineHz.
	lineHz = 190
	// No picture can be had under pictureCN0dB, and nothing wide is named under wideCN0dB.
	pictureCN0dB, wideCN0dB = 29, 30
	// What lies within spikeHz of the receiver's own 0 Hz is its spike.
	spikeHz = 150
)

// Watch follows the signals of a bank. It is not safe for concurrent use.
type Watch struct {
	bank   *channeliser.Bank
	labels labels
	// These are of the latest look. powers and floors are for one block.
	view           View
	scene          Scene
	powers, floors []float32
	cuts, firstCut int

	samples []complex64
	fine    analyser
}

// NewWatch returns one that has seen nothing.
func NewWatch(bank *channeliser.Bank) *Watch {
	return &Watch{bank: bank, fine: newAnalyser(bank.ChannelRateHz())}
}

// Look takes each fresh spectrum. It returns the signals that have just been given their names.
func (w *Watch) Look(spectrum channeliser.Spectrum, view View, scene Scene) []Signal {
	w.view, w.scene, w.cuts = view, scene, 0
	now := w.bank.Seconds()
	patches := w.find(spectrum)
	sirens := w.sirens(patches)
	patches = w.join(slices.DeleteFunc(patches, func(p *patch) bool { return !w.measure(p) }))
	first := w.firstCut
	for i := range patches {
		p := patches[(first+i)%len(patches)]
		if w.cuts < maxCuts {
			w.firstCut = (first + i + 1) % len(patches) // Those that go without are the first of the next look.
		}
		if !slices.ContainsFunc(sirens, func(s channeliser.Span) bool { return s.Holds(p.centreHz) }) {
			w.judge(p)
		}
	}
	return w.labels.settle(now, scene)
}

// Signals returns those that have names, in rising order.
func (w *Watch) Signals(scene Scene) []Signal { return w.labels.list(w.bank.Seconds(), scene) }

// Speaks reports whether the latest look found a known voice at a frequency, and nothing steady.
func (w *Watch) Speaks(hz float64) bool {
	l := w.labels.at(hz, Voice)
	return l != nil && l.named && w.bank.Seconds()-l.votedSeconds < 1
}

// judge follows a patch's lead, or else votes for its name.
func (w *Watch) judge(p *patch) {
	now := w.bank.Seconds()
	voice := w.labels.at(p.centreHz, Voice)
	spoken := voice != nil && voice.named && now-voice.seenSeconds < pauseSeconds
	switch {
	case p.speaks():
		w.hearVoice(p, voice)
		return
	case spoken && (p.steadyWindows < 3 || p.cn0dB < wideCN0dB):
		if p.lasts() {
			voice.seenSeconds = now
		}
		return
	}
	for _, kind := range []Kind{CW, Carrier, UnknownData} {
		l := w.labels.at(p.centreHz, kind)
		if l != nil && l.named && p.suits(kind) && now-l.votedSeconds < recheckSeconds {
			l.seenSeconds = now
			return
		}
	}
	// Most wide data is ours, and will have decoded by the next look.
	const widestPictureHz = 1500
	if p.widthHz() > widestPictureHz && w.scene.Tries(p.centreHz) || w.cuts >= maxCuts {
		return
	}
	w.examine(p)
}

// examine is judge for a patch that must be seen as samples.
func (w *Watch) examine(p *patch) {
	const costasWindows = 2
	hears := w.scene.Hears(p.centreHz)
	mayBePicture, mayBeFT8 := w.mayBePicture(p, hears), !hears && p.steadyWindows >= costasWindows
	if !mayBePicture && !mayBeFT8 && !p.suits(CW) && !p.suits(Carrier) {
		return
	}
	x, centreHz := w.cut(p.centreHz, p.fromSeconds)
	if mayBePicture && w.followsPicture(p, x, centreHz) {
		return
	}
	peakHz := w.hz(float64(p.peak))
	switch {
	case p.suits(CW) && w.fine.keepsPitch(x, peakHz-centreHz):
		w.vote(p, Signal{Kind: CW, CentreHz: p.lineCentreHz, WidthHz: p.shiftHz + keyedWidthHz})
	case p.suits(Carrier) && w.fine.isCarrier(x, peakHz-centreHz):
		w.vote(p, Signal{Kind: Carrier, CentreHz: p.centreHz, WidthHz: carrierWidthHz})
	case !mayBeFT8 || w.followsFT8(p, x, centreHz):
	case p.suits(UnknownData) && !p.shadowed && !w.view.Audio:
		w.vote(p, Signal{Kind: UnknownData, CentreHz: (p.core.LowHz + p.core.HighHz) / 2, WidthHz: p.widthHz()})
	}
}

// mayBePicture reports whether a patch keeps a constant power, as SSTV and KG-STV both do.
func (w *Watch) mayBePicture(p *patch, amongFT8 bool) bool {
	const leastAmongFT8Hz = 500
	return p.cn0dB > pictureCN0dB && (!amongFT8 || p.widthHz() > leastAmongFT8Hz) &&
		(p.steadyWindows > 0 || w.steadyAbout(p))
}

func (w *Watch) followsPicture(p *patch, x []complex64, centreHz float64) bool {
	if hz, ok := w.fine.findMSK(x); ok && w.fills(p, centreHz+hz) {
		return w.scene.Follow(Lead{KGSTV, centreHz + hz, p.power})
	}
	hz, ok := w.fine.findSSTV(x)
	return ok && w.scene.Follow(Lead{SSTV, centreHz + hz, p.power})
}

// fills reports whether a patch has power all about a frequency, as MSK has and two carriers have not.
func (w *Watch) fills(p *patch, hz float64) bool {
	const reachHz, leastShare = 200, 0.02
	low, high := w.bin(hz-reachHz), w.bin(hz+reachHz)
	return low >= p.low && high < p.high && slices.Min(w.powers[low:high]) > leastShare*w.powers[p.peak]
}

func (w *Watch) followsFT8(p *patch, x []complex64, centreHz float64) bool {
	hz, ok := w.fine.findCostas(x, w.hz(float64(p.low))-centreHz, w.hz(float64(p.high))-centreHz)
	return ok && w.scene.Follow(Lead{FT8, centreHz + hz, p.power})
}

// hearVoice votes for a voice, whose label may be nil. It seeks the dial only now and then.
func (w *Watch) hearVoice(p *patch, l *label) {
	const dialSeconds = 12
	now := w.bank.Seconds()
	if l != nil && l.named && (now-l.placedSeconds < dialSeconds || w.cuts >= maxCuts) {
		l.votedSeconds, l.seenSeconds, l.CN0dB = now, now, p.cn0dB
		return
	}
	if p.shadowed || w.cuts >= maxCuts {
		return
	}
	dialHz, sure := w.dialOf(p)
	if l != nil && l.named && !sure && math.Abs(l.CentreHz-dialBelowHz-dialHz) < 300 {
		dialHz = l.CentreHz - dialBelowHz
	}
	w.vote(p, Signal{Kind: Voice, CentreHz: dialHz + dialBelowHz, WidthHz: voiceWidthHz, DialBelowHz: dialBelowHz})
}

// vote counts a verdict, unless the patch is only the receiver's spike, or its image of another signal.
func (w *Watch) vote(p *patch, s Signal) {
	const imageSeconds, imageShare = 1.5, 0.2
	now := w.bank.Seconds()
	if s.Kind != Voice && math.Abs(p.centreHz-w.view.SpikeHz) < spikeHz ||
		w.bank.ImageShare(p.core, w.view.SpikeHz, now-imageSeconds, now) > imageShare {
		return
	}
	s.CN0dB = p.cn0dB
	w.labels.vote(s, now)
}

// cut returns the samples about a frequency, valid until the next call, and their true centre.
func (w *Watch) cut(hz, fromSeconds float64) (x []complex64, centreHz float64) {
	channel := w.bank.Open(hz, fromSeconds)
	w.samples, w.cuts = channel.Read(w.samples[:0]), w.cuts+1
	dsp.Sanitise(w.samples)
	return w.samples, channel.CentreHz
}

func (w *Watch) hz(bin float64) float64 { return w.bank.Span().LowHz + bin*w.bank.BinHz() }

func (w *Watch) bin(hz float64) int {
	return min(max(int(math.Round((hz-w.bank.Span().LowHz)/w.bank.BinHz())), 0), len(w.powers)-1)
}
