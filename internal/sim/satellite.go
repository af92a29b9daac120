package sim

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

// Satellite describes a simulation of another satellite's downlink.
type Satellite struct {
	Mode *modem.Mode
	// Variant names one of the mode's generators; empty means the first.
	Variant string
	// BatchFrames is the length of a burst; 0 means the generator's own.
	BatchFrames int
	// Channel gives the impairments. The generator sets a SampleRateHz of 0, Real,
	// and the centre from which OffsetHz is counted.
	Channel channel.Config

	generator satgen.Generator
}

// SatelliteExperiment measures a receiver against Eb/N0 per channel bit, or against
// C/N0 for a mode that is rated so. A batch is one burst, which a new receiver must
// find by itself after a random stretch of noise.
func SatelliteExperiment(s Satellite) (Experiment, error) {
	if err := s.prepare(); err != nil {
		return Experiment{}, err
	}
	axis := "C/N0, dB-Hz"
	if s.generator.BitRateHz != 0 {
		axis = "Eb/N0, dB"
	}
	thresholdDB := math.Round(4*(s.Mode.ThresholdCN0dB-s.levelOffsetDB())) / 4
	return Experiment{
		Name: strings.TrimSuffix(s.Mode.Name+", "+s.generator.Name, ", "), Axis: axis, TargetFER: 0.1,
		DefaultLevels: levelRange(thresholdDB-0.75, thresholdDB+0.75, 0.25),
		NewTrial:      func() (Trial, error) { return s.trial, nil },
	}, nil
}

func (s *Satellite) prepare() error {
	generators := satgen.For(s.Mode.Name)
	i := slices.IndexFunc(generators, func(g satgen.Generator) bool {
		return s.Variant == "" || strings.EqualFold(g.Name, s.Variant)
	})
	if i < 0 {
		var names []string
		for _, g := range generators {
			names = append(names, g.Name)
		}
		return fmt.Errorf("%s has no variant %q; it has %q", s.Mode.Name, s.Variant, names)
	}
	s.generator = generators[i]
	s.BatchFrames = cmp.Or(s.BatchFrames, s.generator.BatchFrames)
	c := &s.Channel
	c.SampleRateHz, c.SignalPower = cmp.Or(c.SampleRateHz, s.generator.RateHz), 1
	c.Real, c.OffsetHz = s.generator.Real, c.OffsetHz+s.generator.CentreHz
	const maxBatchFrames = 1000
	if s.BatchFrames < 1 || s.BatchFrames > maxBatchFrames || !(c.SampleRateHz <= maxRateHz) {
		return fmt.Errorf("a burst needs 1 to %d frames, at up to %d S/s", maxBatchFrames, maxRateHz)
	}
	_, channelErr := channel.New(*c)
	return cmp.Or(modem.Config{SampleRateHz: c.SampleRateHz, Real: c.Real}.Check(s.Mode.BandwidthHz), channelErr)
}

func (s *Satellite) config() modem.Config {
	return modem.Config{SampleRateHz: s.Channel.SampleRateHz, Real: s.Channel.Real || s.generator.Radio != nil}
}

// levelOffsetDB is C/N0 less the level on the experiment's axis.
func (s *Satellite) levelOffsetDB() float64 { return dsp.DB(cmp.Or(s.generator.BitRateHz, 1)) }

// ownsToDamage reports whether a frame marks some of its blocks as bad, as Mobitex's may. It is lost, but not wrong.
func ownsToDamage(frame modem.Reception) bool {
	return slices.ContainsFunc(frame.Fields, func(f modem.Field) bool { return f.Name == "bad_blocks" && f.Value > 0 })
}

func (s *Satellite) trial(levelDB float64, seed uint64) Counts {
	random := rand.New(rand.NewPCG(seed, 0))
	config := s.Channel
	config.Seed, config.CN0dB = seed, levelDB+s.levelOffsetDB()
	// This spans any of a receiver's own cycles.
	const leadSymbols = 1024
	silence := make([]complex64, int(random.Float64()*leadSymbols/s.Mode.SymbolRateHz*config.SampleRateHz))
	signal, sent := s.generator.Burst(random, config.SampleRateHz, s.BatchFrames)

	path, channelErr := channel.New(config)
	receiver, err := s.Mode.NewReceiver(s.config())
	if err = cmp.Or(err, channelErr); err != nil {
		panic(fmt.Sprintf("sim: a validated satellite failed: %v", err))
	}
	var heard []modem.Reception
	var arrived []complex64
	for block := range slices.Chunk(slices.Concat(silence, signal, silence), 1<<14) {
		arrived = path.Process(arrived, block)
		if s.generator.Radio == nil {
			heard, arrived = append(heard, receiver.Process(arrived)...), arrived[:0]
		}
	}
	arrived = path.Flush(arrived)
	if s.generator.Radio != nil {
		arrived = s.generator.Radio.Audio(arrived, config.SampleRateHz)
	}
	heard = slices.Concat(heard, receiver.Process(arrived), receiver.Flush())

	counts := Counts{Frames: len(sent)}
	for _, frame := range heard {
		if i := slices.IndexFunc(sent, func(data []byte) bool { return bytes.Equal(data, frame.Payload) }); i >= 0 {
			sent = slices.Delete(sent, i, i+1)
		} else if !ownsToDamage(frame) {
			counts.Wrong++
		}
	}
	counts.Errors = len(sent)
	return counts
}
