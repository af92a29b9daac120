package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// chainFlags are the flags of sim that describe the channel of the whole chain.
type chainFlags struct {
	set                       *pflag.FlagSet
	chain                     sim.Chain
	qo100                     bool
	variant                   string
	carriers, drops, silences []string
}

func (f *chainFlags) register(cmd *cobra.Command) {
	set, c := pflag.NewFlagSet("chain", pflag.ContinueOnError), &f.chain.Channel
	set.SortFlags = false
	set.IntVar(&f.chain.BatchFrames, "batch", 0, fmt.Sprintf("`N` frames make one transmission (default: %d, or a satellite's own)", sim.DefaultBatchFrames))
	set.Float64Var(&c.SampleRateHz, "rate", 0, fmt.Sprintf("sample rate in `HZ` (default: %d, or a satellite's own)", sim.DefaultRateHz))
	set.StringVar(&f.variant, "variant", "", "`NAME` of the form of a satellite's signal, where it has several")
	set.Float64Var(&c.OffsetHz, "offset", 0, "move a satellite's signal by `HZ` from its usual centre")
	set.BoolVar(&c.Real, "audio", false, "simulate real audio instead of I/Q")
	set.BoolVar(&f.qo100, "qo100", false, "add the wander and phase noise of the QO-100 transponder")
	set.Float64Var(&c.DriftHzPerS, "drift", 0, "frequency drift in `HZ` a second")
	set.Float64Var(&c.WanderHz, "wander", 0, "random frequency wander, RMS in `HZ`")
	set.Float64Var(&c.LevelWanderDB, "level-wander", 0, "random level wander, RMS in `DB`")
	set.Float64Var(&c.LinewidthHz, "linewidth", 0, "phase noise, as a linewidth in `HZ`")
	set.Float64Var(&c.ClockPPM, "clock-ppm", 0, "the sender's sample clock runs fast by `PPM`")
	set.Var(&c.Filter, "filter", "pass the signal through a `FILTER`: rig (an SSB rig's 2400 Hz) or sdr (100 to 2800 Hz)")
	set.BoolVar(&c.Mirror, "mirror", false, "mirror the spectrum")
	set.Float64Var(&c.GainDB, "gain", 0, "change the receiver's input level by `DB`")
	set.StringArrayVar(&f.carriers, "carrier", nil, "add a carrier at `HZ:DB` from the signal's centre and power")
	set.StringArrayVar(&f.drops, "gap", nil, "drop the samples at `START:LENGTH`, in seconds of each transmission")
	set.StringArrayVar(&f.silences, "mute", nil, "zero the samples at `START:LENGTH`")
	f.set = set
	cmd.Flags().AddFlagSet(set)
}

// given returns the name of one of these flags that the user gave, or "".
func (f *chainFlags) given() (name string) {
	f.set.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			name = flag.Name
		}
	})
	return name
}

// channel returns the impairments that the flags describe.
func (f *chainFlags) channel() (channel.Config, error) {
	c := f.chain.Channel
	if f.qo100 {
		preset := channel.QO100(c.SampleRateHz, 0, 0, 0)
		c.WanderHz = cmp.Or(c.WanderHz, preset.WanderHz)
		c.LevelWanderDB = cmp.Or(c.LevelWanderDB, preset.LevelWanderDB)
		c.LinewidthHz = cmp.Or(c.LinewidthHz, preset.LinewidthHz)
	}
	err := cmp.Or(
		eachPair("carrier", f.carriers, func(hz, dB float64) {
			c.Carriers = append(c.Carriers, channel.Carrier{OffsetHz: hz, LevelDB: dB})
		}),
		eachPair("gap", f.drops, func(start, length float64) {
			c.Gaps = append(c.Gaps, channel.Gap{StartSeconds: start, Seconds: length})
		}),
		eachPair("mute", f.silences, func(start, length float64) {
			c.Gaps = append(c.Gaps, channel.Gap{StartSeconds: start, Seconds: length, Zeroed: true})
		}),
	)
	return c, err
}

func (f *chainFlags) experiment(mode *modem.Mode) (sim.Experiment, error) {
	impairments, err := f.channel()
	switch {
	case err != nil:
		return sim.Experiment{}, err
	case !mode.CanSend():
		return asUsage(sim.SatelliteExperiment(sim.Satellite{Mode: mode, Variant: f.variant, BatchFrames: f.chain.BatchFrames, Channel: impairments}))
	case f.set.Changed("variant") || f.set.Changed("offset"):
		return sim.Experiment{}, usagef("--variant and --offset go only with another satellite's mode")
	}
	return asUsage(sim.ChainExperiment(sim.Chain{Mode: mode, BatchFrames: f.chain.BatchFrames, Channel: impairments}))
}

func asUsage(experiment sim.Experiment, err error) (sim.Experiment, error) {
	if err != nil {
		return experiment, usageError{err}
	}
	return experiment, nil
}

// eachPair reads the values of a flag, each two numbers around a colon.
func eachPair(flag string, values []string, use func(first, second float64)) error {
	for _, value := range values {
		before, after, _ := strings.Cut(value, ":")
		first, firstErr := strconv.ParseFloat(before, 64)
		second, secondErr := strconv.ParseFloat(after, 64)
		if firstErr != nil || secondErr != nil {
			return usagef("--%s takes two numbers with a colon between, not %q", flag, value)
		}
		use(first, second)
	}
	return nil
}
