package station

import (
	"bytes"
	"os"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

// The level would do for a wide mode. It is far over the narrow one's threshold, since the noise
// that the first frame meets depends on when the transmitter starts.
func TestChatAndAFileComeBackInTheNarrowSegment(t *testing.T) {
	t.Parallel()
	b := newBench(t, 40, func(s *settings.Settings) { s.Mode, s.FrequencyHz = modem.Auto, 10489.56e6 }, nil)
	if b.do(api.Pattern{Labels: modem.DefaultPattern(), Frames: 1}) == nil {
		t.Error("the wide pattern was let in")
	}
	_, err := b.Chat("portable")
	must(t, err)
	sent := b.sendRandomFile(t, 300)
	got, err := os.ReadFile(await[event.File](t, b).Path)
	if text := await[event.Text](t, b); err != nil || !bytes.Equal(got, sent) || !text.Echo || await[event.Frame](t, b).Mode != modem.Narrow() {
		t.Errorf("got %d bytes and %+v: %v", len(got), text, err)
	}
}

// At 49.9 dB-Hz, plain 32apsk-9k8 would be the most with a margin of 1 dB.
func TestLongAutoModeWithLowPeaksClimbsToWhatTheyAllow(t *testing.T) {
	t.Parallel()
	b := newBench(t, 49.9, func(s *settings.Settings) { s.Mode, s.Transmit.LowPeak = modem.Auto, true }, nil)
	b.sendRandomFile(t, 30_000)
	await[event.File](t, b)
	frames := seen[event.Frame](b)
	fast := slices.DeleteFunc(slices.Clone(frames), func(f event.Frame) bool { return !f.Decoded || f.Mode.BitRate < modem.Default().BitRate })
	if 3*len(fast) < len(frames) {
		t.Errorf("only %d of %d frames came in 32apsk or faster", len(fast), len(frames))
	}
}

func TestLongAutoModeGivesUpTheSteepestModeBehindAFilter(t *testing.T) {
	t.Parallel()
	config := channel.QO100(8000, modem.Amplitude*modem.Amplitude, 51.7, 1)
	config.Filter = channel.SDRFilter
	path, err := simulated.New(config, 40)
	must(t, err)
	b := startBench(t, path, Config{OpenSource: path.OpenSource, OpenSink: path.OpenSink}, func(s *settings.Settings) { s.Mode = modem.Auto }, nil)
	// The noise that a frame meets depends on when the transmitter starts, so the first loss may come late.
	const framesAfterLoss = 20
	var frames, lost []event.Frame
	for range 5 {
		b.sendRandomFile(t, 30_000)
		b.awaitIdle(t)
		frames = seen[event.Frame](b)
		lost = slices.DeleteFunc(slices.Clone(frames), func(f event.Frame) bool { return f.Decoded })
		if first := slices.IndexFunc(frames, func(f event.Frame) bool { return !f.Decoded }); first >= 0 &&
			first+framesAfterLoss < len(frames) {
			break
		}
	}
	if last := frames[len(frames)-1].Mode; len(lost) == 0 || len(lost) > 4 || last.BitRate < modem.Default().BitRate || last.Name == "256qam-13k" {
		t.Errorf("%d of %d frames lost, ending in %s", len(lost), len(frames), last.Name)
	}
}
