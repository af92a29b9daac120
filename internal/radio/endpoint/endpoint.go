// Package endpoint opens a SOURCE or SINK by its name.
package endpoint

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/audio"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/radio/pluto"
	"github.com/qomodem/qomodem/internal/radio/rtltcp"
	"github.com/qomodem/qomodem/internal/radio/soapy"
	"github.com/qomodem/qomodem/internal/radio/udp"
)

// Options describe a stream. Each kind takes those that apply to it.
type Options struct {
	RateHz, TunedHz  float64
	Format, Channels string
	GainDB           *float64
	Antenna          string
	PPM              float64
	BiasTee          bool
	Buffer           time.Duration
	Stdin            io.Reader
	Stdout           io.Writer
}

func (o Options) file() (file.Options, error) {
	channels, err := file.ParseChannels(o.Channels)
	return file.Options{RateHz: o.RateHz, Format: o.Format, Channels: channels, Stdin: o.Stdin, Stdout: o.Stdout}, err
}

func (o Options) audio(name string) (audio.Options, error) {
	channels, err := audio.ParseChannels(o.Channels)
	return audio.Options{Name: name, RateHz: o.RateHz, Channels: channels, Buffer: o.Buffer}, err
}

func (o Options) soapy(args string) soapy.Options {
	return soapy.Options{Args: args, RateHz: o.RateHz, TunedHz: o.TunedHz, GainDB: o.GainDB, Antenna: o.Antenna}
}

func (o Options) pluto() pluto.Options {
	return pluto.Options{RateHz: o.RateHz, TunedHz: o.TunedHz, GainDB: o.GainDB}
}

// OpenSource opens a stream to receive from. On an error, ignore the source.
func OpenSource(name string, o Options) (radio.Source, error) {
	kind := radio.KindOf(name)
	switch rest := name[len(kind):]; kind {
	case radio.Audio:
		options, err := o.audio(rest)
		if err != nil {
			return nil, err
		}
		return audio.OpenSource(options)
	case radio.Soapy:
		return soapy.OpenSource(o.soapy(rest))
	case radio.Pluto:
		return pluto.OpenSource(rest, o.pluto())
	case radio.RTLTCP:
		return rtltcp.Open(rest, rtltcp.Options{
			RateHz: o.RateHz, TunedHz: o.TunedHz, GainDB: o.GainDB, PPM: o.PPM, BiasTee: o.BiasTee,
		})
	case radio.UDP:
		return udp.Open(rest, udp.Options{
			RateHz: o.RateHz, Format: o.Format, Channels: strings.TrimPrefix(o.Channels, "auto"),
		})
	}
	options, err := o.file()
	if err != nil {
		return nil, err
	}
	return file.Open(name, options)
}

// OpenSink opens a stream to transmit into. On an error, ignore the sink.
func OpenSink(name string, o Options) (radio.Sink, error) {
	kind := radio.KindOf(name)
	switch rest := name[len(kind):]; kind {
	case radio.Audio:
		options, err := o.audio(rest)
		if err != nil {
			return nil, err
		}
		return audio.OpenSink(options)
	case radio.Soapy:
		return soapy.OpenSink(o.soapy(rest))
	case radio.Pluto:
		return pluto.OpenSink(rest, o.pluto())
	case radio.RTLTCP, radio.UDP:
		return nil, fmt.Errorf("%s can only receive: %w", name, file.ErrBadOption)
	}
	options, err := o.file()
	if err != nil {
		return nil, err
	}
	return file.Create(name, options)
}

// FileFormat tells what format OpenSink would give a file, without touching the
// file. It reports false where that cannot be told.
func FileFormat(name string, o Options) (radio.Format, bool) {
	o.Format, o.Stdout = cmp.Or(o.Format, filepath.Ext(name)), io.Discard
	if strings.Contains(strings.ToLower(o.Format), "sigmf") {
		o.Format = "cf32"
	}
	sink, err := OpenSink(radio.Stdio, o)
	if err != nil {
		return radio.Format{}, false
	}
	return sink.Format(), sink.Close() == nil
}

// Silence powers down the transmitter of an SDR that another process was using.
func Silence(name string) error {
	kind := radio.KindOf(name)
	switch rest := name[len(kind):]; kind {
	case radio.Pluto:
		return pluto.Silence(rest)
	case radio.Soapy:
		return soapy.Silence(rest)
	}
	return fmt.Errorf("%s is no SDR that can transmit", name)
}
