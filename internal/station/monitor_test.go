package station

import (
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/testkit"
)

// stuckCard takes nothing, until it is unplugged.
type stuckCard struct {
	radio.Sink
	unplugged chan struct{}
}

func (stuckCard) Format() radio.Format { return radio.Format{RateHz: 8000, Real: true} }
func (stuckCard) Close() error         { return nil }

func (c stuckCard) Write([]complex64) error {
	<-c.unplugged
	return errors.New("unplugged")
}

func TestAStuckOrLostCardDoesNotHoldUpReception(t *testing.T) {
	path, err := simulated.New(channel.QO100(8000, modem.Amplitude*modem.Amplitude, 60, 1), 40)
	must(t, err)
	card := stuckCard{unplugged: make(chan struct{})}
	b := startBench(t, path, Config{OpenSource: path.OpenSource, OpenMonitor: func() (radio.Sink, error) { return card, nil }}, nil, nil)
	receiveMore := func() {
		until := b.Status().Receive.Seconds + 3
		testkit.Eventually(t, "more input", func() bool { return b.Status().Receive.Seconds > until })
	}
	must(t, b.do(api.Monitor{Card: "audio:"}))
	if receiveMore(); !b.Status().Monitoring {
		t.Error("not hearing")
	}
	close(card.unplugged)
	b.awaitNotice(t, "Not playing the channel: unplugged")
	if receiveMore(); b.Status().Monitoring {
		t.Error("still hearing")
	}
}

func TestEvenAListenerKeepsOffTheTransmittersCard(t *testing.T) {
	path, err := simulated.New(channel.QO100(8000, modem.Amplitude*modem.Amplitude, 60, 1), 40)
	if err != nil {
		t.Fatal(err)
	}
	b := startBench(t, path, Config{OpenSource: path.OpenSource, ListenOnly: true}, func(s *settings.Settings) {
		s.Receive.Monitor, s.Transmit.Name = "audio:no such rig", "audio:no such rig"
	}, nil)
	b.awaitNotice(t, "downlink on the air")
}

// keenCard says when it has been given any sound.
type keenCard struct {
	radio.Sink
	heard *atomic.Bool
}

func (keenCard) Format() radio.Format { return radio.Format{RateHz: 8000, Real: true} }
func (keenCard) Close() error         { return nil }

func (c keenCard) Write(block []complex64) error {
	if real(block[0]) != 0 {
		c.heard.Store(true)
	}
	time.Sleep(time.Millisecond)
	return nil
}

func TestAnotherProgramHearsWhateverTheOperatorDoes(t *testing.T) {
	path, err := simulated.New(channel.QO100(8000, modem.Amplitude*modem.Amplitude, 60, 1), 40)
	must(t, err)
	card := keenCard{heard: new(atomic.Bool)}
	config := Config{OpenSource: path.OpenSource, OpenAudioOut: func() (radio.Sink, error) { return card, nil }}
	startBench(t, path, config, func(s *settings.Settings) {
		s.Audio.Out, s.Listen.VolumeDB = "audio:cable", settings.MutedDB
	}, nil)
	testkit.Eventually(t, "sound", card.heard.Load)
}

func TestOurOwnEchoIsLoweredOrMutedUntilItHasAllComeBack(t *testing.T) {
	for echoDB, wantDB := range map[float64]float64{0: 6, -10: -4, settings.MutedDB: settings.MutedDB} {
		var s sound
		volumeDB := func(onAir bool, seconds float64) float64 {
			return s.forOperator(settings.Listen{VolumeDB: 6, EchoDB: echoDB}, onAir, seconds).VolumeDB
		}
		got := [...]float64{volumeDB(false, 1), volumeDB(true, 2), volumeDB(false, 2.5), volumeDB(false, 3)}
		if want := [...]float64{6, wantDB, wantDB, 6}; got != want {
			t.Errorf("an echo at %g dB gives %v, not %v", echoDB, got, want)
		}
	}
}
