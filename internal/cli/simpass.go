package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/sim/simulated"
)

// passTunedHz lies between the ISS's pictures and its packets on 2 m.
const passTunedHz = 145.8125e6

// passSky returns the real pass that the simulator offers, or so much of its middle as --seconds asks.
func (f *simFlags) passSky(shortened bool) (config simulated.SkyConfig, _ error) {
	const leastRateHz = 64000 // to hold both downlinks
	config = simulated.DemoPassAt(simulated.DemoStart)
	config.RateHz = cmp.Or(f.chain.chain.Channel.SampleRateHz, simulated.SkyRateHz)
	config.TunedHz, config.Speed, config.Skip, config.Seed = passTunedHz, math.Inf(1), false, f.options.Seed
	length := simulated.DemoLength
	switch {
	case !strings.EqualFold(filepath.Ext(f.pass), ".sigmf-data"):
		return config, usagef("--pass writes SigMF, which keeps the time and the frequency, so the name must end in " +
			".sigmf-data")
	case !(config.RateHz >= leastRateHz):
		return config, usagef("--rate must be at least %d", leastRateHz)
	case !shortened:
	case !(f.band.seconds >= 1 && f.band.seconds <= length.Seconds()):
		return config, usagef("--seconds must be from 1 to %g, which is the whole pass", length.Seconds())
	default:
		length = time.Duration(f.band.seconds * float64(time.Second))
	}
	config.Start = config.Start.Add((simulated.DemoLength - length) / 2).Truncate(time.Second)
	config.End = config.Start.Add(length)
	return config, nil
}

func (a *app) simPass(ctx context.Context, flags *simFlags, shortened bool) error {
	config, err := flags.passSky(shortened)
	if err != nil {
		return err
	}
	var frames, pictures int
	config.OnSent = func(sent simulated.Sent) {
		if sent.InView && sent.Payload == nil {
			pictures++
		} else if sent.InView {
			frames++
		}
	}
	sky, err := simulated.NewSky(config)
	if err != nil {
		return usageError{err}
	}
	sink, err := file.Create(flags.pass, file.Options{RateHz: config.RateHz, Channels: file.IQ, Simulated: true})
	if err != nil {
		return err
	}
	elements := strings.TrimSuffix(flags.pass, filepath.Ext(flags.pass)) + ".elements.csv"
	if err = os.WriteFile(elements, []byte(simulated.DemoElements(simulated.DemoStart)), 0o666); err == nil {
		err = a.recordSky(ctx, sky, config, sink)
	}
	if err := cmp.Or(err, sink.Close()); err != nil {
		return err
	}
	a.logf("Wrote %g s of a pass of the ISS to %s, with frames: %d, and whole pictures: %d. This decodes it:",
		config.End.Sub(config.Start).Seconds(), flags.pass, frames, pictures)
	_, err = fmt.Fprintf(a.stdout, "qomodem rx --satellite ISS --position %s --elements %s %s\n",
		config.Sky.Place, shellWord(elements), shellWord(flags.pass))
	return err
}

func (a *app) recordSky(ctx context.Context, sky *simulated.Sky, config simulated.SkyConfig, sink *file.Sink) error {
	source, err := sky.OpenSource()
	if err != nil {
		return err
	}
	defer source.Close() //nolint:errcheck // it is only read
	bar, block := a.newProgress(true), make([]complex64, int(config.RateHz/10))
	defer bar.clear()
	for err = sink.Retune(config.TunedHz); err == nil; {
		if ctx.Err() != nil {
			return fmt.Errorf("%w: the recording is shorter than was asked", errInterrupted)
		}
		at := sky.Now()
		seconds := at.Sub(config.Start).Seconds()
		bar.show(seconds/config.End.Sub(config.Start).Seconds(), fmt.Sprintf("%.0f s", seconds))
		var n int
		if n, err = source.Read(block); err == nil {
			err = sink.WriteHeard(block[:n], at)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// shellWord returns a path as it must be typed.
func shellWord(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	if !strings.ContainsAny(path, " \t\n!\"#$&'()*;<>?[\\]`{|}~") {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
