package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"

	"github.com/adrg/xdg"
	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/support"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// RunDesktop carries out the command line of the desktop application, and returns
// its exit status. show runs the window, and calls start once it is up.
func RunDesktop(args []string, stdout, stderr io.Writer, show func(d *desk.Desk, start func() error) error) int {
	a := &app{stdout: stdout, stderr: stderr, journal: support.UserJournal()}
	var flags overrides
	var log bool
	cmd := &cobra.Command{
		Use:   "qomodem-gui [flags] [SOURCE]",
		Short: "The desktop application of qomodem",
		Long: "Open the window, and listen to SOURCE or else to the radio in the settings. The flags\n" +
			"that describe a source go with SOURCE.\n" + sourceHelp,
		Args: cobra.MaximumNArgs(1),
		RunE: job(func(_ *cobra.Command, args []string) error { return a.desktop(&flags, args, log, show) }),
	}
	flags.register(cmd, listening|settings.Naming|settings.Tracking)
	cmd.Flags().Lookup("profile").Usage = "switch to the profile `NAME`"
	cmd.Flags().BoolVar(&log, "log", false, "also print messages, files and other satellites' frames")
	return a.execute(context.Background(), cmd, args)
}

func (a *app) desktop(flags *overrides, sources []string, log bool, show func(*desk.Desk, func() error) error) error {
	if len(sources) > 0 && sources[0] == stdio {
		return usagef("the window cannot listen to standard input")
	}
	if runtime.GOOS == "linux" && os.Getenv("DISPLAY") == "" {
		return errors.New("there is no display (DISPLAY is not set); the command line works without one")
	}
	path, err := flags.file()
	if err != nil {
		return err
	}
	if flags.profile != "" {
		if err := useProfile(path, flags.profile); err != nil {
			return err
		}
	}
	d := desk.Open(path, xdg.UserDirs.Documents)
	d.KeepNotices(a.journal)
	if log {
		d.OnEvent = func(e event.Event) {
			if frame, ok := e.(event.Frame); (!ok || frame.Kind == modem.KindTelemetry) && report.Describe(e) != "" {
				fmt.Fprintln(a.stdout, report.Describe(e))
			}
		}
	}
	err = show(d, func() error { return startDesk(d, d.Snapshot().Settings, flags, sources) })
	return errors.Join(err, d.Close())
}

func startDesk(d *desk.Desk, s settings.Settings, flags *overrides, sources []string) error {
	if len(sources) == 0 && flags.namesSatellite() {
		return chooseAtStart(d, s, flags)
	}
	if len(sources) == 0 {
		if s.Receive.Name == "" && s.Transmit.Name == "" {
			return nil
		}
		return d.Devices.UseRadio()
	}
	s.UseSource(sources[0])
	if radio.KindOf(sources[0]) == radio.File && s.Receive.Receiving() == "" {
		s.Receive.Mode = modem.Any().Name
	}
	if err := flags.apply(&s); err != nil {
		return err
	}
	if radio.KindOf(sources[0]) != radio.File {
		return d.Devices.Listen(s)
	}
	return d.Player.Play(s)
}

// chooseAtStart starts the radio, if there is one, and then chooses a satellite as the operator would.
func chooseAtStart(d *desk.Desk, s settings.Settings, flags *overrides) error {
	if err := flags.apply(&s); err != nil {
		return err
	}
	found, err := s.Satellite()
	if err == nil && s.Receive.Name != "" {
		err = d.Devices.UseRadio()
	}
	if err != nil {
		return err
	}
	return d.Tuning.ChooseSatellite(desk.Satellite{Name: found.Name, Mode: s.Receive.Mode, DownlinkHz: s.DownlinkHz()})
}
