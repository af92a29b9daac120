package cli

import (
	"errors"
	"io/fs"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
)

func (a *app) settingsCommand() *cobra.Command {
	var flags overrides
	var pluto string
	cmd := &cobra.Command{
		Use:     "settings [KEY=VALUE]...",
		Short:   "Show or change the settings file",
		Long:    "With no argument, print every setting with its meaning. Otherwise change the file.",
		Example: "  qomodem settings call=N0CALL receive.source=audio:USB frequency=10489.62M",
		RunE:    job(func(_ *cobra.Command, args []string) error { return a.settings(&flags, pluto, args) }),
	}
	flags.register(cmd, 0)
	flags.registerProfile("show or change the profile `NAME`, and not the one in use")
	registerPluto(cmd, &pluto)
	return cmd
}

func registerPluto(cmd *cobra.Command, address *string) {
	cmd.Flags().StringVar(address, "pluto", "", "use the ADALM-Pluto at `ADDRESS` as both the source and the sink")
}

func (a *app) settings(flags *overrides, pluto string, changes []string) error {
	path, err := flags.file()
	if err != nil {
		return err
	}
	s, err := flags.read(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	defer flags.warn(&s)
	if len(changes) == 0 && pluto == "" {
		a.logf("The settings file is %s.", path)
		_, err := a.stdout.Write(s.Marshal())
		return err
	}
	before := s
	if name := settings.PlutoName(pluto); name != "" {
		if old := s.Transmit.Name; old != "" && radio.KindOf(old) != radio.Pluto {
			return usagef("this profile transmits through %s; give the Pluto its own with 'qomodem profiles new NAME'", old)
		}
		s.Transmit.PTT = settings.MovePTT(s.Transmit.PTT, s.Transmit.Name, name)
		s.Receive.Name, s.Transmit.Name = name, name
	}
	for _, change := range changes {
		key, value, ok := strings.Cut(change, "=")
		if !ok {
			return usagef("%q is not KEY=VALUE", change)
		}
		if err := s.Set(key, value); err != nil {
			return usageError{err}
		}
	}
	if s.Receive.Satellite != before.Receive.Satellite {
		if err := a.introduceSatellite(&s); err != nil {
			return err
		}
		if s.Receive.Satellite != "" && s.FrequencyHz != 0 {
			a.logf("An SDR stays on %s until you unset that with frequency=", settings.FormatHz(s.FrequencyHz))
		}
	}
	if err := s.Save(path); err != nil {
		return err
	}
	a.logf("Saved %s.", path)
	return nil
}
