package modem

import (
	"cmp"
	"slices"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/pilots"
)

var apskFamily = &family{all: anyOwn, newModulator: func(sampleRateHz float64) (familyModulator, error) {
	m, err := apsk.NewModulator(sampleRateHz)
	return apskModulator{m}, err
}}

var anyOwn = &Mode{BandwidthHz: apsk.DefaultMode().BandwidthHz(), TellsSideband: true, NewReceiver: newAPSKReceiver()}

var wideOwn = &Mode{BandwidthHz: anyOwn.BandwidthHz, TellsSideband: true, NewReceiver: newAPSKReceiver(
	slices.DeleteFunc(apsk.Modes(), func(m *apsk.Mode) bool { return m.BandwidthHz() <= NarrowHz })...,
)}

// AutoDetectSameWidth is like AutoDetect, but only among the modes that are about as wide, which costs less.
func (m *Mode) AutoDetectSameWidth() *Mode {
	switch {
	case m.family != apskFamily:
		return m.AutoDetect()
	case m.BandwidthHz <= NarrowHz:
		return m
	}
	return wideOwn
}

// apskRows finds the row of each of package apsk's modes.
var apskRows = map[*apsk.Mode]*Mode{}

func apskModes() (modes []*Mode) {
	for _, m := range apsk.Modes() {
		mode := &Mode{
			Name: m.Name(), Description: m.Description(), SymbolRateHz: m.SymbolRateHz(), BandwidthHz: m.BandwidthHz(),
			ThresholdCN0dB: m.ThresholdCN0dB(), RollOff: m.BandwidthHz()/m.SymbolRateHz() - 1,
			TellsSideband: true, Ladder: AutoRig,
			PayloadBytes: m.PayloadBytes(), FrameSeconds: m.FrameSeconds(), BitRate: m.BitRate(), Carries: KindLink,
			NewReceiver: newAPSKReceiver(m), family: apskFamily, LDPC: m,
		}
		mode.PeakDB, mode.LowPeak = m.PeakDB(), new(m.LowPeak())
		switch {
		case m.SymbolRateHz() >= apsk.DefaultMode().SymbolRateHz():
			mode.Ladder = Auto
		case m.BandwidthHz() <= NarrowHz:
			mode.Ladder = ""
		}
		modes, apskRows[m] = append(modes, mode), mode
	}
	slices.SortStableFunc(modes, func(a, b *Mode) int { return cmp.Compare(a.Ladder, b.Ladder) })
	return modes
}

type apskModulator struct{ *apsk.Modulator }

func (m apskModulator) appendFrame(dst []complex64, f Frame) ([]complex64, error) {
	if f.Kind == KindPattern {
		return m.AppendPattern(dst, f.Payload)
	}
	return m.AppendFrame(dst, apsk.Frame{
		Mode: f.Mode.LDPC, Kind: apsk.Kind(f.Kind), Sequence: f.Sequence, Last: f.Last, Payload: f.Payload,
	})
}

type apskReceiver struct {
	receiver *apsk.Receiver
	held
}

func newAPSKReceiver(modes ...*apsk.Mode) func(Config) (Receiver, error) {
	return func(c Config) (Receiver, error) {
		receiver, err := apsk.NewReceiver(apsk.ReceiverConfig{
			SampleRateHz: c.SampleRateHz, Real: c.Real, CentreHz: c.CentreHz, SearchHz: c.SearchHz, Modes: modes,
		})
		return &apskReceiver{receiver, held{sampleRateHz: c.SampleRateHz}}, err
	}
}

func (a *apskReceiver) Process(samples []complex64) []Reception {
	a.pass(samples)
	return a.convert(a.receiver.Process(samples))
}

func (a *apskReceiver) Flush() []Reception { return a.convert(a.receiver.Flush()) }

func (a *apskReceiver) convert(heard []apsk.Reception) (receptions []Reception) {
	for _, r := range heard {
		reception := Reception{
			Frame: Frame{
				Mode: apskRows[r.Mode], Kind: Kind(r.Kind), Sequence: r.Sequence, Last: r.Last, Payload: r.Payload,
			},
			Decoded: r.Decoded, StartSeconds: r.StartSeconds, FreqHz: r.FreqHz,
			CN0dB: r.CN0dB, MERdB: r.MERdB, ClockPPM: r.ClockPPM, Mirrored: r.Mirrored, symbols: r.Symbols,
		}
		receptions = append(receptions, reception)
		a.update(reception, r.Impairments, pilots.AppendData(nil, r.Symbols), r.Mode.Points())
		for k := range pilots.PerFrame {
			a.signal.Pilots = append(a.signal.Pilots, r.Symbols[k*pilots.Spacing])
		}
	}
	return receptions
}

// PatternLabels is the length of a test pattern, which is sent in the default mode.
const PatternLabels = apsk.DataSymbols

// DefaultPattern returns the built-in test pattern.
func DefaultPattern() []byte { return apsk.DefaultPattern() }

// PatternResult is the outcome of a bit error test.
type PatternResult = apsk.PatternResult

// PatternCounter counts the errors in uncoded frames of a known pattern.
type PatternCounter struct{ *apsk.PatternCounter }

// NewPatternCounter checks a pattern, and returns a counter for it.
func NewPatternCounter(labels []byte) (PatternCounter, error) {
	counter, err := apsk.NewPatternCounter(labels)
	return PatternCounter{counter}, err
}

// Add counts a frame, unless it cannot be the pattern.
func (p PatternCounter) Add(r Reception) {
	p.PatternCounter.Add(apsk.Reception{Frame: apsk.Frame{Mode: r.Mode.LDPC}, Decoded: r.Decoded, Symbols: r.symbols})
}
