package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// What the commands that only listen, and those that transmit, take flags for.
const (
	listening    = settings.Input | settings.Decoding | settings.Tuning | settings.Dial
	transmitting = settings.Output | settings.Keying | settings.Dial
)

// overrides are the settings that a command's flags change.
type overrides struct {
	path, profile string
	cmd           *cobra.Command
	// warned is set once doubts about the settings have been told.
	warned bool
	flags  []*settingFlag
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

// register adds a flag for each setting of some uses. In a command with both a source
// and a sink, those that describe one of them get a prefix.
func (o *overrides) register(cmd *cobra.Command, uses settings.Use) {
	set := cmd.Flags()
	set.StringVar(&o.path, "config", "", "read settings from file `F` instead of the usual one")
	o.cmd = cmd
	if uses != 0 {
		o.registerProfile("use the radio of the profile `NAME` this time; see 'qomodem profiles'")
	}
	duplex := uses&settings.Input != 0 && uses&settings.Output != 0
	for _, field := range new(settings.Default()).Fields() {
		name := field.Flag
		switch {
		case field.Use&uses == 0:
			continue
		case duplex && field.Use&(settings.Input|settings.Decoding) != 0:
			name = "rx-" + name
		case duplex && field.Use == settings.Output:
			name = "tx-" + name
		}
		value := &settingFlag{field: field}
		if flag := set.VarPF(value, name, "", field.Help); field.IsBool() {
			flag.NoOptDefVal = "true"
		}
		o.flags = append(o.flags, value)
	}
	for _, name := range []string{"rate", "channels", "freq"} {
		if duplex {
			both := bothFlags{set.Lookup("rx-" + name).Value, set.Lookup("tx-" + name).Value}
			set.Var(both, name, "one `VALUE` for both --rx-"+name+" and --tx-"+name)
		}
	}
}

func (o *overrides) registerProfile(help string) {
	o.cmd.Flags().StringVar(&o.profile, "profile", "", help)
}

// nameFlags adds to each setting in a message the flag that a command has for it.
func nameFlags(cmd *cobra.Command, message string) string {
	return settings.Rename(message, func(field settings.Field) string {
		name := field.Key
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if value, ok := flag.Value.(*settingFlag); ok && value.field.Key == field.Key {
				name += ", or --" + flag.Name
			}
		})
		return name
	})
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
		s, err = o.read(path)
		if err != nil && (o.path != "" || !errors.Is(err, fs.ErrNotExist)) {
			return s, err
		}
	}
	prepare(&s)
	err := o.apply(&s)
	o.warn(&s)
	return s, err
}

// read is settings.Load, with the radio of the profile that is asked for.
func (o *overrides) read(path string) (settings.Settings, error) {
	if o.profile == "" {
		return settings.Load(path)
	}
	profile, err := findProfile(path, o.profile)
	if err != nil {
		return settings.Default(), err
	}
	return settings.LoadProfile(path, profile.ID)
}

// warn tells of values that are probably not what was meant.
func (o *overrides) warn(s *settings.Settings) {
	if o.warned || o.cmd == nil {
		return
	}
	for _, doubt := range s.Doubts() {
		o.warned = true
		fmt.Fprintln(o.cmd.ErrOrStderr(), "Warning: "+nameFlags(o.cmd, doubt))
	}
}

func (o *overrides) given(key string) bool {
	return slices.ContainsFunc(o.flags, func(f *settingFlag) bool { return f.given && f.field.Key == key })
}

func (o *overrides) namesSatellite() bool {
	return slices.ContainsFunc(o.flags, func(f *settingFlag) bool {
		return f.field.Key == "receive.satellite" && f.field.String() != ""
	})
}

// apply lets a flag that names a satellite or a mode replace all that the file says of what to receive.
func (o *overrides) apply(s *settings.Settings) error {
	if o.given("receive.mode") {
		s.Receive.Satellite = ""
	}
	if o.namesSatellite() {
		s.Receive.Mode, s.Receive.CentreHz = "", nil
		if kind := radio.KindOf(s.Receive.Name); kind.IsSDR() || kind == radio.File {
			s.FrequencyHz = 0
		}
	}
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

// bothFlags sets two flags at once.
type bothFlags struct {
	pflag.Value
	other pflag.Value
}

func (b bothFlags) Set(text string) error { return cmp.Or(b.Value.Set(text), b.other.Set(text)) }
