package station

import (
	"errors"
	"testing"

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
