package apsk

import (
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/sim/channel"
)

// bothWays returns what is heard of a strong signal, how many frames went the short way, and what is heard if none may.
// The last third comes through a channel that has been changed.
func bothWays(t *testing.T, marginDB float64, change func(*channel.Config)) (heard, long []Reception, easy int) {
	const rateHz, frames = 8000, 9
	modulator := must(NewModulator(rateHz))
	var sent []complex64
	for i := range frames {
		sent = must(modulator.AppendFrame(sent, Frame{Mode: mode32APSK, Sequence: i}))
	}
	sent = modulator.Finish(sent)
	config := channel.Config{
		SampleRateHz: rateHz, SignalPower: Amplitude * Amplitude, CN0dB: mode32APSK.thresholdCN0dB + marginDB, Seed: 1,
	}
	samples := must(channel.New(config)).Process(nil, sent)
	change(&config)
	copy(samples[len(samples)*2/3:], must(channel.New(config)).Process(nil, sent)[len(samples)*2/3:])

	receiverConfig := ReceiverConfig{SampleRateHz: rateHz, Modes: []*Mode{mode32APSK}}
	r, wary := must(NewReceiver(receiverConfig)), must(NewReceiver(receiverConfig))
	for block := range slices.Chunk(append(samples, make([]complex64, rateHz/4)...), rateHz/10) {
		wary.demodulator.ease = ease{}
		heard, long = append(heard, r.Process(block)...), append(long, wary.Process(block)...)
		easy = max(easy, r.demodulator.ease.frames)
	}
	if len(heard) != frames || len(long) != frames {
		t.Fatalf("%d frames were heard, and %d the long way", len(heard), len(long))
	}
	return heard, long, easy
}

func TestTheShortWayGivesWhatTheLongOneDoes(t *testing.T) {
	for name, c := range map[string]struct {
		marginDB float64
		change   func(*channel.Config)
	}{
		"refined":      {2, func(*channel.Config) {}},
		"pilots alone": {8, func(*channel.Config) {}},
		"fade":         {8, func(c *channel.Config) { c.CN0dB -= 7.5 }},
		"splatter":     {8, func(c *channel.Config) { c.Splatter = channel.Splatter{LevelDB: -15, WidthHz: 500} }},
	} {
		heard, long, easy := bothWays(t, c.marginDB, c.change)
		if easy < 4 {
			t.Errorf("%s: only %d frames went the short way", name, easy)
		}
		for i, got := range heard {
			if want := long[i]; !got.Decoded || math.Abs(got.MERdB-want.MERdB) > 0.2 ||
				math.Abs(got.FreqHz-want.FreqHz) > 0.05 {
				t.Errorf("%s, frame %d: decoded %t, %.2f dB at %.2f Hz; want %.2f dB at %.2f Hz",
					name, i, got.Decoded, got.MERdB, got.FreqHz, want.MERdB, want.FreqHz)
			}
		}
	}
}
