package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/file"
)

// streamFlags describe a SOURCE or SINK. This file alone knows what kinds of
// them there are.
type streamFlags struct {
	rateHz   float64
	format   string
	channels string
}

func (f *streamFlags) register(cmd *cobra.Command, rateHelp, channelsHelp string) {
	cmd.Flags().Float64Var(&f.rateHz, "rate", 0, rateHelp)
	cmd.Flags().StringVar(&f.format, "format", "", "sample `TYPE`, in place of the extension: "+strings.Join(file.Formats(), ", "))
	cmd.Flags().StringVar(&f.channels, "channels", "", channelsHelp)
}

func (f *streamFlags) fileOptions() (file.Options, error) {
	channels, err := file.ParseChannels(f.channels)
	return file.Options{RateHz: f.rateHz, Format: f.format, Channels: channels}, explainOptions(err)
}

func (a *app) openSource(ctx context.Context, name string, flags streamFlags) (radio.Source, error) {
	options, err := flags.fileOptions()
	if err != nil {
		return nil, err
	}
	if name == stdio {
		options.Stdin = interruptible(ctx, a.stdin)
	}
	source, err := file.Open(name, options)
	if err != nil {
		return nil, explainOptions(err)
	}
	return source, nil
}

// openSink lets accept refuse the sink's format before anything is created.
func (a *app) openSink(name string, flags streamFlags, accept func(radio.Format) error) (radio.Sink, error) {
	options, err := flags.fileOptions()
	if err != nil {
		return nil, err
	}
	// A rehearsal that writes nowhere shows the format. Should it fail, so will
	// the real call, with the right name in its message.
	rehearsal := options
	rehearsal.Format, rehearsal.Stdout = cmp.Or(options.Format, filepath.Ext(name)), io.Discard
	if sink, err := file.Create(stdio, rehearsal); err == nil {
		if err := cmp.Or(accept(sink.Format()), sink.Close()); err != nil {
			return nil, err
		}
	}
	options.Stdout = a.stdout
	sink, err := file.Create(name, options)
	if err != nil {
		return nil, explainOptions(err)
	}
	return sink, nil
}

// explainOptions makes wrong usage of the errors that a flag can cure.
func explainOptions(err error) error {
	switch {
	case errors.Is(err, file.ErrNoRate):
		return usagef("%w; give it with --rate", err)
	case errors.Is(err, file.ErrUnknownFormat):
		return usagef("%w; choose one with --format", err)
	case errors.Is(err, file.ErrBadOption):
		return usageError{err}
	}
	return err
}
