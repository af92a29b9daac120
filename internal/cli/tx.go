package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/file"
)

type txFlags struct {
	stream       streamFlags
	mode         string
	raw, pattern string
	frames       int
	freqHz       float64
}

func (a *app) txCommand() *cobra.Command {
	var flags txFlags
	cmd := &cobra.Command{
		Use:   "tx [flags] (--raw F | --pattern F) SINK",
		Short: "Turn a file into a signal",
		Long: "Write a transmission to SINK: a WAV file, a raw recording, or - for standard output.\n" +
			fmt.Sprintf("Audio is centred on %v Hz and I/Q on 0 Hz, unless --freq says otherwise.", apsk.AudioCentreHz),
		Example: "  qomodem tx --raw notes.txt notes.wav\n  qomodem tx --pattern default --rate 8000 test.cf32",
		Args:    oneArg("SINK"),
		RunE:    job(func(cmd *cobra.Command, args []string) error { return a.tx(cmd, args[0], flags) }),
	}
	flags.stream.register(cmd, fmt.Sprintf("sample rate in `HZ` (default %d)", file.DefaultRateHz),
		"`USE` of a WAV file: iq for stereo I/Q (default: mono audio)")
	set := cmd.Flags()
	set.StringVar(&flags.mode, "mode", apsk.DefaultMode().Name(), "send in mode `M`")
	set.StringVar(&flags.raw, "raw", "", "send file `F` (- for standard input) as bare frame payloads")
	set.StringVar(&flags.pattern, "pattern", "", fmt.Sprintf("send the uncoded test pattern in file `F`, or %q, for ber", builtInPattern))
	set.IntVar(&flags.frames, "frames", 100, "send the pattern `N` times")
	set.Float64Var(&flags.freqHz, "freq", 0, "centre of the signal in `HZ`")
	return cmd
}

func (a *app) tx(cmd *cobra.Command, sinkName string, flags txFlags) error {
	mode, err := findMode(flags.mode)
	if err != nil {
		return err
	}
	if err := a.refuseOverwrite(cmp.Or(flags.raw, flags.pattern), sinkName); err != nil {
		return err
	}
	content, err := a.openContent(cmd, mode, flags)
	if err != nil {
		return err
	}
	defer content.close()

	t := transmitter{mode: mode}
	if cmd.Flags().Changed("freq") {
		t.chosenHz = &flags.freqHz
	}
	sink, err := a.openSink(sinkName, flags.stream, t.tune)
	if err != nil {
		return err
	}
	bar := &progress{}
	if sinkName != stdio { // in a pipeline, the terminal is the next command's
		bar = a.newProgress(content.frames > 0)
	}
	err = t.send(cmd.Context(), content, sink, bar)
	bar.clear()
	err = cmp.Or(sink.Close(), err)
	summary := fmt.Sprintf("%s of %s, %.1f s, centred on %.10g Hz",
		countFrames(t.frames), mode.Name(), float64(t.frames)*mode.FrameSeconds(), t.centreHz)
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("%w after %s", errInterrupted, summary)
	}
	if err == nil {
		a.logf("Sent %s.", summary)
	}
	return err
}

// transmitter puts one transmission into a sink.
type transmitter struct {
	mode     *apsk.Mode
	chosenHz *float64 // the centre that the user asked for, or nil

	centreHz  float64
	modulator *apsk.Modulator
	mixer     *dsp.Mixer
	frames    int // sent so far
}

// tune prepares for a format, or says why it cannot hold the signal.
func (t *transmitter) tune(format radio.Format) (err error) {
	if t.chosenHz != nil {
		t.centreHz = *t.chosenHz
	} else if format.Real {
		t.centreHz = apsk.AudioCentreHz
	}
	fromHz, toHz := t.centreHz-t.mode.BandwidthHz()/2, t.centreHz+t.mode.BandwidthHz()/2
	if lowHz, highHz := bandOf(format); !(fromHz >= lowHz && toHz <= highHz) {
		return usagef("the signal spans %.0f to %.0f Hz, but the sink holds only %.10g to %.10g Hz at %.10g S/s; change --freq or --rate",
			fromHz, toHz, lowHz, highHz, format.RateHz)
	}
	if t.modulator, err = apsk.NewModulator(format.RateHz); err != nil {
		return usageError{err}
	}
	t.mixer = dsp.NewMixer(format.RateHz, t.centreHz)
	return nil
}

// send ends on a whole frame even when ctx ends or the content fails, so that
// all it wrote can be received.
func (t *transmitter) send(ctx context.Context, c *content, sink radio.Sink, bar *progress) error {
	write := func(samples []complex64) error {
		t.mixer.Mix(samples, samples)
		return sink.Write(samples)
	}
	var (
		samples []complex64
		err     error
	)
	for {
		if err = ctx.Err(); err == nil {
			samples, err = c.appendFrame(samples[:0], t.modulator, t.frames)
		}
		if err != nil {
			break
		}
		if err := write(samples); err != nil {
			return err
		}
		t.frames++
		bar.show(float64(t.frames)/float64(max(c.frames, 1)), countFrames(t.frames))
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return cmp.Or(write(t.modulator.Finish(nil)), sink.Drain(), err)
}
