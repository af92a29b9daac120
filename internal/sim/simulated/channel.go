package simulated

import (
	"slices"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

const (
	channelRateHz, channelBlock = 8000, 160
	// cardSeconds is what the sound cards of a station add to each way: the start of its output, and its input's
	// delay, as measured on a virtual cable.
	cardSeconds = 0.5
	// A mute of lossSeconds costs the frame that it falls in, and now and then two.
	lossSeconds = 0.1
)

// Channel is one channel of the transponder, which several stations share. Each hears all of them, itself
// too, after the round trip and in noise of its own. Time passes only while all the sources are being read.
type Channel struct {
	speed float64

	mu       sync.Mutex
	changed  *sync.Cond
	stations []*SharedRadio
	inFlight []complex64
	samples  int
	due      time.Time
	level    func(seconds float64) float64
	// loss is the share of frames to spoil, and owedLoss how much of the next one is due.
	loss, owedLoss float64
	muted          int // samples still to mute
}

// SharedRadio is one station's radio on a Channel.
type SharedRadio struct {
	*Radio // holds what it transmits
	air    *Channel
	heard  []complex64
	sent   int
	closed bool
}

// NewChannel returns a channel whose time runs at most speed times as fast as real time.
func NewChannel(stations int, cn0dB, speed float64) (*Channel, error) {
	c := &Channel{
		speed: speed, inFlight: make([]complex64, int((roundTripSeconds+cardSeconds)*channelRateHz)),
		level: func(float64) float64 { return cn0dB },
	}
	c.changed = sync.NewCond(&c.mu)
	for i := range stations {
		own, err := New(channel.QO100(channelRateHz, modem.Amplitude*modem.Amplitude, cn0dB, uint64(i+1)), speed)
		if err != nil {
			return nil, err
		}
		c.stations = append(c.stations, &SharedRadio{Radio: own, air: c})
	}
	return c, nil
}

// Radio returns that of a station, counted from 0.
func (c *Channel) Radio(station int) *SharedRadio { return c.stations[station] }

// SetCN0 changes the level of every signal, in dB-Hz.
func (c *Channel) SetCN0(cn0dB float64) { c.Follow(func(float64) float64 { return cn0dB }) }

// Follow makes that level a function of the channel's time.
func (c *Channel) Follow(cn0dB func(seconds float64) float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.level = cn0dB
}

// SetLoss spoils about a share of the frames.
func (c *Channel) SetLoss(share float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.loss = share
}

// AirSeconds returns how long a station has transmitted.
func (c *Channel) AirSeconds(station int) float64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return float64(c.stations[station].sent) / channelRateHz
}

// advance passes a block to every station. The caller holds c.mu.
func (c *Channel) advance() {
	block := make([]complex64, channelBlock)
	for _, s := range c.stations {
		s.sent += s.addSent(block)
	}
	c.owedLoss += c.loss * channelBlock / (modem.Default().FrameSeconds * channelRateHz)
	if c.owedLoss >= 1 {
		c.owedLoss, c.muted = 0, lossSeconds*channelRateHz
	}
	if c.muted > 0 {
		clear(block)
		c.muted -= channelBlock
	}
	c.inFlight, c.samples = append(c.inFlight, block...), c.samples+channelBlock
	for _, s := range c.stations {
		if !s.closed {
			s.path.SetCN0(c.level(float64(c.samples) / channelRateHz))
			s.heard = s.path.Process(s.heard, c.inFlight[:channelBlock])
		}
	}
	c.inFlight = slices.Delete(c.inFlight, 0, channelBlock)
	// Time is never made up for, as that would cut a station's time to answer.
	c.due = time.Now().Add(time.Duration(float64(time.Second) * channelBlock / channelRateHz / c.speed))
	c.changed.Broadcast()
}

// addSent adds what the station transmits to a block, and returns how many samples that was.
func (r *Radio) addSent(block []complex64) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.sending && len(r.queue) < len(block) {
		r.changed.Wait()
	}
	n := min(len(block), len(r.queue))
	for i, x := range r.queue[:n] {
		block[i] += x
	}
	r.queue = slices.Delete(r.queue, 0, n)
	r.changed.Broadcast()
	return n
}

// Sending reports whether a transmission has begun, and has not all gone out.
func (s *SharedRadio) Sending() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.sending || len(s.queue) > 0
}

func (s *SharedRadio) hasUnread() bool { return len(s.heard) > 0 && !s.closed }

// OpenSource returns the receiver, which may be opened once.
func (s *SharedRadio) OpenSource() (radio.Source, error) { return sharedSource{s}, nil }

type sharedSource struct{ *SharedRadio }

func (s sharedSource) Format() radio.Format { return s.format }

func (s sharedSource) Read(samples []complex64) (int, error) {
	c := s.air
	c.mu.Lock()
	defer c.mu.Unlock()
	for len(s.heard) == 0 && !s.closed {
		switch early := time.Until(c.due); {
		case slices.ContainsFunc(c.stations, (*SharedRadio).hasUnread):
			c.changed.Wait()
		case early > 0:
			// Whoever waited for the lock meanwhile would keep a simulated clock from moving.
			c.mu.Unlock()
			time.Sleep(early)
			c.mu.Lock()
		default:
			c.advance()
		}
	}
	if s.closed {
		return 0, radio.ErrClosed
	}
	n := copy(samples, s.heard)
	s.heard = slices.Delete(s.heard, 0, n)
	c.changed.Broadcast()
	return n, nil
}

func (s sharedSource) Close() error {
	sink{s.Radio}.Discard() // The channel may be waiting for it.
	s.air.mu.Lock()
	defer s.air.mu.Unlock()
	s.closed = true
	s.air.changed.Broadcast()
	return nil
}
