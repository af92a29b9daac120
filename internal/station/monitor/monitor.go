// Package monitor plays a channel through a sound card, as a receiver of SSB, CW or FM would.
// Whatever the card does, the receiver never waits for it.
package monitor

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/audio"
	"github.com/qomodem/qomodem/internal/settings"
)

const (
	blocksPerSecond = 25
	// cardQueue is short, so that tuning is heard soon and FT8 is not late.
	cardQueue = 200 * time.Millisecond
)

// ErrOnAir refuses a card through which the downlink could be transmitted.
var ErrOnAir = errors.New("that card is, or may be, the transmitter's own, and would put the downlink on the air. " +
	"Name another, from the same sound system")

// Config describes a Monitor.
type Config struct {
	// Card is the sink to play through, and Transmitter the one that it must not be.
	Card, Transmitter string
	// Steady is for a program that decodes the sound, and so minds a change of gain or pace more than a delay.
	Steady bool
	// OpenSink, unless nil, stands in for the card.
	OpenSink func() (radio.Sink, error)
}

func (c Config) open() (_ radio.Sink, err error) {
	name, isCard := strings.CutPrefix(c.Card, string(radio.Audio))
	other, mayBeShared := strings.CutPrefix(c.Transmitter, string(radio.Audio))
	switch {
	case !isCard:
		return nil, fmt.Errorf("%s is not a sound card (receive.monitor)", c.Card)
	case c.Card == c.Transmitter:
		return nil, ErrOnAir
	case c.OpenSink != nil:
		return c.OpenSink()
	case mayBeShared:
		if name, err = audio.OutputApartFrom(name, other); errors.Is(err, audio.ErrSameOutput) {
			return nil, ErrOnAir
		} else if err != nil {
			return nil, err
		}
	}
	return audio.OpenSink(audio.Options{Name: name, Buffer: cardQueue / 2})
}

// Monitor is fed by one goroutine, and plays on another of its own.
type Monitor struct {
	stop     context.CancelCauseFunc
	store    *elastic
	receiver receiver
}

// Start opens the card in the background. If the monitor ends other than by Stop,
// failed is told why.
func Start(config Config, failed func(*Monitor, error)) *Monitor {
	ctx, stop := context.WithCancelCause(context.Background())
	m := &Monitor{stop: stop, store: newElastic(config.Steady), receiver: receiver{steady: config.Steady}}
	go func() {
		stop(m.play(ctx, config))
		if err := context.Cause(ctx); !errors.Is(err, context.Canceled) {
			failed(m, err)
		}
	}()
	return m
}

// Stop lets go of the card, without waiting for it. It does nothing to a nil Monitor.
func (m *Monitor) Stop() {
	if m != nil {
		m.stop(nil)
	}
}

// Feed takes a block in which the signal to be heard is centred on centreHz.
func (m *Monitor) Feed(samples []complex64, rateHz, centreHz float64, listen settings.Listen) {
	sound, err := m.receiver.process(samples, rateHz, centreHz, listen)
	if err != nil {
		m.stop(err)
		return
	}
	m.store.put(sound)
}

// play writes without a break, so the card sets the pace.
func (m *Monitor) play(ctx context.Context, config Config) error {
	sink, err := config.open()
	if err != nil {
		return err
	}
	context.AfterFunc(ctx, func() { _ = sink.Close() }) // That also ends a Write that is stuck.
	if card, ok := sink.(radio.Prompt); ok {
		card.SetQueue(cardQueue)
	}
	rateHz := sink.Format().RateHz
	block, mixer := make([]complex64, int(rateHz/blocksPerSecond)), dsp.NewMixer(rateHz, modem.AudioCentreHz)
	for err == nil && ctx.Err() == nil {
		m.store.get(block, rateHz)
		mixer.Mix(block, block)
		err = sink.Write(block)
	}
	return err
}
