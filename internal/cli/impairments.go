package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

// chainFlags are the flags of sim that describe the channel of the whole chain.
type chainFlags struct {
	set          *pflag.FlagSet
	chain        sim.Chain
	qo100, crest bool
	variant      string
}

func (f *chainFlags) register(cmd *cobra.Command) {
	set, c := pflag.NewFlagSet("chain", pflag.ContinueOnError), &f.chain.Channel
	set.SortFlags = false
	set.IntVar(&f.chain.BatchFrames, "batch", 0,
		fmt.Sprintf("`N` frames make one transmission (default: %d, or a satellite's own)", sim.DefaultBatchFrames))
	set.Var((*hzFlag)(&c.SampleRateHz), "rate",
		fmt.Sprintf("sample rate in `HZ` (default: %d, or a satellite's own)", sim.DefaultRateHz))
	set.StringVar(&f.variant, "variant", "", "`NAME` of the form of a satellite's signal, where it has several")
	set.Float64Var(&c.OffsetHz, "offset", 0, "move a satellite's signal by `HZ` from its usual centre")
	set.BoolVar(&c.Real, "audio", false, "simulate real audio instead of I/Q")
	set.BoolVar(&f.qo100, "qo100", false, "add the wander and phase noise of the QO-100 transponder")
	set.Float64Var(&c.DriftHzPerS, "drift", 0, "frequency drift in `HZ` a second")
	set.Float64Var(&c.WanderHz, "wander", 0, "random frequency wander, RMS in `HZ`")
	set.Float64Var(&c.LevelWanderDB, "level-wander", 0, "random level wander, RMS in `DB`")
	set.Float64Var(&c.LinewidthHz, "linewidth", 0, "phase noise, as a linewidth in `HZ`")
	set.Float64Var(&c.ClockPPM, "clock-ppm", 0, "the sender's sample clock runs fast by `PPM`")
	set.Var(&c.Filter, "filter",
		"pass the signal through a `FILTER`: rig (an SSB rig's 2400 Hz) or sdr (100 to 2800 Hz)")
	set.BoolVar(&f.chain.LowPeak, "low-peak", false, "reduce the crest factor, as tx does")
	set.BoolVar(&f.crest, "crest", false,
		"measure the peaks and the splatter after --filter and --amplifier, in place of a sweep")
	set.BoolVar(&c.Mirror, "mirror", false, "mirror the spectrum")
	set.Float64Var(&c.GainDB, "gain", 0, "change the receiver's input level by `DB`")
	list := func(name, help string, least, most int, use func(v []float64)) {
		set.Var(&numbersFlag{least: least, most: most, use: use}, name, help)
	}
	list("amplifier", "add an amplifier that saturates `DB` over the peaks of the modulator", 1, 1, func(v []float64) {
		f.chain.HeadroomDB = &v[0]
	})
	list("carrier", "add a carrier at `HZ:DB[:DRIFT]` from the signal's centre and power, drifting in Hz/s", 2, 3,
		func(v []float64) {
			c.Carriers = append(c.Carriers, channel.Carrier{OffsetHz: v[0], LevelDB: v[1], DriftHzPerS: v[2]})
		})
	list("dc", "add a spike at 0 Hz of the input, `DB` over the signal", 1, 1, func(v []float64) {
		c.DCPower = dsp.FromDB(v[0])
	})
	list("clicks", "add clicks of noise, as `DB:PER_SECOND[:SECONDS]` over the signal (default length: 0.001)", 2, 3,
		func(v []float64) {
			c.Clicks = channel.Bursts{LevelDB: v[0], PeriodSeconds: 1 / v[1], Seconds: cmp.Or(v[2], 0.001)}
		})
	list("mutes", "zero the samples again and again, as `SECONDS:PERIOD`", 2, 2, func(v []float64) {
		c.Mutes = channel.Bursts{Seconds: v[0], PeriodSeconds: v[1]}
	})
	list("steps", "jump in frequency, up and back in turn, as `HZ:PERIOD`", 2, 2, func(v []float64) {
		c.Steps = channel.Steps{Hz: v[0], PeriodSeconds: v[1]}
	})
	list("notch", "notch the input at `HZ:WIDTH` from the signal's centre", 2, 2, func(v []float64) {
		c.Notch = channel.Notch{OffsetHz: v[0], WidthHz: v[1]}
	})
	list("splatter", "add noise over the top of the signal, as `DB[:WIDTH]` against its power (default width: 500)", 1,
		2, func(v []float64) {
			c.Splatter = channel.Splatter{LevelDB: v[0], WidthHz: cmp.Or(v[1], 500)}
		})
	list("gap", "drop the samples at `START:LENGTH`, in seconds of each transmission", 2, 2, func(v []float64) {
		c.Gaps = append(c.Gaps, channel.Gap{StartSeconds: v[0], Seconds: v[1]})
	})
	list("mute", "zero the samples at `START:LENGTH`", 2, 2, func(v []float64) {
		c.Gaps = append(c.Gaps, channel.Gap{StartSeconds: v[0], Seconds: v[1], Zeroed: true})
	})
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
func (f *chainFlags) channel(mode *modem.Mode) channel.Config {
	c := f.chain.Channel
	if f.qo100 {
		preset := channel.QO100(c.SampleRateHz, 0, 0, 0)
		c.WanderHz = cmp.Or(c.WanderHz, preset.WanderHz)
		c.LevelWanderDB = cmp.Or(c.LevelWanderDB, preset.LevelWanderDB)
		c.LinewidthHz = cmp.Or(c.LinewidthHz, preset.LinewidthHz)
	}
	c.Splatter.OffsetHz = (mode.BandwidthHz - c.Splatter.WidthHz) / 2
	return c
}

func (f *chainFlags) experiment(mode *modem.Mode) (sim.Experiment, error) {
	chain := f.chainFor(mode)
	switch {
	case !mode.CanSend() && (chain.LowPeak || chain.HeadroomDB != nil):
		return sim.Experiment{}, usagef("--low-peak and --amplifier go only with a mode that can be sent")
	case !mode.CanSend() && len(satgen.For(mode.Name)) == 0:
		return sim.Experiment{}, usagef("the simulator has no generator for %s: name one mode that it can make, "+
			"such as %s or fsk9600-ax25", mode.Name, modem.Default().Name)
	case !mode.CanSend():
		return asUsage(sim.SatelliteExperiment(sim.Satellite{
			Mode: mode, Variant: f.variant,
			BatchFrames: chain.BatchFrames, Channel: chain.Channel,
		}))
	case f.set.Changed("variant") || f.set.Changed("offset"):
		return sim.Experiment{}, usagef("--variant and --offset go only with another satellite's mode")
	}
	return asUsage(sim.ChainExperiment(chain))
}

func (f *chainFlags) chainFor(mode *modem.Mode) sim.Chain {
	chain := f.chain
	chain.Mode, chain.Channel = mode, f.channel(mode)
	return chain
}

func asUsage(experiment sim.Experiment, err error) (sim.Experiment, error) {
	if err != nil {
		return experiment, usageError{err}
	}
	return experiment, nil
}

// numbersFlag is a pflag.Value of a few numbers with colons between. Those that are
// left out are 0.
type numbersFlag struct {
	least, most int
	use         func(values []float64)
}

func (*numbersFlag) String() string { return "" }
func (*numbersFlag) Type() string   { return "string" }

func (f *numbersFlag) Set(text string) (err error) {
	parts, values := strings.Split(text, ":"), make([]float64, f.most)
	if len(parts) < f.least || len(parts) > f.most {
		return fmt.Errorf("it takes %d numbers with a colon between", min(max(len(parts), f.least), f.most))
	}
	for i, part := range parts {
		if values[i], err = strconv.ParseFloat(part, 64); err != nil {
			return fmt.Errorf("%q is not a number", part)
		}
	}
	f.use(values)
	return nil
}

// hzFlag takes a frequency as the settings do, such as 600k.
type hzFlag float64

func (f *hzFlag) String() string { return fmt.Sprint(float64(*f)) }
func (f *hzFlag) Type() string   { return "HZ" }

func (f *hzFlag) Set(text string) (err error) {
	*(*float64)(f), err = settings.ParseHz(text)
	return err
}
