package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/spf13/pflag"

	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

// transponderFlags are those of sim --transponder.
type transponderFlags struct {
	path    string
	seconds float64
	crowd   transponder.Crowd
	survey  bool
}

func (f *transponderFlags) register(set *pflag.FlagSet) {
	set.StringVar(&f.path, "transponder", "",
		"write the whole transponder to recording `FILE`, at 1.2 MS/s unless --rate is given")
	set.Float64Var(&f.seconds, "seconds", 20,
		"with --transponder, the length in `SECONDS`; with --pass, so much of its middle, in place of all")
	set.IntVar(&f.crowd.Data, "stations", 30, "with --transponder, `N` stations send chat and pictures")
	set.IntVar(&f.crowd.Voices, "voices", 0, "with --transponder, `N` stations speak")
	set.IntVar(&f.crowd.Carriers, "cw", 0, "with --transponder, `N` stations key a carrier")
	set.BoolVar(&f.survey, "survey", false, "with --transponder, add FT8, SSTV, KG-STV, CW and voices where they really are")
}

// sky has an LNB that is off, and an SDR whose spike would fall in the segment for broadcasts.
func (f *simFlags) sky() (config transponder.Config, err error) {
	const (
		wholeBandHz, maxRateHz, maxSeconds, maxDriftHzPerS = 1.2e6, 20e6, 86400, 1000
		marginDB, pauseSeconds, startSeconds               = 3, 6, 8
	)
	config = transponder.Config{
		RateHz: cmp.Or(f.chain.chain.Channel.SampleRateHz, wholeBandHz), HSModem: true, Bulletins: true,
		Seed: f.options.Seed, DriftHzPerS: 2,
	}
	if f.chain.set.Changed("drift") {
		config.DriftHzPerS = f.chain.chain.Channel.DriftHzPerS
	}
	switch {
	case f.band.path == "":
		return config, usagef("--transponder needs the name of a file")
	case !(f.band.seconds > 0 && f.band.seconds <= maxSeconds):
		return config, usagef("--seconds must be over 0, and at most %d", maxSeconds)
	case !(config.RateHz <= maxRateHz):
		return config, usagef("--rate must be at most %.0f", maxRateHz)
	case !(math.Abs(config.DriftHzPerS) <= maxDriftHzPerS):
		return config, usagef("--drift must be within %d Hz a second", maxDriftHzPerS)
	}
	config.BeaconHz, config.ErrorHz = -min(104e3, config.RateHz/10), min(21e3, config.RateHz/50)
	crowd := f.band.crowd
	crowd.MarginDB, crowd.PauseSeconds = marginDB, pauseSeconds
	crowd.StartSeconds, crowd.Seed = min(startSeconds, f.band.seconds/2), config.Seed
	if f.band.survey {
		crowd.Beside = transponder.Surveyed()
	}
	if config.Stations, err = crowd.Stations(); err != nil {
		return config, usageError{err}
	}
	return config, nil
}

func (a *app) simTransponder(ctx context.Context, flags *simFlags) error {
	config, err := flags.sky()
	if err != nil {
		return err
	}
	sky, err := transponder.New(config)
	if err != nil {
		return usageError{err}
	}
	sink, err := file.Create(flags.band.path, file.Options{
		RateHz: config.RateHz, Channels: file.IQ, Simulated: true, Stdout: a.stdout,
	})
	if err != nil {
		return err
	}
	err = sink.Retune(qo100.BeaconHz - config.BeaconHz) // With that, the window can tune in it.
	bar, total := a.newProgress(true), int(flags.band.seconds*config.RateHz)
	var block []complex64
	for done := 0; done < total && err == nil; done += len(block) {
		bar.show(float64(done)/float64(total), fmt.Sprintf("%.0f s", float64(done)/config.RateHz))
		block = sky.Listen(block[:0], min(total-done, int(config.RateHz/10)))
		err = sink.Write(block)
		if ctx.Err() != nil {
			err = fmt.Errorf("%w: the recording is shorter than was asked", errInterrupted)
		}
	}
	bar.clear()
	if err := cmp.Or(err, sink.Close()); err != nil {
		return err
	}
	a.logf("Wrote %g s at %.0f S/s to %s.", flags.band.seconds, config.RateHz, flags.band.path)
	return nil
}
