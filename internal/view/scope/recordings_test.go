package scope

import (
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/testkit"
)

// heightDB returns the median level, over the noise, of a part of the waterfall in the default display.
func (w *Waterfall) heightDB(fromRow, toRow int, fromShare, toShare float64) float64 {
	var all []float32
	levels := make([]float32, Columns)
	for row := fromRow; row < toRow; row++ {
		w.Row(levels, row)
		all = append(all, levels[int(fromShare*Columns):int(toShare*Columns)]...)
	}
	return float64(sortedSample(all)[sampleSize/2])*w.display.RangeDB + w.display.FloorDB
}

// shares returns how much of the waterfall is white, and how much is not black.
func (w *Waterfall) shares() (white, lit float64) {
	levels, each := make([]float32, Columns), 1/float64(Columns*w.Len())
	for row := range w.Len() {
		w.Row(levels, row)
		for _, level := range levels {
			if level > 0.95 {
				white += each
			}
			if level > 0.08 {
				lit += each
			}
		}
	}
	return white, lit
}

// watch returns the waterfall of a recording's first seconds, from 0 Hz up.
func watch(t *testing.T, name string, seconds, highHz float64) *Waterfall {
	t.Helper()
	source, err := file.Open(testkit.Recording(t, name), file.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close() //nolint:errcheck // It is only read.
	var s Scope
	var w Waterfall
	block := make([]complex64, 4096)
	for left := int(seconds * source.Format().RateHz); left > 0 && err == nil; {
		var n int
		n, err = source.Read(block)
		s.Feed(block[:n], source.Format())
		w.catchUp(&s, 0, highHz)
		left -= n
	}
	return &w
}

func TestTheNoiseInAnSSBPassbandIsTheNoise(t *testing.T) {
	for _, c := range []struct {
		name                      string
		viewHz, noiseHz, signalHz float64
	}{
		{"fox/huskysat1.wav", 4000, 3000, 1200},
		{"fox/huskysat1.wav", 24000, 3000, 1200},
		{"ao40/qo100_websdr.wav", 4000, 2500, 1150},
		{"ssdv/jy1sat.wav", 4000, 2650, 1500},
	} {
		w := watch(t, c.name, 5, c.viewHz)
		at := func(hz float64) float64 { return w.heightDB(0, 50, (hz-100)/c.viewHz, (hz+100)/c.viewHz) }
		noiseDB, signalDB := at(c.noiseHz), at(c.signalHz)
		if noiseDB < -5 || noiseDB > 5 || signalDB < noiseDB+6 || signalDB > 25 {
			t.Errorf("%+v: the noise is at %.0f dB, and the signal at %.0f dB", c, noiseDB, signalDB)
		}
	}
}

func TestRealRecordingsAreNeitherWhiteNorBlack(t *testing.T) {
	for name, viewHz := range map[string]float64{
		"ao40/ao73.wav": 24000, "ax25/picsat.wav": 4000, "ft8/20m_busy_01.wav": 4000, // SSB
		"packet/us01.wav": 24000, "cubesats/technosat.wav": 24000, "packet/tanusha3_pm.wav": 4000, // FM
		"kg-stv/text.wav": 4000, "fox/fox1e-synthetic.wav": 4000, "sstv/robot36.wav": 4000, // without noise
		"cubesats/geoscan.wav": 4000, // shorter than a line
	} {
		if white, lit := watch(t, name, 4, viewHz).shares(); !(white < 0.05 && lit > 0.1) {
			t.Errorf("%s: %.0f %% is white, and %.0f %% is not black", name, 100*white, 100*lit)
		}
	}
}

// onCable returns some frames as audio, in the steps of a 16-bit sound card.
func onCable(t *testing.T, rateHz float64) (samples []complex64) {
	t.Helper()
	mode := modem.Default()
	modulator, err := modem.NewModulator(mode, rateHz)
	for i := 0; i < 4 && err == nil; i++ {
		samples, err = modulator.AppendFrame(samples, modem.Frame{Mode: mode, Payload: make([]byte, mode.PayloadBytes)})
	}
	if err != nil {
		t.Fatal(err)
	}
	dsp.NewMixer(rateHz, modem.AudioCentreHz).Mix(samples, samples)
	for i, v := range samples {
		samples[i] = complex(float32(int(real(v)*32768))/32768, 0)
	}
	return samples
}

func realPart(samples []complex64) []complex64 {
	for i, v := range samples {
		samples[i] = complex(real(v), 0)
	}
	return samples
}

func TestASignalOnAVirtualCableIsBrightButNotWhite(t *testing.T) {
	const rateHz = 12000
	format, signal := radio.Format{RateHz: rateHz, Real: true}, onCable(t, rateHz)
	for name, pause := range map[string][]complex64{
		"zeros": make([]complex64, 2*rateHz), "dither": realPart(noise(1, 2*rateHz, 1e-9)),
	} {
		var s Scope
		var w Waterfall
		for i, samples := range [][]complex64{pause, signal, pause} {
			s.Feed(samples, format)
			if w.catchUp(&s, 0, 4000); i == 0 {
				continue
			}
			row := 10 + 50*(i-1) // The signal scrolls down during the pause.
			if dB := w.heightDB(row, row+30, 0.2, 0.55); dB < 12 || dB > 32 {
				t.Errorf("between %s, after part %d, the signal is at %.0f dB", name, i, dB)
			}
		}
	}
}

func TestTheNoiseOfASquelchThatOpensBecomesTheNoise(t *testing.T) {
	const rateHz = 12000
	format := radio.Format{RateHz: rateHz, Real: true}
	hiss := realPart(dsp.NewKernelResampler(dsp.LowPass(rateHz, 2700, 3000), 1).Process(nil, noise(1, 3*rateHz, 1e-2)))
	for i, v := range realPart(noise(2, len(hiss), 1e-8)) {
		hiss[i] += v
	}
	var s Scope
	var w Waterfall
	for _, samples := range [][]complex64{realPart(noise(3, 2*rateHz, 1e-8)), hiss} {
		s.Feed(samples, format)
		w.catchUp(&s, 0, 4000)
	}
	if dB := w.heightDB(0, 25, 0.1, 0.6); dB < -4 || dB > 4 {
		t.Errorf("the hiss is at %.0f dB", dB)
	}
}
