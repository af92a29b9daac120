package cli

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/report"
)

func (a *app) logCommand() *cobra.Command {
	var flags overrides
	var asADIF, asADX, asJSON bool
	cmd := &cobra.Command{
		Use:   "log",
		Short: "Show the log, and add, correct or export contacts",
		Long: "Print the contacts, stations and messages that the window, station and scan have stored\n" +
			"beside the settings file.",
		Example: "  qomodem log\n  qomodem log --adif > contacts.adi\n  qomodem log add N1CALL --sent 59 --received 57",
		Args:    cobra.NoArgs,
		RunE:    job(func(*cobra.Command, []string) error { return a.showLog(&flags, asADIF, asADX, asJSON) }),
	}
	flags.register(cmd, 0)
	cmd.Flags().BoolVar(&asADIF, "adif", false, "print the contacts as ADIF")
	cmd.Flags().BoolVar(&asADX, "adx", false, "print the contacts as ADX, which keeps names in their own letters")
	registerJSON(cmd, &asJSON)
	cmd.AddCommand(a.contactCommands()...)
	return cmd
}

// startLogged is startEngine for a command that keeps the log. The caller must call closeLog once it has finished
// the engine. A log that cannot be kept is only warned of, since the command has done its own job.
func (a *app) startLogged(config station.Config, flags *overrides) (_ *engine, closeLog func(), _ error) {
	source, s := logbook.Source{Settings: config.Settings, Radio: true}, &config.Settings
	onAir := func(stream settings.Stream) bool { return stream.Name != "" && source.OnAir(stream) }
	path, noHome := flags.file()
	if noHome != nil || !onAir(s.Receive.Stream) && !onAir(s.Transmit.Stream) {
		e, err := startEngine(config)
		return e, func() {}, err
	}
	var e *engine
	folder, finished := logbook.Folder(path), make(chan struct{})
	keeper, damagedLines, unread := logbook.Keep(logbook.KeeperConfig{Folder: folder, OnFailure: func(err error) {
		select {
		case e.events <- event.Problemf("Warning: %v.", err):
		case <-finished:
		}
	}})
	if unread != nil {
		a.logf("Warning: %v.", unread)
	}
	if damagedLines > 0 {
		a.logf("Damaged lines in %s were passed over: %d.", folder, damagedLines)
	}
	closeLog = func() {
		close(finished)
		if err := keeper.Close(); err != nil {
			a.logf("Warning: %v.", err)
		}
	}
	keeper.Follow(source)
	e, err := startEngine(config)
	if err != nil {
		closeLog()
		return nil, nil, err
	}
	// A subscriber misses nothing while the output is stalled.
	e.Subscribe(func(next event.Event) { keeper.Take(next) })
	return e, closeLog, nil
}

func (a *app) showLog(flags *overrides, asADIF, asADX, asJSON bool) error {
	switch {
	case asADIF && asJSON:
		return usagef("give --adif or --json, not both")
	case asADX && (asADIF || asJSON):
		return usagef("give only one of --adif, --adx and --json")
	}
	return a.readLog(flags, func(log logbook.Log) error {
		switch {
		case asADIF:
			return logbook.WriteADIF(a.stdout, log.Contacts)
		case asADX:
			return logbook.WriteADX(a.stdout, log.Contacts)
		}
		err := printContacts(a.stdout, log.Contacts, asJSON)
		if !asJSON {
			return cmp.Or(err, printHeard(a.stdout, log))
		}
		for _, record := range (logbook.Log{Stations: log.Stations, Messages: log.Messages}).Records() {
			err = cmp.Or(err, report.WriteJSON(a.stdout, record))
		}
		return err
	})
}

// readLog has all that can be read of the log printed, even if the rest cannot.
func (a *app) readLog(flags *overrides, show func(logbook.Log) error) error {
	path, err := flags.file()
	if err != nil {
		return err
	}
	folder := logbook.Folder(path)
	log, damagedLines, unread := logbook.Load(folder)
	if damagedLines > 0 {
		a.logf("Damaged lines in %s were passed over: %d.", folder, damagedLines)
	} else if log.Deleted = nil; log.Empty() && unread == nil {
		a.logf("There is nothing in %s yet.", folder)
	}
	return cmp.Or(show(log), unread)
}

func downlinkCell(hz float64) string { return report.When(hz != 0, fmt.Sprintf("%.4f MHz", hz/1e6)) }

// printHeard prints the stations and the messages, to follow the contacts.
func printHeard(w io.Writer, log logbook.Log) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	gap := report.When(len(log.Contacts) > 0, "\n")
	heading := func(rows int, text string) {
		if rows > 0 {
			fmt.Fprintln(table, gap+text)
			gap = "\n"
		}
	}
	heading(len(log.Stations), "HEARD\tUTC\tDOWNLINK\tMODE\tC/N0")
	for _, s := range log.Stations {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%.1f dB-Hz%s\n", s.Call, s.Time.Format(time.DateTime),
			downlinkCell(s.DownlinkHz), s.Mode, s.CN0dB, strings.TrimRight("\t"+s.Locator+" "+s.Name, "\t "))
	}
	heading(len(log.Messages), "FROM\tUTC\tDELIVERY\tMESSAGE")
	for _, m := range log.Messages {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", report.Sender(m.From), m.Time.Format(time.DateTime), m.Delivery,
			m.Text+report.Signal(m.Report()))
	}
	return table.Flush()
}
