package fsk

import (
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

// ssb reads the audio of an SSB receiver, which is the FM signal itself about some centre, with its mirror image.
type ssb struct {
	*iq
	fft      *dsp.FFT
	analytic []complex64
}

func newSSB(w Waveform, config format.Config) *ssb { return &ssb{iq: newIQ(w, config)} }

// read tries one band, and only if it is a hump. Most audio is an FM receiver's, and should cost no more for this.
func (s *ssb) read(w window) *reading {
	if !w.presumed {
		s.mem.reset()
	}
	if s.sure || w.presumed {
		if r := s.readAgain(s.withoutImage(w)); r != nil || w.presumed {
			return r
		}
	}
	s.locator.measure(w.input)
	for _, halfWidth := range halfWidths[:len(s.filters)] {
		halfWidthHz, quarterHz := halfWidth*s.symbolRateHz, s.rateHz/4
		centreHz, ok := s.locator.strongest(halfWidthHz, quarterHz, quarterHz)
		if ok && s.locator.isHump(centreHz, halfWidthHz) {
			return s.conclude(s.tune(s.withoutImage(w), centreHz), w)
		}
	}
	return nil
}

// withoutImage returns the analytic signal (Marple, "Computing the discrete-time analytic signal via FFT", 1999).
func (s *ssb) withoutImage(w window) window {
	input := w.input
	if s.fft == nil {
		s.analytic = make([]complex64, dsp.NextPowerOfTwo(len(input)))
		s.fft = dsp.NewFFT(len(s.analytic))
	}
	clear(s.analytic[copy(s.analytic, input):])
	s.fft.Forward(s.analytic)
	clear(s.analytic[len(s.analytic)/2:])
	s.fft.Inverse(s.analytic)
	// The transform rings on into silence, as after the input's end, and a discriminator would make much of that.
	for i := 1; i < len(input); i++ {
		if input[i] == 0 && input[i-1] == 0 {
			s.analytic[i] = 0
		}
	}
	w.input = s.analytic[:len(input)]
	return w
}
