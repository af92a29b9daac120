package sim

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// Defaults of ChainExperiment.
const (
	DefaultBatchFrames = 20
	DefaultRateHz      = 8000
)

const (
	// maxMistuningHz is how far the centre may lie from its nominal place.
	maxMistuningHz = 1000
	// edgeGuardHz keeps the signal clear of the edges of the sampled band.
	edgeGuardHz = 50
	// maxLeadSeconds is long enough for a start anywhere in a frame's time.
	maxLeadSeconds = 2
	// maxRateHz bounds the memory that a worker needs.
	maxRateHz = 2_400_000
)

// Chain describes a simulation from payload to payload.
type Chain struct {
	Mode *modem.Mode
	// BatchFrames is the length of a transmission; 0 means DefaultBatchFrames.
	BatchFrames int
	// LowPeak reduces the crest factor. C/N0 is still that of the mean power, which is measured.
	LowPeak bool
	// HeadroomDB, unless nil, adds an amplifier that saturates so far over the modulator's peaks. C is
	// then the power that a linear one would give.
	HeadroomDB *float64
	// Channel gives the impairments, and chooses between I/Q and audio. A
	// SampleRateHz of 0 means DefaultRateHz, and gaps are timed from the start
	// of the signal. Seed, SignalPower, CN0dB and OffsetHz are set for each
	// batch.
	Channel channel.Config
}

// ChainExperiment measures modulator, channel and receiver together against
// C/N0. A batch is one transmission of random payloads, which a new receiver
// must find by itself after a random stretch of noise, up to 1 kHz from the
// nominal centre. Every frame counts, the first and the last included.
func ChainExperiment(chain Chain) (Experiment, error) {
	chain.BatchFrames = cmp.Or(chain.BatchFrames, DefaultBatchFrames)
	chain.Channel.SampleRateHz = cmp.Or(chain.Channel.SampleRateHz, DefaultRateHz)
	chain.Channel.SignalPower = SignalPower
	if err := chain.validate(); err != nil {
		return Experiment{}, err
	}
	if err := chain.setPowers(); err != nil {
		return Experiment{}, err
	}
	kind := "I/Q"
	if chain.Channel.Real {
		kind = "audio"
	}
	thresholdDB := math.Round(chain.Mode.ThresholdCN0dB*10) / 10
	if chain.LowPeak {
		kind, thresholdDB = "low peaks, "+kind, math.Round(chain.Mode.LowPeak.ThresholdCN0dB*10)/10
	}
	return Experiment{
		Name: fmt.Sprintf("%s, whole chain, %s at %.10g S/s",
			chain.Mode.Name, kind, chain.Channel.SampleRateHz),
		Axis:          "C/N0, dB-Hz",
		TargetFER:     0.01,
		DefaultLevels: levelRange(thresholdDB-0.6, thresholdDB+0.4, 0.2),
		NewTrial:      func() (Trial, error) { return chain.trial, nil },
	}, nil
}

func (c Chain) validate() error {
	rateHz := c.Channel.SampleRateHz
	lowHz, highHz := c.centres()
	switch {
	case c.BatchFrames < 1 || c.BatchFrames > modem.SequenceModulus:
		return fmt.Errorf("a transmission needs 1 to %d frames, not %d", modem.SequenceModulus, c.BatchFrames)
	case !(rateHz <= maxRateHz):
		return fmt.Errorf("the sample rate must be at most %d S/s, not %.10g", maxRateHz, rateHz)
	case !(lowHz <= highHz):
		return fmt.Errorf("%.10g S/s cannot hold the signal with its drift and any carriers", rateHz)
	}
	// A transmission of no frames meets every check that a trial will.
	c.Channel.OffsetHz = lowHz
	return Relay(nil, c.Channel, 0, func(modem.Reception) {})
}

// centres returns the range of centres that keep everything in the band.
func (c Chain) centres() (lowHz, highHz float64) {
	driftHz := c.Channel.DriftHzPerS * (maxLeadSeconds + float64(c.BatchFrames)*c.Mode.FrameSeconds)
	belowHz := min(driftHz, 0) - c.Mode.BandwidthHz/2
	aboveHz := max(driftHz, 0) + c.Mode.BandwidthHz/2
	for _, carrier := range c.Channel.Carriers {
		belowHz, aboveHz = min(belowHz, carrier.OffsetHz), max(aboveHz, carrier.OffsetHz)
	}
	nominalHz, bottomHz, topHz := 0.0, -c.Channel.SampleRateHz/2, c.Channel.SampleRateHz/2
	if c.Channel.Real {
		nominalHz, bottomHz = modem.AudioCentreHz, 0
	}
	return max(nominalHz-maxMistuningHz, bottomHz+edgeGuardHz-belowHz),
		min(nominalHz+maxMistuningHz, topHz-edgeGuardHz-aboveHz)
}

func (c Chain) trial(cn0dB float64, seed uint64) Counts {
	random := rand.New(rand.NewPCG(seed, 0))
	leadSeconds := random.Float64() * maxLeadSeconds
	lowHz, highHz := c.centres()
	config := c.Channel
	config.Seed, config.CN0dB = seed, cn0dB
	config.OffsetHz = lowHz + random.Float64()*(highHz-lowHz)
	config.Gaps = slices.Clone(config.Gaps)
	for i := range config.Gaps {
		config.Gaps[i].StartSeconds += leadSeconds
	}

	frames := c.randomFrames(random)
	score := newScore(frames)
	if err := relay(frames, c.LowPeak, config, leadSeconds, score.add); err != nil {
		panic(fmt.Sprintf("sim: a validated chain failed: %v", err))
	}
	return score.Counts
}

func (c Chain) randomFrames(random *rand.Rand) []modem.Frame {
	frames := make([]modem.Frame, c.BatchFrames)
	for i := range frames {
		payload := make([]byte, c.Mode.PayloadBytes)
		for j := range payload {
			payload[j] = byte(random.Uint32())
		}
		frames[i] = modem.Frame{
			Mode: c.Mode, Kind: modem.KindRaw, Sequence: i, Last: i == len(frames)-1, Payload: payload,
		}.AsHeard()
	}
	return frames
}

// score compares what a receiver delivers with what was sent.
type score struct {
	Counts
	awaited map[string]modem.Frame // by payload
}

func newScore(sent []modem.Frame) *score {
	s := &score{Counts: Counts{Frames: len(sent), Errors: len(sent)}, awaited: make(map[string]modem.Frame)}
	for _, frame := range sent {
		s.awaited[string(frame.Payload)] = frame
	}
	return s
}

// add counts a frame as wrong if it differs in any way, or comes twice.
func (s *score) add(got modem.Reception) {
	if !got.Decoded {
		return
	}
	want, ok := s.awaited[string(got.Payload)]
	if !ok || got.Mode != want.Mode || got.Kind != want.Kind || got.Last != want.Last || got.Sequence != want.Sequence {
		s.Wrong++
		return
	}
	delete(s.awaited, string(got.Payload))
	s.Errors--
}
