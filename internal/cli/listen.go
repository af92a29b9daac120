package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/radio"
)

const (
	// hintSearchHz is how far from --freq the receiver looks.
	hintSearchHz = 1000
	readSamples  = 8192
)

// listenFlags are the flags of every command that receives.
type listenFlags struct {
	stream streamFlags
	mode   string
	freqHz float64
}

func (f *listenFlags) register(cmd *cobra.Command) {
	f.stream.register(cmd, "sample rate in `HZ`, where the source does not give it",
		"`USE` of two channels: iq, left or right (default: told from the samples)")
	cmd.Flags().StringVar(&f.mode, "mode", "", "decode only mode `M` (default: all of qomodem's own)")
	cmd.Flags().Float64Var(&f.freqHz, "freq", 0, "search within 1 kHz of this centre in `HZ` (default: the whole input)")
}

// listener is an open source with the receiver that suits it.
type listener struct {
	app      *app
	source   radio.Source
	receiver *apsk.Receiver
	samples  int64 // read so far
	notes    int   // of the source, logged so far
}

// listen opens a source. The caller closes the listener.
func (a *app) listen(cmd *cobra.Command, name string, flags listenFlags) (*listener, error) {
	var config apsk.ReceiverConfig
	if flags.mode != "" {
		mode, err := findMode(flags.mode)
		if err != nil {
			return nil, err
		}
		config.Modes = []*apsk.Mode{mode}
	}
	if cmd.Flags().Changed("freq") {
		config.CentreHz, config.SearchHz = flags.freqHz, hintSearchHz
	}
	source, err := a.openSource(cmd.Context(), name, flags.stream)
	if errors.Is(err, context.Canceled) {
		return nil, fmt.Errorf("%w before any samples came", errInterrupted)
	}
	if err != nil {
		return nil, err
	}
	receiver, err := newReceiver(config, source.Format())
	if err != nil {
		_ = source.Close() // it was only read
		return nil, err
	}
	return &listener{app: a, source: source, receiver: receiver}, nil
}

func newReceiver(config apsk.ReceiverConfig, format radio.Format) (*apsk.Receiver, error) {
	config.SampleRateHz, config.Real = format.RateHz, format.Real
	if lowHz, highHz := bandOf(format); !(config.CentreHz >= lowHz && config.CentreHz <= highHz) {
		return nil, usagef("--freq %.10g is outside the input, which spans %.10g to %.10g Hz", config.CentreHz, lowHz, highHz)
	}
	return apsk.NewReceiver(config)
}

// bandOf returns the frequencies that a stream can hold.
func bandOf(format radio.Format) (lowHz, highHz float64) {
	if format.Real {
		return 0, format.RateHz / 2
	}
	return -format.RateHz / 2, format.RateHz / 2
}

func (l *listener) close() {
	_ = l.source.Close() // it was only read
}

func (l *listener) seconds() float64 { return float64(l.samples) / l.source.Format().RateHz }

// run passes each reception to heard, until the source or ctx ends. Even after
// a failed read, what the receiver still holds is delivered.
func (l *listener) run(ctx context.Context, heard func(apsk.Reception) error) error {
	defer context.AfterFunc(ctx, l.close)()
	l.logNotes()
	defer l.logNotes()
	total := math.Inf(1)
	if finite, ok := l.source.(radio.Finite); ok && finite.TotalSamples() > 0 {
		total = float64(finite.TotalSamples())
	}
	bar := l.app.newProgress(!math.IsInf(total, 1))
	defer bar.clear()
	deliver := func(receptions []apsk.Reception) error {
		for _, reception := range receptions {
			bar.clear()
			if err := heard(reception); err != nil {
				return err
			}
		}
		return nil
	}

	block := make([]complex64, readSamples)
	for {
		n, readErr := l.source.Read(block)
		l.samples += int64(n)
		if err := deliver(l.receiver.Process(block[:n])); err != nil {
			return err
		}
		if readErr != nil {
			if errors.Is(readErr, io.EOF) || ctx.Err() != nil {
				readErr = nil
			}
			return cmp.Or(readErr, deliver(l.receiver.Flush()))
		}
		bar.show(float64(l.samples)/total, fmt.Sprintf("%.0f s read", l.seconds()))
	}
}

// logNotes passes on what the source has newly assumed or found amiss.
func (l *listener) logNotes() {
	source, ok := l.source.(interface{ Notes() []string })
	if !ok {
		return
	}
	for _, note := range source.Notes()[l.notes:] {
		l.app.logf("%s", note)
		l.notes++
	}
}
