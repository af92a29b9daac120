package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// flagNames maps the names of flags to the keys of the settings they override.
type flagNames map[string]string

var (
	receiveFlags = flagNames{
		"frequency": "frequency", "lnb-offset": "receive.lnb_offset", "beacon-lock": "receive.beacon_lock", "doppler": "receive.doppler",
		"ppm": "receive.ppm", "bias-tee": "receive.bias_tee",
	}
	savingFlags   = flagNames{"save-dir": "files.save_dir", "disk-cap": "files.disk_cap_mb", "kiss": "kiss"}
	transmitFlags = flagNames{
		"call": "call", "mode": "mode", "frequency": "frequency", "upconverter-offset": "transmit.upconverter_offset",
		"level": "transmit.level_db", "ptt": "transmit.ptt", "ptt-lead": "transmit.lead_ms", "ptt-tail": "transmit.tail_ms",
		"time-limit": "transmit.limit_s", "uplink-error": "transmit.uplink_error",
	}
	sendingFlags = flagNames{"redundancy": "files.redundancy_percent"}
)

// streamFlags describe the stream of one section of the settings. A command with
// two streams gives each a prefix.
func streamFlags(prefix, section string) flagNames {
	return flagNames{
		prefix + "rate": section + ".rate", prefix + "format": section + ".format", prefix + "channels": section + ".channels",
		prefix + "freq": section + ".centre", prefix + "gain": section + ".gain_db", prefix + "antenna": section + ".antenna",
	}
}

// overrides are the settings that a command's flags change.
type overrides struct {
	path  string
	flags []*settingFlag
}

// settingFlag is a pflag.Value that checks its text, and keeps it for later.
type settingFlag struct {
	field settings.Field // of scratch settings
	given bool
}

func (f *settingFlag) String() string {
	if f.field.String() == "0" {
		return ""
	}
	return f.field.String()
}

func (f *settingFlag) Type() string {
	if f.field.IsBool() {
		return "bool"
	}
	return "string"
}

func (f *settingFlag) Set(text string) error {
	f.given = true
	return f.field.Set(text)
}

func (o *overrides) register(cmd *cobra.Command, groups ...flagNames) {
	cmd.Flags().StringVar(&o.path, "config", "", "read settings from file `F` instead of the usual one")
	for _, group := range groups {
		for name, key := range group {
			if cmd.Flags().Lookup(name) != nil {
				continue
			}
			field, err := new(settings.Default()).Field(key)
			if err != nil {
				panic(err) // The tables above are wrong.
			}
			value := &settingFlag{field: field}
			if flag := cmd.Flags().VarPF(value, name, "", field.Help); field.IsBool() {
				flag.NoOptDefVal = "true"
			}
			o.flags = append(o.flags, value)
		}
	}
}

// file returns the path of the settings file.
func (o *overrides) file() (string, error) {
	if o.path != "" {
		return o.path, nil
	}
	return settings.DefaultPath()
}

// load reads the settings file, lets prepare name the streams, and applies the flags.
func (o *overrides) load(prepare func(*settings.Settings)) (settings.Settings, error) {
	s := settings.Default()
	if path, err := o.file(); err == nil {
		if s, err = settings.Load(path); err != nil && (o.path != "" || !errors.Is(err, fs.ErrNotExist)) {
			return s, err
		}
	}
	prepare(&s)
	return s, o.apply(&s)
}

func (o *overrides) apply(s *settings.Settings) error {
	for _, flag := range o.flags {
		if flag.given {
			if err := s.Set(flag.field.Key, flag.field.String()); err != nil {
				return usageError{err}
			}
		}
	}
	return nil
}

// explain makes wrong usage of the errors that a flag can cure.
func explain(err error) error {
	switch {
	case errors.Is(err, file.ErrNoRate):
		return inputError{fmt.Errorf("%w; give it with --rate", err)}
	case errors.Is(err, file.ErrUnknownFormat):
		return inputError{fmt.Errorf("%w; choose one with --format", err)}
	case errors.Is(err, file.ErrBadOption), errors.Is(err, receive.ErrSettings), errors.Is(err, transmit.ErrRefused):
		return usageError{err}
	}
	return err
}

// registerDuplex adds the flags of a command that has both a source and a sink.
func (o *overrides) registerDuplex(cmd *cobra.Command, more ...flagNames) {
	o.register(cmd, append(more, streamFlags("rx-", "receive"), streamFlags("tx-", "transmit"), receiveFlags, transmitFlags)...)
	for _, name := range []string{"rate", "channels", "freq"} {
		both := bothFlags{cmd.Flags().Lookup("rx-" + name).Value, cmd.Flags().Lookup("tx-" + name).Value}
		cmd.Flags().Var(both, name, "one `VALUE` for both --rx-"+name+" and --tx-"+name)
	}
}

// bothFlags sets two flags at once.
type bothFlags struct {
	pflag.Value
	other pflag.Value
}

func (b bothFlags) Set(text string) error { return cmp.Or(b.Value.Set(text), b.other.Set(text)) }
