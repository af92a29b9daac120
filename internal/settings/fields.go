package settings

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/ladder"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/radio/ptt"
	"github.com/qomodem/qomodem/legacy"
)

// Field is one setting.
type Field struct {
	// Key is its dotted name in the file.
	Key string
	// Help describes it. A word in back quotes names the value.
	Help string
	value
}

// String returns the field's value as text; empty means unset.
func (f Field) String() string { return f.get() }

// IsBool reports whether the value is true or false.
func (f Field) IsBool() bool { return f.isBool }

// Set changes the settings that the field came from. Its error names the key.
func (f Field) Set(text string) error {
	if err := f.set(strings.TrimSpace(text)); err != nil {
		return fmt.Errorf("%s: %w", f.Key, err)
	}
	return nil
}

// Field returns the field of a key.
func (s *Settings) Field(key string) (Field, error) {
	fields := s.Fields()
	if i := slices.IndexFunc(fields, func(f Field) bool { return f.Key == key }); i >= 0 {
		return fields[i], nil
	}
	return Field{}, fmt.Errorf("%q is not a setting", key)
}

// Set changes one setting, given as text.
func (s *Settings) Set(key, text string) error {
	field, err := s.Field(key)
	if err != nil {
		return err
	}
	return field.Set(text)
}

const (
	maxFrequencyHz = 300e9
	// maxUplinkErrorHz is 100 ppm at 2.4 GHz, four times what a Pluto's crystal may be off.
	maxUplinkErrorHz = 240e3
)

// Fields returns every setting, in the order of the file.
func (s *Settings) Fields() []Field {
	rx, tx := &s.Receive, &s.Transmit
	return slices.Concat([]Field{
		{"call", "your call sign `CALL`, sent in every transmission", text(&s.Call, link.ParseCall)},
		{"mode", "transmit in mode `M`; auto or auto-rig lets a station choose by its echo", text(&s.Mode, transmitMode)},
		{"auto_margin_db", "with mode auto, keep this margin in `DB`", number(0, 20).at(&s.AutoMarginDB)},
		{"frequency", "centre of the signal on the downlink, in `HZ`, as in 10489.62M", hertz(100e3, maxFrequencyHz).unsetAtZero(&s.FrequencyHz)},
		{"kiss", "serve KISS on this `PORT` of the loopback interface, or on HOST:PORT", text(&s.KISS, nil)},

		{"files.save_dir", "save received files in folder `DIR`", text(&s.Files.SaveDir, notEmpty)},
		{"files.disk_cap_mb", "let the save folder grow to `MB` megabytes", number(1, 1e9).at(&s.Files.DiskCapMB)},
		{"files.redundancy_percent", "add this `PERCENT` of parity to a file that is sent", number(0, 100).at(&s.Files.RedundancyPercent)},

		{"receive.source", "the `SOURCE` to listen to", text(&rx.Name, nil)},
		{"receive.mode", "decode only mode `M` (default: all of qomodem's own)", text(&rx.Mode, receiveMode)},
	}, rx.fields("receive.", "search within 1 kHz of this centre in `HZ` (default: the whole input)"), []Field{
		{"receive.lnb_offset", "oscillator of the LNB in `HZ`, as in 9750M", hertz(-maxFrequencyHz, maxFrequencyHz).unsetAtZero(&rx.ConverterHz)},
		{"receive.beacon_lock", "with an SDR on QO-100, take out the LNB's error by the middle beacon", boolean(&rx.BeaconLock)},
		{"receive.doppler", "with an SDR, take Doppler tuning from Gpredict on this `PORT`, usually 4532", text(&rx.Doppler, nil)},
		{"receive.ppm", "with rtl_tcp, the error of the dongle's crystal in `PPM`", number(-1000, 1000).at(&rx.PPM)},
		{"receive.bias_tee", "with rtl_tcp, put the dongle's bias voltage on its antenna port", boolean(&rx.BiasTee)},

		{"transmit.sink", "the `SINK` to transmit into", text(&tx.Name, nil)},
	}, tx.fields("transmit.", "centre of the signal in `HZ` (default: 1500 in audio, 0 in I/Q)"), []Field{
		{"transmit.upconverter_offset", "what the upconverter adds, in `HZ`", hertz(-maxFrequencyHz, maxFrequencyHz).unsetAtZero(&tx.ConverterHz)},
		{"transmit.uplink_error", "how many `HZ` too high the SDR transmits, as a station's /find measures it", hertz(-maxUplinkErrorHz, maxUplinkErrorHz).optional(&tx.UplinkErrorHz)},
		{"transmit.hold_uplink", "once the uplink's error is known, follow its drift by the echo", boolean(&tx.HoldUplink)},
		{"transmit.level_db", "level of the signal in `DB`, from -60 to 0", number(-60, 0).at(&tx.LevelDB)},
		{"transmit.ptt", "key by `METHOD`: none, rigctld://HOST:PORT[/data], pluto://HOST/gpoN, rts:DEVICE or dtr:DEVICE", text(&tx.PTT, pttMethod)},
		{"transmit.lead_ms", "wait `MS` milliseconds between keying and the signal", number(0, 5000).duration(&tx.Lead, time.Millisecond)},
		{"transmit.tail_ms", "wait `MS` milliseconds between the signal and unkeying", number(0, 5000).duration(&tx.Tail, time.Millisecond)},
		{"transmit.limit_s", "end any live transmission after this many `SECONDS`", number(1, 86400).duration(&tx.Limit, time.Second)},
	})
}

func (s *Stream) fields(prefix, centreHelp string) []Field {
	return []Field{
		{prefix + "rate", "sample rate in `HZ`, where the stream does not give it", hertz(100, 100e6).unsetAtZero(&s.RateHz)},
		{prefix + "format", "sample `TYPE`, in place of a file's extension: wav, cf32, cs16, cu8, s16, ...", text(&s.Format, nil)},
		{prefix + "channels", "`USE` of two channels: iq, left, right or auto", text(&s.Channels, oneOf("auto", "iq", "left", "right"))},
		{prefix + "centre", centreHelp, hertz(-50e6, 50e6).optional(&s.CentreHz)},
		{prefix + "gain_db", "gain of an SDR in `DB`", number(-100, 150).optional(&s.GainDB)},
		{prefix + "antenna", "antenna port of an SDR, by `NAME`", text(&s.Antenna, nil)},
	}
}

func notEmpty(s string) (string, error) {
	if s == "" {
		return "", errors.New("it cannot be empty")
	}
	return s, nil
}

func pttMethod(s string) (string, error) { return s, ptt.Check(s) }

func transmitMode(name string) (string, error) {
	if lower := strings.ToLower(name); ladder.Named(lower) != nil {
		return lower, nil
	}
	if _, ok := legacy.ModeByName(name); ok {
		return "", fmt.Errorf("%s can only be received", name)
	}
	mode, err := apsk.ModeByName(name)
	if err != nil {
		return "", err
	}
	return mode.Name(), nil
}

func receiveMode(name string) (string, error) {
	if name == "" {
		return "", nil
	}
	if mode, ok := legacy.ModeByName(name); ok {
		return mode.Name, nil
	}
	if mode, err := apsk.ModeByName(name); err == nil {
		return mode.Name(), nil
	}
	return "", fmt.Errorf("no mode is named %q; 'qomodem modes' lists them", name)
}
