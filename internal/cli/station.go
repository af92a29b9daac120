package cli

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/receive"
)

type stationFlags struct {
	overrides
	source, sink, pluto, record string
	asJSON                      bool
}

func (a *app) stationCommand() *cobra.Command {
	var flags stationFlags
	cmd := &cobra.Command{
		Use:   "station [flags]",
		Short: "Run a full-duplex station: chat, files, SSB and KISS",
		Long: "Listen and transmit at once. Each line of standard input is a chat message, or a\ncommand:\n\n" + commandHelp() +
			"\nAt the end of standard input the station runs on, until it is interrupted.\n" + sourceHelp + "\n" + sinkHelp,
		Example: "  qomodem station --call N0CALL --source audio:USB --sink audio:USB --ptt rigctld://localhost\n" +
			"  qomodem station --source rtltcp://localhost:1234 --frequency 10489.62M --lnb-offset 9750M --json </dev/null",
		Args: cobra.NoArgs,
		RunE: job(func(cmd *cobra.Command, _ []string) error { return a.station(cmd.Context(), &flags) }),
	}
	flags.register(cmd, listening|settings.Naming|settings.Tracking|transmitting|settings.Saving|settings.Sending|
		settings.Running|settings.Showing)
	cmd.Flags().StringVar(&flags.source, "source", "", "the `SOURCE` to listen to")
	cmd.Flags().StringVar(&flags.sink, "sink", "", "the `SINK` to transmit into")
	registerPluto(cmd, &flags.pluto)
	cmd.MarkFlagsMutuallyExclusive("pluto", "source")
	cmd.MarkFlagsMutuallyExclusive("pluto", "sink")
	registerRecord(cmd, &flags.record)
	registerJSON(cmd, &flags.asJSON)
	return cmd
}

func (a *app) stationSettings(f *stationFlags) (settings.Settings, error) {
	if name := settings.PlutoName(f.pluto); name != "" {
		f.source, f.sink = name, name
	}
	s, err := f.load(func(s *settings.Settings) {
		if f.source != "" {
			s.UseSource(f.source)
		}
		if f.sink != "" {
			a.useSink(s, f.sink)
		}
	})
	switch {
	case err != nil:
	case s.Receive.Name == "" && s.Transmit.Name == "":
		err = usagef("the station needs --source, --sink or both, or those in its settings; see 'qomodem devices'")
	case s.Receive.Name == stdio || s.Transmit.Name == stdio:
		err = usagef("the station needs standard input and output for itself")
	default:
		err = a.refuseOverwrite(s.Receive.Name, s.Transmit.Name)
	}
	return s, err
}

func (a *app) station(ctx context.Context, flags *stationFlags) error {
	config, err := a.stationSettings(flags)
	if err != nil {
		return err
	}
	if err := a.introduceSatellite(&config); err != nil {
		return err
	}
	// The transmitter in the file belongs with the frequency in the file.
	listenOnly := flags.namesSatellite() && flags.sink == "" && config.Transmit.Name != ""
	if listenOnly {
		a.logf("With --satellite, the station only listens unless it is given --sink.")
	}
	// A source or a port keeps the station running after its input has ended.
	runsOn := cmp.Or(config.Receive.Name, config.KISS, config.TCI, config.CAT) != ""
	s := &session{asJSON: flags.asJSON, sourceEnded: !runsOn}
	path, _ := flags.file() // Without a home folder, the uplink's error is only shown.
	if path != "" {
		s.logFolder = logbook.Folder(path)
	}
	start := station.Config{
		Settings: config, SettingsPath: path, Record: flags.record, Scan: receive.ScanBeside, ListenOnly: listenOnly,
	}
	page, err := a.openPage(&start)
	if err != nil {
		return err
	}
	defer page.close()
	var closeLog func()
	s.station, closeLog, err = a.startLogged(start, &flags.overrides)
	if err != nil {
		return err
	}
	defer closeLog()
	page.follow(s.station.Station, nil)
	// Stopping must not wait for a terminal that is stalled.
	defer context.AfterFunc(ctx, s.station.Stop)()
	s.console, s.app = a.openConsole()
	defer s.console.close()
	s.app.logf("Station is up. /help lists the commands.")
	err = s.run(ctx)
	switch {
	case errors.Is(err, errInterrupted):
		return s.station.finish(s.print)
	case err != nil:
		return cmp.Or(err, s.station.finish(ignore))
	}
	return cmp.Or(s.station.finish(s.print), s.outcome())
}
