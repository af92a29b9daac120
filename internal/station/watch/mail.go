package watch

import (
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
)

// The mail holds so much while the disk is slow. The samples are a minute and a half of one channel.
const mostEvents, mostSamples = 4096, 4 << 20

// letter has one of an event of the station's, a notice of the watch's own, and a block of a channel.
type letter struct {
	event  event.Event
	notice *event.Notice
	block  receive.Samples
	// samples counts those of the block, which has none if there was no room for them.
	samples int
}

// mail is what other goroutines have left for the watch's. They never wait for it.
type mail struct {
	mu                    sync.Mutex
	letters               []letter
	events, samples, lost int
}

func (m *mail) putEvent(e event.Event) {
	if _, notice := e.(event.Notice); notice || event.ForPorts(e) {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, last := e.(event.End); m.events >= mostEvents && !last {
		m.lost++
		return
	}
	m.events++
	m.letters = append(m.letters, letter{event: e})
}

func (m *mail) notify(notice event.Notice) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.letters = append(m.letters, letter{notice: &notice})
}

func (m *mail) putSamples(block receive.Samples) {
	l := letter{block: block, samples: len(block.Samples)}
	if l.samples == 0 {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if l.block.Samples = nil; m.samples < mostSamples {
		l.block.Samples, m.samples = slices.Clone(block.Samples), m.samples+l.samples
	} else {
		for i := len(m.letters) - 1; i >= max(len(m.letters)-4*mostChannels, 0); i-- {
			if gap := &m.letters[i]; gap.samples > 0 && gap.block.Samples == nil && gap.block.Channel == block.Channel {
				gap.samples += l.samples
				return
			}
		}
	}
	m.letters = append(m.letters, l)
}

func (m *mail) take() (letters []letter) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if letters = m.letters; m.lost > 0 {
		lost := event.Failuref("The output or the disk was too slow: %d events were lost.", m.lost)
		letters = append(letters, letter{notice: &lost})
	}
	m.letters, m.events, m.samples, m.lost = nil, 0, 0, 0
	return letters
}
