package station

import (
	"bytes"
	"os"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

func TestAutoModeGoesNarrowOnlyForAWeakEcho(t *testing.T) {
	var l levels
	rungs := modem.LadderNamed(modem.Auto)
	want := func(name, when string) {
		t.Helper()
		mode := l.choose(rungs, 1)
		if l.send(mode); mode.Name != name {
			t.Fatalf("%s: chose %s", when, mode.Name)
		}
	}
	hear := func(cn0dB float64) {
		for range 20 {
			l.hearEcho(cn0dB)
		}
	}
	for range 2 * deafFrames {
		want("qpsk-2k4", "with no echo ever")
	}
	hear(35.8)
	want("qpsk-2k4", "short of its margin")
	hear(34)
	want("narrow-450", "under its threshold")
	hear(35.8)
	want("narrow-450", "back up, but short of the margin")
	hear(37)
	for range deafFrames + 1 {
		want("qpsk-2k4", "with the margin")
	}
	want("narrow-450", "after a weak echo has gone")
}

func TestChatAndAFileComeBackInTheNarrowSegment(t *testing.T) {
	t.Parallel()
	b := newBench(t, 29.5, func(s *settings.Settings) { s.Mode, s.FrequencyHz = modem.Auto, 10489.56e6 }, nil)
	_, err := b.Chat("portable")
	must(t, err)
	sent := b.sendRandomFile(t, 300)
	got, err := os.ReadFile(await[event.File](t, b).Path)
	if text := await[event.Text](t, b); err != nil || !bytes.Equal(got, sent) || !text.Echo || await[event.Frame](t, b).Mode != modem.Narrow() {
		t.Errorf("got %d bytes and %+v: %v", len(got), text, err)
	}
}

// At 49.3 dB-Hz, plain 32apsk-9k8 would be the most with a margin of 1 dB.
func TestAutoModeWithLowPeaksClimbsToWhatTheyAllow(t *testing.T) {
	t.Parallel()
	b := newBench(t, 49.3, func(s *settings.Settings) { s.Mode, s.Transmit.LowPeak = modem.Auto, true }, nil)
	b.sendRandomFile(t, 15_000)
	await[event.File](t, b)
	frames := seen[event.Frame](b)
	for i, frame := range frames {
		if !frame.Decoded || i > 8 && frame.Mode.BitRate < modem.Default().BitRate {
			t.Errorf("frame %d, in %s at %.1f dB-Hz, decoded: %t", i, frame.Mode.Name, frame.CN0dB, frame.Decoded)
		}
	}
}
