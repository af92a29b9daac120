// Package sstv receives analogue slow-scan television in the Martin, Scottie, Robot and PD modes, from SSB and FM.
//
// A signal's centre is its black, which is 1500 Hz in audio that is tuned right. A picture is found by its header
// or by its syncs. Its signal is kept until it ends, and is then drawn again with all the syncs and the noise known.
package sstv

import (
	"fmt"
	"image"

	"github.com/qomodem/qomodem/internal/demod/fm"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// WidthHz is the width of the signal from SSB.
	WidthHz = 2400
	// FMWidthHz is that from FM.
	FMWidthHz = 15000
	// fmRateHz is that of FM's discriminator, and the least at which I/Q is searched for both.
	fmRateHz = 24000
	// dopplerHz is how far FM is sought at the least.
	dopplerHz   = 5000
	tickSeconds = 0.1
	// SSB is heard lateTicks after FM. The first sideband of FM looks like SSB, and must not be found first.
	lateTicks = 5
)

// Picture is a picture as far as it has come. It never changes.
type Picture struct {
	// Number counts a receiver's pictures from 1.
	Number int
	// Mode is such as "Martin 1". Call is from the FSK ID, once the picture has ended, and is safe to show.
	Mode, Call string
	// Image is nil for the header of a mode that is not supported, which Mode then describes.
	Image *image.RGBA
	// Done is the share of the lines that have come. Ended marks the last word of a picture.
	Done  float64
	Ended bool
	// StartSeconds is when the part that is new began, and FreqHz is the signal's centre within the input.
	StartSeconds, FreqHz, CN0dB float64
	// ClockPPM is how much longer the lines were than they should be. It is known at the end.
	ClockPPM float64
}

// Receiver has no goroutines, clocks or I/O, and its results do not depend on how the input is cut into blocks.
type Receiver struct {
	// direct hears the input itself, and demodulated the audio of FM in I/Q. Either may be nil.
	direct, demodulated *listener
	demodulator         *fm.Demodulator
	tick                []complex64
	late                [][]complex64
	audio               []float32
	widened             []complex64
	numbered            int
}

// NewReceiver returns a receiver of SSB, and also of FM if the input is audio or wide enough.
func NewReceiver(c format.Config) (*Receiver, error) {
	if err := c.Check(WidthHz); err != nil {
		return nil, err
	}
	b, ok := newBand(c)
	if !ok {
		return nil, fmt.Errorf("an input sampled at %g Hz has no room for SSTV at %g Hz", c.SampleRateHz, c.CentreHz)
	}
	r := &Receiver{tick: make([]complex64, 0, int(tickSeconds*c.SampleRateHz))}
	r.direct = newListener(b, false, &r.numbered)
	if !c.Real && c.SampleRateHz >= fmRateHz {
		r.demodulate(c)
		// SSB beside a strong carrier looks like FM too, and its tones may be anywhere.
		r.demodulated.inTune = false
	}
	return r, nil
}

// NewFMReceiver returns a receiver of FM alone, whose tones are never out of tune.
func NewFMReceiver(c format.Config) (*Receiver, error) {
	if err := c.CheckFM(FMWidthHz, WidthHz); err != nil {
		return nil, err
	}
	r := &Receiver{tick: make([]complex64, 0, int(tickSeconds*c.SampleRateHz))}
	if c.Real {
		r.direct = r.fmListener(c.SampleRateHz)
	} else {
		r.demodulate(c)
	}
	return r, nil
}

func (r *Receiver) demodulate(c format.Config) {
	if c.SearchHz > 0 {
		c.SearchHz = max(c.SearchHz, dopplerHz)
	}
	r.demodulator = fm.NewDemodulator(fm.Channel{WidthHz: FMWidthHz, RateHz: fmRateHz, Soft: true}, c)
	r.demodulated = r.fmListener(fmRateHz)
}

func (r *Receiver) fmListener(rateHz float64) *listener {
	// The band begins above 0 Hz, where Doppler shift shows.
	b, _ := newBand(format.Config{SampleRateHz: rateHz, Real: true, CentreHz: blackHz + 250, SearchHz: 1})
	return newListener(b, true, &r.numbered)
}

// Process takes the next samples. It tells of a picture when it begins, then about once a second, and when it ends.
func (r *Receiver) Process(samples []complex64) (told []Picture) {
	for len(samples) > 0 {
		n := min(len(samples), cap(r.tick)-len(r.tick))
		r.tick, samples = append(r.tick, samples[:n]...), samples[n:]
		if len(r.tick) == cap(r.tick) {
			told = r.step(told)
		}
	}
	return told
}

func (r *Receiver) step(told []Picture) []Picture {
	tick := r.tick
	r.tick = tick[:0]
	dsp.Sanitise(tick)
	if r.demodulated == nil {
		return r.direct.process(told, tick)
	}
	r.audio = r.demodulator.Process(r.audio[:0], tick)
	told = r.hearFM(told)
	if r.direct == nil {
		return told
	}
	if r.demodulated.current != nil {
		clear(tick)
	}
	r.late = append(r.late, tick)
	if len(r.late) <= lateTicks {
		r.tick = make([]complex64, 0, cap(tick))
		return told
	}
	tick, r.tick, r.late = r.late[0], r.late[0][:0], r.late[1:]
	return r.direct.process(told, tick)
}

func (r *Receiver) hearFM(told []Picture) []Picture {
	r.widened = r.widened[:0]
	for _, v := range r.audio {
		r.widened = append(r.widened, complex(v, 0))
	}
	start := len(told)
	told = r.onCarrier(r.demodulated.process(told, r.widened), start)
	if len(told) > start {
		for _, tick := range r.late {
			clear(tick)
		}
	}
	return told
}

// onCarrier gives the pictures from an index on the frequency of FM's carrier.
func (r *Receiver) onCarrier(told []Picture, start int) []Picture {
	for i := start; i < len(told); i++ {
		told[i].FreqHz = r.demodulator.CarrierAt(told[i].StartSeconds).FreqHz
	}
	return told
}

// Flush ends the input, and any picture with it.
func (r *Receiver) Flush() []Picture {
	told := r.step(nil)
	if r.demodulated != nil {
		r.audio = r.demodulator.Flush(r.audio[:0])
		told = r.hearFM(told)
		told = r.onCarrier(r.demodulated.flush(told), len(told))
	}
	if r.direct == nil {
		return told
	}
	for _, tick := range r.late {
		told = r.direct.process(told, tick)
	}
	r.late = nil
	return r.direct.flush(told)
}

// Receiving reports whether a picture has begun and not ended.
func (r *Receiver) Receiving() bool {
	return r.direct != nil && r.direct.current != nil || r.demodulated != nil && r.demodulated.current != nil
}
