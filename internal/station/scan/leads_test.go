package scan

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/ft8"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

const stripRateHz = 18750 // This has the bins of 1.2 MS/s too.

// strip is a narrow band of noise of unit density, which long signals can afford.
type strip []complex64

func newStrip(seconds float64) strip {
	s := make(strip, int(seconds*stripRateHz))
	channel.NewNoise(1).Add(s, stripRateHz)
	return s
}

// add moves a signal of unit power up by hz.
func (s strip) add(signal []complex64, hz, seconds, cn0dB float64) {
	dsp.NewMixer(stripRateHz, hz).Mix(signal, signal)
	place := s[int(seconds*stripRateHz):]
	for i, v := range signal[:min(len(signal), len(place))] {
		place[i] += dsp.Scale(v, float32(math.Sqrt(dsp.FromDB(cn0dB))))
	}
}

// outside returns a part of a recording as an upper sideband of unit power, whose dial is at -1500 Hz.
func outside(t *testing.T, name string, fromSeconds, seconds float64) []complex64 {
	source, err := file.Open(testkit.Recording(t, name), file.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = source.Close() }()
	rateHz := source.Format().RateHz
	var audio []complex64
	for block := make([]complex64, 4096); err == nil && len(audio) < int((fromSeconds+seconds)*rateHz); {
		var n int
		n, err = source.Read(block)
		audio = append(audio, block[:n]...)
	}
	audio = audio[int(fromSeconds*rateHz):min(int((fromSeconds+seconds)*rateHz), len(audio))]
	var offset complex64 // would be a carrier on the dial
	for _, v := range audio {
		offset += dsp.Scale(v, 1/float32(len(audio)))
	}
	for i := range audio {
		audio[i] -= offset
	}
	dsp.NewMixer(rateHz, -modem.AudioCentreHz).Mix(audio, audio)
	signal := dsp.NewKernelResampler(dsp.LowPass(rateHz, 1450, 1700), rateHz/stripRateHz).Process(nil, audio)
	dsp.Normalise(signal)
	return signal
}

// scan returns the frames that decoded, and all that was named. It does not flush the scanner.
func (s strip) scan(t *testing.T, tuning Tuning) (_ *Scanner, frames []event.Frame, named []Other) {
	scanner, err := New(Config{RateHz: stripRateHz, Workers: 1, Announces: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range scanner.Process(s, tuning) {
		switch e := e.(type) {
		case event.Frame:
			if e.Decoded {
				frames = append(frames, e)
			}
		case Naming:
			named = append(named, e.Other)
		}
	}
	return scanner, frames, named
}

func rowsOf(frames []event.Frame) []Sender {
	var activity Activity
	for _, f := range frames {
		activity.Hear(f, f.StartSeconds)
	}
	return activity.Senders(0)
}

func (s strip) addMessage(p *ft8.Protocol, seed uint64, hz, seconds, cn0dB float64) {
	s.add(p.Signal(p.Tones(satgen.FT8Payload(rand.New(rand.NewPCG(seed, 0)))), stripRateHz), hz, seconds, cn0dB)
}

func TestLongFT8AndFT4AreFoundAnywhereAndGivenOnce(t *testing.T) {
	s := newStrip(20)
	s.addMessage(ft8.FT8, 1, -6000, 0.5, 21)
	// The second is beyond the first one's channel, and the third in both.
	s.addMessage(ft8.FT4, 2, 2000, 0.3, 26)
	s.addMessage(ft8.FT4, 3, 4500, 3, 45)
	s.addMessage(ft8.FT4, 4, 3200, 9, 30)
	_, frames, named := s.scan(t, Tuning{})
	var places []float64
	for _, f := range frames {
		places = append(places, 10*math.Round(f.FreqHz/10))
	}
	if slices.Sort(places); !slices.Equal(places, []float64{-6000, 2000, 3200, 4500}) || len(named) > 0 {
		t.Errorf("messages came on %v, and %+v were named", places, named)
	}
}

func TestFaintFT8IsHeardOnItsUsualDial(t *testing.T) {
	s, tuning := newStrip(24), Tuning{ZeroHz: qo100.FT8DialHz + 3000}
	if scanner, _, _ := s.scan(t, tuning); scanner.config.IDs.Load() != 0 {
		t.Error("noise had a listener")
	}
	s.addMessage(ft8.FT8, 1, -3000+2900, 4, 14)
	_, frames, _ := s.scan(t, tuning)
	if rows := rowsOf(frames); len(frames) != 1 || math.Abs(frames[0].StartSeconds-4) > 0.05 ||
		math.Abs(rows[0].DownlinkHz-qo100.FT8DialHz-modem.AudioCentreHz) > 1 {
		t.Errorf("got %+v", frames)
	}
	tuning.Tuned = []Tuned{{CentreHz: -1500, Mode: named("ft8")}}
	if _, frames, _ = s.scan(t, tuning); len(frames) > 0 {
		t.Error("the tuned channel's message was repeated")
	}
}

func TestLongARealSlotOfFT8IsOneRow(t *testing.T) {
	s := newStrip(21)
	s.add(outside(t, "ft8/websdr_test1.wav", 0, 15), 3000, 0.5, 55)
	list, err := os.ReadFile(testkit.Recording(t, "ft8/websdr_test1.txt"))
	if err != nil {
		t.Fatal(err)
	}
	_, frames, named := s.scan(t, Tuning{})
	texts := map[string]bool{}
	for _, f := range frames {
		texts[f.Text] = true
	}
	if want := strings.Count(string(list), "\n"); len(texts) != len(frames) || len(frames) < want*9/10 ||
		len(rowsOf(frames)) != 1 || len(named) > 0 {
		t.Errorf("%d messages of %d, %d distinct, in %d rows; %+v were named",
			len(frames), want, len(texts), len(rowsOf(frames)), named)
	}
}

func TestLongSSTVIsHeardFromItsFirstLineThroughAFade(t *testing.T) {
	s, signal := newStrip(46), outside(t, "sstv/robot36.wav", 0, 45)
	clear(signal[15*stripRateHz : 19*stripRateHz])
	s.add(signal, 4321, 0.2, 42)
	// A channel that is tuned there in another mode does not take it.
	_, frames, named := s.scan(t, Tuning{
		Taken: []Span{{LowHz: 3321, HighHz: 5321}}, Tuned: []Tuned{{CentreHz: 4321, Mode: modem.Default()}},
	})
	ends := slices.DeleteFunc(slices.Clone(frames), func(f event.Frame) bool { return !f.Drawing.Ended })
	if rows := rowsOf(frames); len(ends) != 1 || ends[0].Drawing.Done < 0.99 || len(rows) != 1 ||
		rows[0].Call != "PU7MCV" || len(named) > 0 {
		t.Errorf("%d pictures ended, in the rows %+v; %+v were named", len(ends), rows, named)
	}
}

func TestSSTVWithoutAHeaderIsFoundAndSurvivesBeingShed(t *testing.T) {
	s := newStrip(9)
	s.add(outside(t, "sstv/hf_martin2_late.wav", 0, 9), -5000, 0, 50)
	s.add(outside(t, "sstv/martin1_card.wav", 20, 9), 2000, 0, 40)
	scanner, frames, named := s.scan(t, Tuning{})
	if rows := rowsOf(frames); len(rows) != 2 || len(named) > 0 {
		t.Fatalf("the rows are %+v, and %+v were named", rows, named)
	}
	scanner.SetLimit(1)
	if !slices.ContainsFunc(scanner.Process(newStrip(0.5), Tuning{}), func(e event.Event) bool {
		f, ok := e.(event.Frame)
		return ok && f.Drawing.Ended && f.Drawing.Form == "Martin 1"
	}) {
		t.Error("the weaker picture was not given out")
	}
}

func TestKGSTVIsHeardFromItsFirstFrameInEveryForm(t *testing.T) {
	const seconds = 5
	s, names := newStrip(seconds+2), []string{"msk", "msk_conv", "fsk4", "fsk4_conv"}
	var want []int
	for i, name := range names {
		alone, signal := newStrip(seconds+2), outside(t, "kg-stv/"+name+".wav", 0, seconds)
		cn0dB, start := []float64{41, 38, 50, 45}[i], 0.2*float64(i+1)
		alone.add(slices.Clone(signal), 0, start, cn0dB)
		s.add(signal, 3000*float64(i)-5013, start, cn0dB)
		receiver, err := named("kg-stv").NewReceiver(modem.Config{SampleRateHz: stripRateHz, SearchHz: searchHz})
		if err != nil {
			t.Fatal(err)
		}
		failed := func(r modem.Reception) bool { return !r.Decoded }
		want = append(want, len(slices.DeleteFunc(receiver.Process(alone), failed)))
	}
	_, frames, named := s.scan(t, Tuning{})
	got := make([]int, len(names))
	for _, f := range frames {
		got[int(math.Round((f.FreqHz+5013)/3000))]++
	}
	if !slices.Equal(got, want) || slices.Min(got) < 8 || len(named) > 0 {
		t.Errorf("got %v frames, and a tuned receiver %v; %+v were named", got, want, named)
	}
}

func TestEveryTextInKGSTVIsHeardUnlessThatIsTuned(t *testing.T) {
	s := newStrip(12)
	s.add(outside(t, "kg-stv/text.wav", 0, 11), 1000, 0.3, 55)
	if _, frames, _ := s.scan(t, Tuning{}); len(frames) != 44 {
		t.Errorf("got %d frames of 44", len(frames))
	}
	tuning := Tuning{
		Taken: []Span{{LowHz: 0, HighHz: 2000}}, Tuned: []Tuned{{CentreHz: 1000, Mode: named("kg-stv-coded")}},
	}
	if _, frames, _ := s[:4*stripRateHz].scan(t, tuning); len(frames) > 0 {
		t.Errorf("%d frames of the tuned channel were repeated", len(frames))
	}
}
