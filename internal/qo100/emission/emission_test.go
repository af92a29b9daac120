package emission

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/channeliser"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

const rateHz = 75_000 // This has the bins of 1.2 MS/s.

// record is a scene in which nothing is decoded. It holds what a watch has said.
type record struct {
	leads []Lead
	named []Signal
	last  []Signal
}

func (*record) DecodedUntil(float64) float64 { return math.Inf(-1) }
func (*record) Tries(float64) bool           { return false }
func (*record) Hears(float64) bool           { return false }

func (r *record) Follow(lead Lead) bool {
	r.leads = append(r.leads, lead)
	return true
}

func watch(t testing.TB, samples []complex64, zeroHz float64) *record {
	bank, err := channeliser.NewBank(rateHz, false, 4.5)
	if err != nil {
		t.Fatal(err)
	}
	r, survey, w := &record{}, channeliser.NewSurvey(bank), NewWatch(bank)
	for len(samples) > 0 {
		var ended bool
		if samples, ended = bank.Feed(samples); !ended || !survey.Add() {
			continue
		}
		if spectrum, fresh := survey.Spectrum(); fresh {
			r.named = append(r.named, w.Look(spectrum, View{Within: bank.Span(), ZeroHz: zeroHz}, r)...)
		}
	}
	r.last = w.Signals(r)
	return r
}

// expect demands that each signal was named once and for good, within some distance, and that nothing else was.
func (r *record) expect(t *testing.T, withinHz float64, want ...Signal) {
	t.Helper()
	same := func(a Signal) func(Signal) bool {
		return func(b Signal) bool { return a.Kind == b.Kind && math.Abs(a.CentreHz-b.CentreHz) < withinHz }
	}
	for _, s := range want {
		if !slices.ContainsFunc(r.last, same(s)) {
			t.Errorf("%s on %.0f Hz has no name", s.Kind, s.CentreHz)
		}
	}
	for _, s := range r.last {
		if !slices.ContainsFunc(want, same(s)) {
			t.Errorf("%+v is wrong", s)
		}
	}
	if len(r.named) != len(r.last) || len(r.leads) > 0 {
		t.Errorf("%d names for %d signals: %+v; leads: %+v", len(r.named), len(r.last), r.named, r.leads)
	}
}

// crowd returns stations of one emission on a grid, from weakestDB up in steps of 2 dB, and what they are.
func crowd(t testing.TB, e transponder.Emission, kind Kind, stepHz, weakestDB float64) (_ []complex64, want []Signal) {
	const beaconHz = -100e3 // out of view
	config := transponder.Config{RateHz: rateHz, BeaconHz: beaconHz, Seed: 1}
	for i := range 12 {
		hz := 1000 + stepHz*float64(i)
		config.Stations = append(config.Stations, transponder.Station{
			Emission: e, DownlinkHz: qo100.BeaconHz - beaconHz + hz, CN0dB: weakestDB + 2*float64(i*5%12),
		})
		want = append(want, Signal{Kind: kind, CentreHz: hz})
	}
	sky, err := transponder.New(config)
	if err != nil {
		t.Fatal(err)
	}
	return sky.Listen(nil, 14*rateHz), want
}

func TestAVoiceIsPlacedByItsHarmonics(t *testing.T) {
	samples, want := crowd(t, transponder.Speech, Voice, 3037, 38)
	watch(t, samples, 0).expect(t, 30, want...)
}

func TestAVoiceWithoutPitchIsPutOnARoundDial(t *testing.T) {
	samples, want := crowd(t, transponder.FlatSpeech, Voice, 3000, 38)
	watch(t, samples, 10489.7e6).expect(t, 1, want...)
}

func TestCWIsNamedStationByStation(t *testing.T) {
	samples, want := crowd(t, transponder.CW, CW, 711, 30)
	watch(t, samples, 0).expect(t, 25, want...)
}

func noise(seconds float64) []complex64 {
	samples := make([]complex64, int(seconds*rateHz))
	channel.NewNoise(1).Add(samples, rateHz)
	return samples
}

// addTone adds one whose frequency is a function of time.
func addTone(samples []complex64, cn0dB float64, hzAt func(seconds float64) float64) {
	var cycles float64
	gain := float32(math.Sqrt(dsp.FromDB(cn0dB)))
	for i := range samples {
		cycles += hzAt(float64(i)/rateHz) / rateHz
		samples[i] += dsp.Scale(dsp.Phasor(2*math.Pi*cycles), gain)
	}
}

// shiftKeyed changes between two tones at random.
func shiftKeyed(hz, shiftHz, bitSeconds float64) func(float64) float64 {
	return func(seconds float64) float64 {
		n := uint64(seconds/bitSeconds) * 0x9e3779b97f4a7c15
		return hz + shiftHz*(float64((n^n>>31)*0xbf58476d1ce4e5b9>>63)-0.5)
	}
}

func addFlat(samples []complex64, hz, cn0dB float64) {
	const narrowHz = 3000
	white := make([]complex64, len(samples)*narrowHz/rateHz)
	channel.NewNoise(uint64(math.Abs(hz))).Add(white, 1)
	flat := dsp.NewKernelResampler(dsp.LowPass(narrowHz, 1100, 1300), float64(narrowHz)/rateHz).Process(nil, white)
	dsp.Normalise(flat)
	dsp.NewMixer(rateHz, hz).Mix(flat, flat)
	for i, v := range flat {
		samples[i] += dsp.Scale(v, float32(math.Sqrt(dsp.FromDB(cn0dB))))
	}
}

func TestSteadySignalsAreToldApart(t *testing.T) {
	samples := noise(17)
	siren := func(hz float64) func(float64) float64 {
		return func(seconds float64) float64 { return hz + 210*(float64(int(seconds/0.2)%2)-0.5) }
	}
	addTone(samples, 25, func(float64) float64 { return -30000 })
	addTone(samples, 60, func(seconds float64) float64 { return -25000 + seconds })
	addTone(samples, 50, shiftKeyed(-20000, 400, 0.1)) // as the CW beacons are
	addTone(samples, 35, shiftKeyed(-17000, 400, 0.1))
	addTone(samples, 45, shiftKeyed(-12000, 170, 0.022)) // RTTY
	addTone(samples, 45, siren(5000))
	addTone(samples, 50, siren(10000))
	addFlat(samples, 10000, 53)
	addFlat(samples, 20000, 38)
	r := watch(t, samples, 0)
	// What lies under a siren may have a name or none.
	under := func(s Signal) bool { return s.Kind == UnknownData && math.Abs(s.CentreHz-10000) < 1200 }
	r.named, r.last = slices.DeleteFunc(r.named, under), slices.DeleteFunc(r.last, under)
	r.expect(t, 60,
		Signal{Kind: Carrier, CentreHz: -30000}, Signal{Kind: Carrier, CentreHz: -25000},
		Signal{Kind: CW, CentreHz: -20000}, Signal{Kind: CW, CentreHz: -17000},
		Signal{Kind: UnknownData, CentreHz: -12000}, Signal{Kind: LEILA, CentreHz: 5000},
		Signal{Kind: LEILA, CentreHz: 10000}, Signal{Kind: UnknownData, CentreHz: 20000})
}

func TestNoiseSilenceTheSpikeAndImagesHaveNoName(t *testing.T) {
	watch(t, make([]complex64, 3*rateHz), 0).expect(t, 0)
	samples := noise(8)
	addTone(samples, 60, func(float64) float64 { return 0 })
	addTone(samples, 60, func(float64) float64 { return 7000 })
	for i, v := range samples {
		samples[i] += dsp.Scale(dsp.Conj(v), 0.05)
	}
	watch(t, samples, 0).expect(t, 20, Signal{Kind: Carrier, CentreHz: 7000})
}

func TestNamesAreLimitedAndExpire(t *testing.T) {
	var ls labels
	for look := range 2 {
		for i := range MaxSignals + 50 {
			ls.vote(Signal{Kind: CW, CentreHz: 500 * float64(i)}, float64(look+1))
		}
		ls.settle(float64(look+1), &record{})
	}
	if list := ls.list(2, &record{}); len(list) != MaxSignals || !list[0].On || ls.list(10, &record{})[0].On {
		t.Errorf("%d are listed", len(list))
	}
	if ls.settle(3+listedSeconds, &record{}); len(ls) > 0 {
		t.Errorf("%d are left", len(ls))
	}
}
