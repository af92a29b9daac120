package transponder

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
)

func TestTheCombinerGivesTheTonesOfTheory(t *testing.T) {
	for _, rateHz := range []float64{8000, 50001, 1.2e6} {
		const amplitude, toneHz = 0.3, 1400 // at the edge of a signal
		c := newCombiner(rateHz)
		placesHz := []float64{-0.2017 * rateHz, 0.11 * rateHz, 0.11*rateHz + c.binHz} // on odd and even bins
		for _, hz := range placesHz {
			n := 0.0
			c.add(func() ([]complex64, int) {
				n++
				return []complex64{dsp.Phasor(2 * math.Pi * toneHz * (n - 1) / c.narrowHz())}, 0
			}, hz, amplitude, 0)
		}
		got := make([]complex64, int(rateHz/10))
		c.addTo(got)
		for i := range got {
			for _, hz := range placesHz {
				got[i] -= dsp.Scale(dsp.Phasor(2*math.Pi*(hz+toneHz)*float64(i)/rateHz), amplitude)
			}
		}
		if errorDB := dsp.DB(dsp.MeanPower(got[len(got)/4:]) / (amplitude * amplitude)); !(errorDB < -60) {
			t.Errorf("at %g S/s, the error is %.1f dB", rateHz, errorDB)
		}
	}
}

func TestStationsHaveTheirCN0(t *testing.T) {
	const rateHz, binHz, cn0dB, widthHz = 48000, 50, 45, 3200
	config := Config{RateHz: rateHz, BeaconHz: -20e3}
	for i, name := range []string{"qpsk-2k4", "64qam-12k", "rig-9k7", "hs-1200", "hs-7200"} {
		config.Stations = append(config.Stations, Station{
			DownlinkHz: qo100.BeaconHz + 4000*float64(i+1), CN0dB: cn0dB, Call: callSign(i),
			Mode: must(modem.ByName(name)),
		})
	}
	spectrum := dsp.NewPeriodogram(rateHz / binHz).Welch(must(New(config)).Listen(nil, 6*rateHz))
	density := func(hz, widthHz int) float64 {
		return dsp.Mean(spectrum[(rateHz/2+hz-widthHz/2)/binHz:][:widthHz/binHz])
	}
	noise := density(13000, 20000)
	for i, s := range config.Stations {
		want := float64(cn0dB)
		if s.Mode.Carries == modem.KindHSModem {
			want += 0.13 // C leaves out the tuning tone.
		}
		if got := dsp.DB((density(4000*(i+1)-20000, widthHz) - noise) * widthHz / noise); !(math.Abs(got-want) < 0.1) {
			t.Errorf("%s has %.2f dB-Hz, want %g", s.Mode.Name, got, want)
		}
	}
}

func TestAFullCrowdKeepsClearOfItselfAndTheBeacons(t *testing.T) {
	placesHz := []float64{qo100.LowerEdgeHz, qo100.BeaconHz, qo100.MultimediaBeaconHz}
	for _, s := range must(Crowd{Data: MaxCrowd}.Stations()) {
		placesHz = append(placesHz, s.DownlinkHz)
	}
	slices.Sort(placesHz)
	for i, hz := range placesHz[1:] {
		if hz-placesHz[i] < 2900 || hz > qo100.MultimediaBeaconHz || placesHz[0] < qo100.LowerEdgeHz {
			t.Errorf("%.0f Hz follows %.0f Hz", hz, placesHz[i])
		}
	}
	if _, err := (Crowd{Data: MaxCrowd, Voices: 1}).Stations(); err == nil {
		t.Error("there was room for one more")
	}
}

func TestTheRegularsLeaveTheTestChannelsFree(t *testing.T) {
	for _, s := range Regulars() {
		advice, widthHz := qo100.AudioAdvice(s.DownlinkHz, true), 2700.0
		if s.Emission == Data {
			advice, widthHz = qo100.Advice(s.DownlinkHz, s.Mode.BandwidthHz), s.Mode.BandwidthHz
		}
		if advice != "" || s.CN0dB > defaultCN0dB || math.Abs(s.DownlinkHz-10489.620e6) < 20e3+widthHz/2 {
			t.Errorf("%+v: %s", s, advice)
		}
	}
}
