package transmit

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/settings"
)

// ErrRefused marks settings under which nothing may or can be transmitted.
var ErrRefused = errors.New("cannot transmit")

// shortestCall is the length of a special-event call sign such as K1A.
const shortestCall = 3

// Setup is where and how to transmit.
type Setup struct {
	settings.Settings
	// Stdout is the sink named "-".
	Stdout io.Writer
	// OpenSink, unless nil, opens a live sink in place of the one that is named.
	OpenSink func() (radio.Sink, error)
	// SinkIsSDR says that OpenSink opens an SDR, which is a radio.Tunable.
	SinkIsSDR bool
	// jobWidthHz is 0 for the width of the mode.
	jobWidthHz float64
	// jobQueue is as radio.Prompt takes it.
	jobQueue time.Duration
}

// For returns the setup for a job's width and queue.
func (s Setup) For(job Job) Setup {
	s.jobWidthHz, s.jobQueue = job.WidthHz(), 0
	if audio, ok := job.(Audio); ok {
		s.jobQueue = audio.queue()
	}
	return s
}

func (s Setup) widthHz() float64 { return cmp.Or(s.jobWidthHz, s.FixedMode().BandwidthHz) }

func (s Setup) kind() radio.Kind { return radio.KindOf(s.Transmit.Name) }

func (s Setup) isSDR() bool { return s.SinkIsSDR || s.kind().IsSDR() }

// CanSteer reports whether the uplink's frequency is the modem's to correct.
func (s Setup) CanSteer() bool { return s.isSDR() }

func (s Setup) live() bool { return s.OpenSink != nil || s.kind() != radio.File }

// OnRadio reports whether the sink is known to lead to an antenna: it is an SDR,
// or a sound card with a PTT or a frequency. Any other may be a mere cable.
func (s Setup) OnRadio() bool {
	keyed := s.Transmit.PTT != "" && s.Transmit.PTT != "none"
	return s.isSDR() || s.live() && (keyed || s.FrequencyHz != 0)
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
	if err := s.CheckStation(); err != nil {
		return err
	}
	if length > 0 && !s.InTime(length) {
		return fmt.Errorf("%w for %v: the time limit is %v (transmit.limit_s)",
			ErrRefused, length.Round(time.Second), s.Transmit.Limit)
	}
	return s.checkBandPlan(s.widthHz())
}

// HasSink reports whether there is anything to transmit into.
func (s Setup) HasSink() bool { return s.Transmit.Name != "" || s.OpenSink != nil }

// CheckStation is the part of Check that holds on every frequency.
func (s Setup) CheckStation() error {
	switch {
	case !s.HasSink():
		return fmt.Errorf("%w: no sink is set (transmit.sink)", ErrRefused)
	case s.OnRadio() && s.Call == "":
		return fmt.Errorf("%w on a radio without a call sign (call)", ErrRefused)
	case s.OnRadio() && (len(s.Call) < shortestCall || !strings.ContainsFunc(s.Call, unicode.IsLetter)):
		return fmt.Errorf("%w on a radio: %q is no call sign (call)", ErrRefused, s.Call)
	case s.isSDR() && s.FrequencyHz == 0:
		return fmt.Errorf("%w with an SDR without a downlink frequency (frequency)", ErrRefused)
	}
	return nil
}

// InTime reports whether a signal of that length keeps to the time limit.
func (s Setup) InTime(length time.Duration) bool {
	return !s.live() || length+s.Transmit.Lead+time.Second <= s.Transmit.Limit
}

func (s Setup) checkBandPlan(widthHz float64) error {
	if !s.OnRadio() || s.FrequencyHz == 0 {
		return nil
	}
	err := qo100.CheckUplink(s.UplinkHz(), widthHz)
	if err == nil && s.isSDR() {
		err = checkLeakage(s.FrequencyHz, s.CentreHz(radio.Format{}), widthHz)
	}
	if err != nil {
		return fmt.Errorf("%w for a downlink of %s: %w", ErrRefused, settings.FormatHz(s.FrequencyHz), err)
	}
	return nil
}

// Advice says why the band plan does not provide for the signal, if it does not.
func (s Setup) Advice() string { return cmp.Or(s.PlaceAdvice(s.widthHz()), s.WidthAdvice()) }

// PlaceAdvice is the part of Advice that is about the frequency, for a signal of a width. It is empty where
// that signal is refused outright.
func (s Setup) PlaceAdvice(widthHz float64) string {
	if !s.OnRadio() || s.FrequencyHz == 0 || s.checkBandPlan(widthHz) != nil {
		return ""
	}
	return qo100.PlaceAdvice(s.FrequencyHz, widthHz)
}

// WidthAdvice is the part of Advice that holds on every frequency.
func (s Setup) WidthAdvice() string {
	if !s.OnRadio() || s.FrequencyHz == 0 {
		return ""
	}
	mode := s.FixedMode()
	return qo100.WidthAdvice(protocols.Of(mode).DataWidthHz(mode))
}

// RiseDB returns what low peaks add to the mean power of a mode.
func (s Setup) RiseDB(mode *modem.Mode) float64 {
	if !s.Transmit.LowPeak {
		return 0
	}
	return mode.LowPeakRiseDB()
}

// CentreHz returns where the signal lies in a sink's stream.
func (s Setup) CentreHz(format radio.Format) float64 {
	switch {
	case s.Transmit.CentreHz != nil:
		return *s.Transmit.CentreHz
	case s.isSDR():
		return oscillatorOffsetHz(s.FrequencyHz, s.widthHz())
	case format.Real:
		return modem.AudioCentreHz
	}
	return 0
}

// oscillatorHz returns where to tune an SDR that transmits errorHz too high.
func (s Setup) oscillatorHz(errorHz float64) float64 {
	return s.UplinkHz() - s.Transmit.ConverterHz - s.CentreHz(radio.Format{}) - errorHz
}

// StoredErrorHz returns how far too high the settings say that the SDR transmits.
func (s Setup) StoredErrorHz() float64 {
	if s.Transmit.UplinkErrorHz == nil || !s.isSDR() {
		return 0
	}
	return *s.Transmit.UplinkErrorHz
}

func (s Setup) fits(format radio.Format, widthHz float64) error {
	halfHz := widthHz / 2
	fromHz, toHz := s.CentreHz(format)-halfHz, s.CentreHz(format)+halfHz
	if lowHz, highHz := format.Band(); !(fromHz >= lowHz && toHz <= highHz) {
		return fmt.Errorf("%w: the signal spans %.0f to %.0f Hz, but the sink holds only %.10g to %.10g Hz at %.10g "+
			"S/s; change the centre (transmit.centre) or the rate (transmit.rate)",
			ErrRefused, fromHz, toHz, lowHz, highHz, format.RateHz)
	}
	if _, err := modem.NewModulator(s.FixedMode(), min(format.RateHz, maxDirectHz)); err != nil {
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
		RateHz: tx.RateHz, Format: tx.Format, Channels: tx.Channels, GainDB: tx.GainDB, Antenna: tx.Antenna,
		Buffer: s.jobQueue / 2, Stdout: s.Stdout,
	}
	if s.isSDR() {
		options.TunedHz = s.oscillatorHz(s.StoredErrorHz())
	}
	if !s.live() {
		if format, ok := endpoint.FileFormat(tx.Name, options); ok {
			if err := s.fits(format, s.widthHz()); err != nil {
				return nil, err
			}
		}
	}
	return endpoint.OpenSink(tx.Name, options)
}
