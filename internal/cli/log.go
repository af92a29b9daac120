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
	var asADIF, asJSON bool
	cmd := &cobra.Command{
		Use:   "log",
		Short: "Show the log, or export its contacts",
		Long: "Print the contacts, stations and messages that the window, station and scan have stored\n" +
			"beside the settings file.",
		Example: "  qomodem log\n  qomodem log --adif > contacts.adi",
		Args:    cobra.NoArgs,
		RunE:    job(func(*cobra.Command, []string) error { return a.showLog(&flags, asADIF, asJSON) }),
	}
	flags.register(cmd, 0)
	cmd.Flags().BoolVar(&asADIF, "adif", false, "print the contacts as ADIF")
	registerJSON(cmd, &asJSON)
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

func (a *app) showLog(flags *overrides, asADIF, asJSON bool) error {
	if asADIF && asJSON {
		return usagef("give --adif or --json, not both")
	}
	path, err := flags.file()
	if err != nil {
		return err
	}
	folder := logbook.Folder(path)
	// What can be read is still printed.
	log, damagedLines, unread := logbook.Load(folder)
	if damagedLines > 0 {
		a.logf("Damaged lines in %s were passed over: %d.", folder, damagedLines)
	} else if log.Empty() && unread == nil {
		a.logf("There is nothing in %s yet.", folder)
	}
	switch {
	case asADIF:
		err = logbook.WriteADIF(a.stdout, log.Contacts)
	case asJSON:
		for _, record := range log.Records() {
			err = cmp.Or(err, report.WriteJSON(a.stdout, record))
		}
	default:
		err = printLog(a.stdout, log)
	}
	return cmp.Or(err, unread)
}

func printLog(w io.Writer, log logbook.Log) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	gap := ""
	heading := func(rows int, text string) {
		if rows > 0 {
			fmt.Fprintln(table, gap+text)
			gap = "\n"
		}
	}
	signal := func(call string, at time.Time, downlinkHz float64, mode string, cn0dB float64, o logbook.Operator) {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%.1f dB-Hz%s\n", call, at.Format(time.DateTime),
			report.When(downlinkHz != 0, fmt.Sprintf("%.4f MHz", downlinkHz/1e6)), mode, cn0dB,
			strings.TrimRight("\t"+o.Locator+" "+o.Name, "\t "))
	}
	heading(len(log.Contacts), "CONTACT\tUTC\tDOWNLINK\tMODE\tC/N0")
	for _, c := range log.Contacts {
		signal(c.Call, c.Start, c.DownlinkHz, c.Mode, c.CN0dB, c.Operator)
	}
	heading(len(log.Stations), "HEARD\tUTC\tDOWNLINK\tMODE\tC/N0")
	for _, s := range log.Stations {
		signal(s.Call, s.Time, s.DownlinkHz, s.Mode, s.CN0dB, s.Operator)
	}
	heading(len(log.Messages), "FROM\tUTC\tDELIVERY\tMESSAGE")
	for _, m := range log.Messages {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", report.Sender(m.From), m.Time.Format(time.DateTime), m.Delivery,
			m.Text+report.Signal(m.Report()))
	}
	return table.Flush()
}
