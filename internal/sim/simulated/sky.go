package simulated

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

const (
	// SkyRateHz is a Sky's usual sample rate. It holds the ISS's two downlinks on 2 m, with their Doppler shift.
	SkyRateHz                  = 96e3
	minSkyRateHz, maxSkyRateHz = 48e3, 1.2e6
	// SkyN0 is the density of a Sky's noise, in full scale squared a hertz.
	SkyN0 = 1e-8
	// ReferenceKm is the range at which SkyConfig.MarginDB holds. A low orbit is then about 5° up.
	ReferenceKm = 2000

	// For stepSeconds a signal's level and frequency stand still, in which it would have moved by 3 Hz at most.
	stepSeconds = 0.02
	// noiseSamples are made once. Each step takes a stretch of them from a random place, at a random phase.
	noiseSamples = 1 << 19
	// A Sky that skips is heard for skipLead before a rise, and for skipTail after a set or a jump.
	skipLead, skipTail = 40 * time.Second, 20 * time.Second
)

// ErrUnplugged is the error of a Sky's SDR between Unplug and Plug.
var ErrUnplugged = errors.New("the simulated SDR is unplugged")

// SkyConfig describes a Sky.
type SkyConfig struct {
	// Sky and Names choose the satellites, as Sky.Objects does. They are also what a watch needs to follow them.
	Sky   settings.Sky
	Names []string
	// Start is the time of the first sample. From End, unless that is zero, a source gives io.EOF.
	Start, End time.Time
	// RateHz is SkyRateHz if it is 0. TunedHz is where the SDR starts; 0 means on the first satellite's first downlink.
	RateHz, TunedHz float64
	// Speed is how many times as fast as real time it runs at most. 0 means 1, and +Inf as fast as it is read.
	Speed float64
	// Skip makes the clock jump over the time in which nothing is up.
	Skip bool
	// MarginDB is how far each signal is over its mode's threshold at ReferenceKm. It falls with the range's square.
	MarginDB float64
	// PauseSeconds is the mean time between the frames on one frequency. 0 means 3.
	PauseSeconds float64
	// ErrorPPM is how far too high the transmitters are, and Late how far the satellites are behind their elements.
	ErrorPPM float64
	Late     time.Duration
	// OnSent, unless nil, is told of each frame and picture once it has been sent whole. A source's Read calls it.
	OnSent func(Sent)
	// OnCut is the same for one that its satellite's setting cut short. A strong code may still recover it.
	OnCut func(Sent)
	Seed  uint64
}

// Sent is a frame or a picture that a satellite has sent while it was up.
type Sent struct {
	Satellite, Mode string
	DownlinkHz      float64
	// Payload is what a receiver should deliver. It is nil for a picture.
	Payload    []byte
	Start, End time.Time
	// CN0dB is the lower of those at its start and its end. ThresholdCN0dB is its mode's.
	CN0dB, ThresholdCN0dB float64
	// InView reports whether all of it lay within the SDR's band.
	InView bool
	cut    bool
}

// Sky is an SDR that hears satellites while they are up, each on all of its listed downlinks, with the Doppler shift
// and the level of its orbit. Frames come one at a time, with random content. Time passes only while a source is
// read. Its methods are safe for concurrent use.
type Sky struct {
	config SkyConfig
	noise  []complex64

	mu         sync.Mutex
	random     *rand.Rand
	spacecraft []*spacecraft
	tunedHz    float64
	// samples have been made since the time was base. clockError is added to what the clock tells.
	base       time.Time
	samples    int64
	clockError time.Duration
	// busy is when a satellite was last up, or the time last jumped.
	busy time.Time
	// unplugs counts the calls of Unplug, each of which ends the sources that are open.
	unplugs   int
	unplugged bool
	scratch   []complex64
}

// NewSky fails if a satellite that is named has no orbit, or no downlink that can be simulated.
func NewSky(config SkyConfig) (*Sky, error) {
	const pauseSeconds = 3
	config.RateHz, config.Speed = cmp.Or(config.RateHz, SkyRateHz), cmp.Or(config.Speed, 1)
	config.PauseSeconds = cmp.Or(config.PauseSeconds, pauseSeconds)
	switch {
	case !(config.RateHz >= minSkyRateHz && config.RateHz <= maxSkyRateHz):
		return nil, fmt.Errorf("a simulated pass needs from %.0f to %.0f S/s", minSkyRateHz, maxSkyRateHz)
	case !(config.Speed > 0 && config.PauseSeconds > 0):
		return nil, errors.New("a simulated sky's speed and pause must be positive")
	case config.Sky.Almanac == nil || config.Start.IsZero():
		return nil, errors.New("a simulated sky needs orbits, and a time to start at")
	}
	objects, err := config.Sky.Objects(config.Names)
	if err != nil {
		return nil, err
	}
	s := &Sky{config: config, random: rand.New(rand.NewPCG(config.Seed, 0)), noise: make([]complex64, noiseSamples)}
	for _, object := range objects {
		if craft := newSpacecraft(object, &s.config, s.random.Uint64()); len(craft.transmitters) > 0 {
			s.spacecraft = append(s.spacecraft, craft)
		} else if len(config.Names) > 0 {
			return nil, fmt.Errorf("%s has no downlink that can be simulated", object.Name)
		}
	}
	if len(s.spacecraft) == 0 {
		return nil, errors.New("no satellite has a downlink that can be simulated")
	}
	channel.NewNoise(config.Seed).Add(s.noise, SkyN0*config.RateHz)
	s.tunedHz = cmp.Or(config.TunedHz, s.spacecraft[0].transmitters[0].downlinkHz)
	s.moveTo(config.Start.UTC())
	return s, nil
}

// OpenSource returns the SDR, which is a radio.Tunable and a radio.Clocked. It is tuned as it was left.
func (s *Sky) OpenSource() (radio.Source, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unplugged {
		return nil, ErrUnplugged
	}
	return &skySource{sky: s, unplugs: s.unplugs, due: time.Now(), closed: make(chan struct{})}, nil
}

// Now returns what the clock tells at the next sample.
func (s *Sky) Now() (now time.Time) {
	s.update(func() { now = s.now().Add(s.clockError) })
	return now
}

// Jump moves the satellites and the clock together, either way, as when a computer wakes. What was being sent is lost.
func (s *Sky) Jump(by time.Duration) { s.update(func() { s.moveTo(s.now().Add(by)) }) }

// SetClockError makes the clock run so far ahead, while the satellites go on as they were.
func (s *Sky) SetClockError(ahead time.Duration) { s.update(func() { s.clockError = ahead }) }

// Unplug makes the open sources fail for good, and OpenSource fail until Plug. Jump makes time pass meanwhile.
func (s *Sky) Unplug() { s.update(func() { s.unplugged, s.unplugs = true, s.unplugs+1 }) }

// Plug undoes Unplug.
func (s *Sky) Plug() { s.update(func() { s.unplugged = false }) }

func (s *Sky) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }

func (s *Sky) now() time.Time { return s.base.Add(duration(float64(s.samples) / s.config.RateHz)) }

func (s *Sky) moveTo(at time.Time) {
	s.base, s.samples, s.busy = at, 0, at
	for _, craft := range s.spacecraft {
		craft.findPass(at)
	}
}

// listen fills a block, and returns what was sent in it. The caller holds s.mu.
func (s *Sky) listen(block []complex64) (sent []Sent) {
	for step := range slices.Chunk(block, int(stepSeconds*s.config.RateHz)) {
		clear(step)
		vec.AddTurned(step, s.noise[s.random.IntN(noiseSamples-len(step)):], dsp.Phasor(2*math.Pi*s.random.Float64()))
		s.scratch = dsp.Resize(s.scratch, len(step))
		now := s.now()
		for _, craft := range s.spacecraft {
			if now.After(craft.set) {
				sent = craft.cutShort(sent)
				craft.findPass(now)
			}
			if !now.Before(craft.rise) {
				s.busy, sent = now, craft.add(sent, step, s.scratch, now, s.tunedHz)
			}
		}
		s.samples += int64(len(step))
	}
	if s.config.Skip && s.now().Sub(s.busy) > skipTail {
		next := slices.MinFunc(s.spacecraft, func(a, b *spacecraft) int { return a.rise.Compare(b.rise) })
		if to := next.rise.Add(-skipLead); to.After(s.now()) {
			s.base, s.samples = to, 0
		}
	}
	return sent
}

type skySource struct {
	sky     *Sky
	unplugs int
	due     time.Time // of the end of the latest block, by the computer's clock
	closed  chan struct{}
	close   sync.Once
}

func (r *skySource) Format() (format radio.Format) {
	r.sky.update(func() { format = radio.Format{RateHz: r.sky.config.RateHz, TunedHz: r.sky.tunedHz, Simulated: true} })
	return format
}

func (r *skySource) Now() time.Time { return r.sky.Now() }

func (r *skySource) Tune(hz float64) (err error) {
	r.sky.update(func() {
		if err = r.fault(); err == nil {
			r.sky.tunedHz = hz
		}
	})
	return err
}

// fault is called with the Sky locked.
func (r *skySource) fault() error {
	select {
	case <-r.closed:
		return radio.ErrClosed
	default:
	}
	if r.unplugs != r.sky.unplugs {
		return ErrUnplugged
	}
	return nil
}

func (r *skySource) Read(samples []complex64) (n int, err error) {
	const mostSeconds = 0.1
	s, config := r.sky, &r.sky.config
	n = min(len(samples), int(mostSeconds*config.RateHz))
	r.wait(duration(float64(n) / config.RateHz / config.Speed))
	var sent []Sent
	s.update(func() {
		if !config.End.IsZero() {
			left := math.Round(config.End.Sub(s.now()).Seconds() * config.RateHz)
			n = int(max(0, min(float64(n), left)))
		}
		if err = r.fault(); err == nil && n == 0 && len(samples) > 0 {
			err = io.EOF
		}
		if err == nil {
			sent = s.listen(samples[:n])
		}
	})
	if err != nil {
		return 0, err
	}
	for _, burst := range sent {
		tell := config.OnSent
		if burst.cut {
			tell = config.OnCut
		}
		if tell != nil {
			tell(burst)
		}
	}
	return n, nil
}

// wait lets the time of a block pass. After a stall, it catches up by no more than a device's buffer holds.
func (r *skySource) wait(block time.Duration) {
	if block == 0 {
		return
	}
	if earliest := time.Now().Add(-duration(queueSeconds / r.sky.config.Speed)); r.due.Before(earliest) {
		r.due = earliest
	}
	r.due = r.due.Add(block)
	select {
	case <-r.closed:
	case <-time.After(time.Until(r.due)):
	}
}

func (r *skySource) Close() error {
	r.close.Do(func() { close(r.closed) })
	return nil
}
