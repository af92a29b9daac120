package transmit

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/settings"
)

// ErrRefused marks settings under which nothing may or can be transmitted.
var ErrRefused = errors.New("cannot transmit")

// oscillatorOffsetHz is how far above an SDR's oscillator the signal goes, clear
// of its leakage and of the DC correction.
const oscillatorOffsetHz = 20e3

// shortestCall is the length of a special-event call sign such as K1A.
const shortestCall = 3

// Setup is where and how to transmit.
type Setup struct {
	settings.Settings
	// Stdout is the sink named "-".
	Stdout io.Writer
	// OpenSink, unless nil, opens a live sink in place of the one that is named.
	OpenSink func() (radio.Sink, error)
}

func (s Setup) kind() endpoint.Kind { return endpoint.KindOf(s.Transmit.Name) }

func (s Setup) live() bool { return s.OpenSink != nil || s.kind() != endpoint.File }

// OnRadio reports whether the sink is known to lead to an antenna: it is an SDR,
// or a sound card with a PTT or a frequency. Any other may be a mere cable.
func (s Setup) OnRadio() bool {
	keyed := s.Transmit.PTT != "" && s.Transmit.PTT != "none"
	return s.kind().IsSDR() || s.live() && (keyed || s.FrequencyHz != 0)
}

// UplinkHz returns the centre of the signal on the uplink, or 0 if that is unknown.
func (s Setup) UplinkHz() float64 {
	if s.FrequencyHz == 0 {
		return 0
	}
	return s.FrequencyHz - qo100.TranslationHz
}

// Check says why a transmission of the given length is not allowed, if it is not.
func (s Setup) Check(length time.Duration) error {
	switch {
	case s.Transmit.Name == "" && s.OpenSink == nil:
		return fmt.Errorf("%w: no sink is set (transmit.sink)", ErrRefused)
	case s.OnRadio() && s.Call == "":
		return fmt.Errorf("%w on a radio without a call sign (call, or --call)", ErrRefused)
	case s.OnRadio() && (len(s.Call) < shortestCall || !strings.ContainsFunc(s.Call, unicode.IsLetter)):
		return fmt.Errorf("%w on a radio: %q is no call sign (call, or --call)", ErrRefused, s.Call)
	case s.kind().IsSDR() && s.FrequencyHz == 0:
		return fmt.Errorf("%w with an SDR without a downlink frequency (frequency, or --frequency)", ErrRefused)
	case s.live() && length+s.Transmit.Lead+time.Second > s.Transmit.Limit && length > 0:
		return fmt.Errorf("%w for %v: the time limit is %v (transmit.limit_s)", ErrRefused, length.Round(time.Second), s.Transmit.Limit)
	}
	if s.OnRadio() && s.FrequencyHz != 0 {
		if err := qo100.CheckUplink(s.UplinkHz(), apsk.DefaultMode().BandwidthHz()); err != nil {
			return fmt.Errorf("%w for a downlink of %s: %w", ErrRefused, settings.FormatHz(s.FrequencyHz), err)
		}
	}
	return nil
}

// Advice says why the band plan does not provide for the signal, if it does not.
func (s Setup) Advice() string {
	if !s.OnRadio() || s.FrequencyHz == 0 {
		return ""
	}
	return qo100.Advice(s.FrequencyHz, apsk.DefaultMode().BandwidthHz())
}

// Probe opens and closes a device, to find a mistake before anything is sent.
func (s Setup) Probe() error {
	if !s.live() || s.kind().IsSDR() && s.Check(0) != nil {
		return nil
	}
	sink, err := s.openSink()
	if err != nil {
		return err
	}
	return errors.Join(s.fits(sink.Format()), sink.Close())
}

// CentreHz returns where the signal lies in a sink's stream.
func (s Setup) CentreHz(format radio.Format) float64 {
	switch {
	case s.Transmit.CentreHz != nil:
		return *s.Transmit.CentreHz
	case s.kind().IsSDR():
		return oscillatorOffsetHz
	case format.Real:
		return apsk.AudioCentreHz
	}
	return 0
}

func (s Setup) fits(format radio.Format) error {
	halfHz := apsk.DefaultMode().BandwidthHz() / 2
	fromHz, toHz := s.CentreHz(format)-halfHz, s.CentreHz(format)+halfHz
	if lowHz, highHz := format.Band(); !(fromHz >= lowHz && toHz <= highHz) {
		return fmt.Errorf("%w: the signal spans %.0f to %.0f Hz, but the sink holds only %.10g to %.10g Hz at %.10g S/s; change --freq or --rate",
			ErrRefused, fromHz, toHz, lowHz, highHz, format.RateHz)
	}
	if _, err := apsk.NewModulator(min(format.RateHz, maxDirectHz)); err != nil {
		return fmt.Errorf("%w: %w", ErrRefused, err)
	}
	return nil
}

// openSink leaves an existing file alone unless it will hold the signal.
func (s Setup) openSink() (radio.Sink, error) {
	if s.OpenSink != nil {
		return s.OpenSink()
	}
	tx := s.Transmit
	options := endpoint.Options{
		RateHz: tx.RateHz, Format: tx.Format, Channels: tx.Channels, GainDB: tx.GainDB, Antenna: tx.Antenna, Stdout: s.Stdout,
	}
	if s.kind().IsSDR() {
		options.TunedHz = s.UplinkHz() - tx.ConverterHz - s.CentreHz(radio.Format{})
	}
	if !s.live() {
		if format, ok := endpoint.FileFormat(tx.Name, options); ok && s.fits(format) != nil {
			return nil, s.fits(format)
		}
	}
	return endpoint.OpenSink(tx.Name, options)
}
