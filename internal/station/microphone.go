package station

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/audio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// microphoneBuffer is the card's own. A sound server fills it a quarter at a time.
const microphoneBuffer = 80 * time.Millisecond

// errFeedback marks a microphone that would send the station its own sound.
var errFeedback = errors.New("choose another (audio.in)")

// microphone is the worker that reads the audio to be sent. Its card stays open, since opening one would cut off
// the first word. What it hears is dropped unless a client has keyed.
type microphone struct {
	loop *loop
	// first is opened with the station's other devices.
	first *microphoneCard
	// The loop sets feed, and owns the rest.
	feed atomic.Pointer[transmit.Feed]
	// wiring is as it was when the card was opened, and nil while it is not open.
	wiring *audio.Wiring
	// loudspeaker is the latest card to play the channel, and judged is the one that the core has been told about.
	loudspeaker, judged string
}

// microphoneCard is open, unless it has an error. It closes with the station.
type microphoneCard struct {
	radio.Source
	wiring audio.Wiring
	close  func()
	err    error
}

// openFirst does nothing for a station that has no microphone, or cannot transmit. One whose microphone fails runs
// all the same.
func (m *microphone) openFirst() {
	if l := m.loop; l.core.HasSink() && (l.config.OpenMicrophone != nil || l.core.Audio.In != "") {
		m.first = m.open(l.core.Settings)
	}
}

func (m *microphone) start() {
	l, card, s := m.loop, m.first, m.loop.core.Settings
	if card == nil {
		return
	}
	m.loudspeaker = l.config.firstMonitor().Card
	m.attach(card)
	l.spawn(func() {
		for lost := false; ; lost = true {
			heard, err := m.listen(card, lost)
			if l.ctx.Err() != nil {
				return
			}
			l.post(func() { m.lose(err, heard || !lost) })
			if errors.Is(err, errFeedback) || !l.sleep(reopenInterval) {
				return
			}
			card = m.open(s)
			l.call(func() { m.attach(card) })
		}
	})
}

func (m *microphone) attach(card *microphoneCard) {
	if card.err != nil {
		m.loop.core.setMicrophone(card.err)
		return
	}
	m.wiring = &card.wiring
	m.judge()
}

func (m *microphone) lose(err error, news bool) {
	c := m.loop.core
	m.wiring = nil
	if errors.Is(err, errFeedback) {
		c.Tell(event.Problemf("No sound to send: %v.", err))
	} else if news {
		c.Tell(event.Problemf("No sound to send (audio.in): %v. Trying again.", err))
	}
	c.setMicrophone(err)
}

// settle follows each step of the loop.
func (m *microphone) settle() {
	if m.wiring != nil && m.loudspeaker != m.judged {
		m.judge()
	}
	m.feed.Store(m.loop.core.microphoneFeed())
}

// judge tells the core of a card that is open. Of all that it must not hear, only the loudspeaker can change.
func (m *microphone) judge() {
	c := m.loop.core
	var err error
	if hears(*m.wiring, c.Audio.In, m.loudspeaker) {
		err = fmt.Errorf("the microphone's card hears the loudspeaker, and would put the downlink on the air; %w",
			errFeedback)
		c.Tell(event.Problemf("No sound to send: %v.", err))
	}
	m.judged = m.loudspeaker
	c.setMicrophone(err)
}

func cardName(name string) (string, bool) { return strings.CutPrefix(name, string(radio.Audio)) }

func hears(wiring audio.Wiring, input, output string) bool {
	input, _ = cardName(input)
	output, isCard := cardName(output)
	return isCard && wiring.Hears(input, output)
}

// checkWiring refuses a card that is known to carry the station's own sound.
func checkWiring(wiring audio.Wiring, s settings.Settings) error {
	ours, isCard := cardName(s.Audio.In)
	receiver, receivesByCard := cardName(s.Receive.Name)
	var fault string
	switch {
	case isCard && receivesByCard && wiring.Input(ours) == wiring.Input(receiver):
		fault = "is the receiver's, and would put the downlink on the air"
	case hears(wiring, s.Audio.In, s.Audio.Out):
		fault = "hears the sound for another program, and would put the downlink on the air"
	case hears(wiring, s.Audio.In, s.Transmit.Name):
		fault = "hears the transmitter's, and would howl"
	default:
		return nil
	}
	return fmt.Errorf("the microphone's card %s; %w", fault, errFeedback)
}

func (m *microphone) open(s settings.Settings) *microphoneCard {
	card, open := new(microphoneCard), m.loop.config.OpenMicrophone
	if open == nil {
		card.wiring, card.err = audio.Survey()
		name, _ := cardName(s.Audio.In)
		open = func() (radio.Source, error) {
			return audio.OpenSource(audio.Options{Name: card.wiring.Input(name), Buffer: microphoneBuffer})
		}
	}
	if card.err = cmp.Or(card.err, checkWiring(card.wiring, s)); card.err == nil {
		card.Source, card.err = open()
	}
	if card.err == nil {
		closeOnce := sync.OnceFunc(func() { _ = card.Close() }) // That also ends a Read that is stuck.
		disarm := context.AfterFunc(m.loop.ctx, closeOnce)
		card.close = func() { disarm(); closeOnce() }
	}
	return card
}

// listen reads until the card fails, or the station closes.
func (m *microphone) listen(card *microphoneCard, wasLost bool) (heard bool, _ error) {
	if card.err != nil {
		return false, card.err
	}
	defer card.close()
	l, rateHz := m.loop, card.Format().RateHz
	block := make([]complex64, int(transmit.AudioBlockSeconds*rateHz))
	sound := make([]float32, len(block))
	for ; ; heard = true {
		n, err := card.Read(block)
		if err != nil {
			return heard, err
		}
		if wasLost && !heard {
			l.post(func() { l.core.Tell(event.Notef("The microphone's card is back.")) })
		}
		if feed := m.feed.Load(); feed != nil {
			for i, v := range block[:n] {
				sound[i] = real(v)
			}
			feed.Put(sound[:n], rateHz)
		}
	}
}
