package gmsk

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/legacy/format"
)

func TestPrecodedMarker(t *testing.T) {
	if got := fmt.Sprintf("%X", fec.Pack(Precode(DSLWP500.Bits))); got != "A84E670E1E1675C2284E670E1E1675C2" {
		t.Error(got)
	}
}

func TestPrecodedSignalReadsAsOQPSK(t *testing.T) {
	bits := DSLWP500.Bits
	x := Modulate(Precode(bits), 500, 2000)
	ideal := func(k int) complex64 { return dsp.Scale([]complex64{1i, 1}[k%2], 2*float32(bits[k])-1) }
	for k := range len(bits) - 1 {
		if angle := dsp.Angle(x[4*(k+1)] / ideal(k) * ideal(0) / x[4]); math.Abs(angle) > 0.7 {
			t.Fatalf("symbol %d ends %.2f rad off", k, angle)
		}
	}
}

// TestFindsOnlyTheMarker also shows that sidelobes and mirror images stay out.
func TestFindsOnlyTheMarker(t *testing.T) {
	for _, c := range []struct {
		name   string
		config format.Config
		bursts []burst
	}{
		{"strong", format.Config{SampleRateHz: 4000}, []burst{{DSLWP500, 2.1, -255, 70, false, false}}},
		{"mirrored", format.Config{SampleRateHz: 11025}, []burst{{DSLWP250, 1.3, 3333, 45, true, false}}},
		{"at the first sample", format.Config{SampleRateHz: 2000}, []burst{{DSLWP250, 0, 10, 35, false, true}}},
		{"at the last sample", format.Config{SampleRateHz: 2000}, []burst{{DSLWP250, 4.74, 10, 35, false, true}}},
		{"lowest rate", format.Config{SampleRateHz: 1000}, []burst{{DSLWP500, 1, 30, 35, false, false}}},
		{
			"narrowed",
			format.Config{SampleRateHz: 96000, CentreHz: -20000, SearchHz: 300},
			[]burst{{DSLWP500, 3, -20100, 30, false, true}},
		},
		{
			"audio with carriers",
			format.Config{SampleRateHz: 48000, Real: true},
			[]burst{{DSLWP250, 2, 1500, 27, true, false}},
		},
		{
			"near the filter's edge",
			format.Config{SampleRateHz: 44100, Real: true},
			[]burst{{DSLWP500, 2, 700, 27, false, false}},
		},
		{"weak beside strong", format.Config{SampleRateHz: 48000}, []burst{
			{DSLWP250, 2, 9000, 50, false, false}, {DSLWP250, 2.1, -15000, 26, false, true},
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			rateHz := c.config.SampleRateHz
			x := noise(7, rateHz, 5)
			for _, b := range c.bursts {
				b.addTo(x, rateHz, rand.New(rand.NewPCG(1, 1)))
			}
			if c.config.Real {
				addCarrier(x, rateHz, 1560.4, 45)
				addCarrier(x, rateHz, 2300, 60)
				x = throughSSB(x, rateHz)
			}
			peaks, d := detect(t, c.bursts[0].marker, c.config, x)
			for i, p := range peaks {
				middle := len(p.Correlation) / 2
				top := slices.Index(p.Correlation, slices.Max(p.Correlation))
				p.Correlation, p.Spectrum = nil, nil
				if i >= len(c.bursts) {
					if d.FalseAlarm(p.Statistic) < 1e-3 {
						t.Errorf("false peak %+v", p)
					}
				} else if b := c.bursts[i]; !b.is(p) || p.Mirrored != b.mirrored || d.FalseAlarm(p.Statistic) > 1e-3 ||
					math.Abs(p.CN0dB-b.cn0dB) > 1.5 && b.cn0dB <= 50 || max(top-middle, middle-top) > 1 {
					t.Errorf("peak %d is %+v, with its top %d off", i, p, top-middle)
				}
			}
			if len(peaks) < len(c.bursts) {
				t.Errorf("only %d peaks", len(peaks))
			}
		})
	}
}

func TestCutsDoNotMatter(t *testing.T) {
	config := format.Config{SampleRateHz: 16000, SearchHz: 500}
	_, x := trial(burst{marker: DSLWP250, cn0dB: 30}, config.SampleRateHz, 1)
	whole, _ := NewDetector(DSLWP250, config)
	cut, _ := NewDetector(DSLWP250, config)
	want := append(whole.Process(x), whole.Flush()...)
	var got []Peak
	for chunk := range slices.Chunk(x, 37) {
		got = append(got, cut.Process(chunk)...)
	}
	got = append(got, cut.Flush()...)
	if len(want) == 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %d peaks that differ from the %d wanted", len(got), len(want))
	}
}

func TestAnyLevelAndBadSamples(t *testing.T) {
	for _, level := range []float32{1e-20, 1e20} {
		b, x := trial(burst{marker: DSLWP250, cn0dB: 35}, 2000, 2)
		for i, v := range x {
			x[i] = dsp.Scale(v, level)
		}
		x[5], x[6000] = complex(float32(math.NaN()), 0), complex(0, float32(math.Inf(1)))
		if peaks, _ := detect(t, b.marker, format.Config{SampleRateHz: 2000}, x); !b.is(peaks[0]) ||
			math.Abs(peaks[0].CN0dB-35) > 1 {
			t.Errorf("at level %g the best is at %g s and %g dB-Hz", level, peaks[0].StartSeconds, peaks[0].CN0dB)
		}
	}
}

func TestNothingInOddInputs(t *testing.T) {
	const rateHz = 4000
	tone, click, gap := make([]complex64, 5*rateHz), make([]complex64, 5*rateHz), noise(1, rateHz, 5)
	addCarrier(tone, rateHz, 123.4, 0)
	click[9000] = 1
	clear(gap[:3*rateHz])
	for name, x := range map[string][]complex64{
		"empty": nil, "short": noise(1, rateHz, 0.1), "barely a marker": noise(1, rateHz, 0.26),
		"silence": make([]complex64, 5*rateHz),
		"steady":  slices.Repeat([]complex64{1}, 5*rateHz), "tone": tone, "click": click, "noise after silence": gap,
	} {
		peaks, d := detect(t, DSLWP250, format.Config{SampleRateHz: rateHz}, x)
		for _, p := range peaks {
			if sum := p.StartSeconds + p.FreqHz + p.CN0dB; !(d.FalseAlarm(p.Statistic) > 1e-3) ||
				math.IsNaN(sum) || math.IsInf(sum, 0) {
				p.Correlation, p.Spectrum = nil, nil
				t.Errorf("%s: %+v", name, p)
			}
		}
	}
}
