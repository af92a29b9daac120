package cli

import (
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// channelFlags are for a tuned channel, which scan does not have.
var channelFlags = []string{"freq", "monitor", "listen", "filter", "volume", "agc"}

type scanFlags struct {
	listen listenFlags
	asJSON bool
}

func (a *app) scanCommand() *cobra.Command {
	flags := scanFlags{listen: listenFlags{wait: true}}
	cmd := &cobra.Command{
		Use:   "scan [flags] SOURCE",
		Short: "Decode every station on the transponder at once",
		Long: "Decode all of FT8, FT4, SSTV, " + protocols.Names("and") + " in a wide SOURCE, and the beacons.\n" +
			"Print the chat, save files and pictures, and keep the log. Name voice, CW and the rest.\n" +
			"An SDR is tuned to QO-100, unless --frequency names another band.\n" + sourceHelp,
		Example: "  qomodem scan --lnb-offset 9750M rtltcp://localhost:1234\n  qomodem scan --json transponder.sigmf-data",
		Args:    oneArg("SOURCE"),
		RunE:    job(func(cmd *cobra.Command, args []string) error { return a.scanBand(cmd.Context(), args[0], &flags) }),
	}
	flags.listen.registerUses(cmd, listening&^settings.Decoding|settings.Saving|settings.Showing)
	for _, name := range channelFlags {
		cmd.Flags().Lookup(name).Hidden = true
	}
	flags.listen.registerStartTime(cmd)
	registerJSON(cmd, &flags.asJSON)
	return cmd
}

func (a *app) scanBand(ctx context.Context, source string, flags *scanFlags) error {
	s, err := flags.listen.settings(source)
	if err != nil {
		return err
	}
	for _, name := range channelFlags {
		if a.cmd.Flags().Changed(name) {
			a.logf("Ignoring --%s: scan has no tuned channel, as rx has.", name)
		}
	}
	s.Receive.CentreHz, s.Receive.Monitor = nil, ""
	if radio.KindOf(source).IsSDR() && s.FrequencyHz == 0 {
		s.FrequencyHz = qo100.BeaconHz
	}
	recording := radio.KindOf(source) == radio.File && source != stdio
	if recording && !flags.listen.given("web") {
		s.Web = "" // The one in the file is for a radio, and must not keep a script waiting.
	}
	config := a.listenConfig(ctx, s, &flags.listen)
	config.Scan = receive.ScanOnly
	page, err := a.openPage(&config)
	if err != nil {
		return err
	}
	defer page.close()
	e, closeLog, err := a.startLogged(config, &flags.listen.overrides)
	if err != nil {
		return err
	}
	defer closeLog()
	page.follow(e.Station, nil)
	out := &scanOutput{
		app:   a,
		table: &bandTable{out: io.Discard}, asJSON: flags.asJSON, live: radio.KindOf(source) != radio.File,
	}
	if isTerminal(a.stderr) && (!flags.asJSON || !isTerminal(a.stdout)) {
		out.table.out = a.stderr
	}
	err = a.receiveShowing(ctx, e, out.table, out.write)
	final := e.Status()
	final.Receive.Scan = &scan.Status{Others: out.others}
	if rows := bandRows(final); len(rows) > 0 {
		a.logActivity(rows)
	}
	a.logf("%s good, %d failed, in %.1f s of input", countFrames(out.good), out.failed, final.Receive.Seconds)
	if n := len(final.Receiving); n > 0 {
		a.logf("Unfinished files kept: %d. A repeat will complete each.", n)
	}
	if recording && err == nil {
		page.linger(ctx)
	}
	return err
}

// scanOutput prints what is heard. As text it leaves out the frames, of which there are hundreds a second.
type scanOutput struct {
	app          *app
	table        *bandTable
	asJSON, live bool
	good, failed int
	// Of the good frames whose mode shows the sideband, so many were upright and mirrored.
	upright, mirrored int
	// latest is the frame that the events after it came of.
	latest event.Frame
	// others had names when the input ended.
	others []scan.Other
}

func (o *scanOutput) write(e event.Event) error {
	switch e := e.(type) {
	case scan.Naming:
		return o.writeNaming(e)
	case scan.Listing:
		o.others = e.Others
		return nil
	}
	frame, isFrame := e.(event.Frame)
	switch {
	case isFrame && frame.Decoded:
		o.good, o.latest = o.good+1, frame
		o.noteSideband(frame)
	case isFrame:
		o.failed++
	}
	if o.asJSON {
		return report.WriteEvent(o.app.stdout, e)
	}
	if _, isSpectrum := e.(event.Spectrum); isSpectrum || isFrame && !isNews(frame) {
		return nil
	}
	line := report.Describe(e)
	if line == "" {
		return nil
	}
	when := fmt.Sprintf("%7.1f s", o.latest.StartSeconds)
	if o.live {
		when = time.Now().UTC().Format("15:04:05Z")
	}
	where := place(o.latest.FreqHz, o.latest.DownlinkHz)
	if isFrame {
		line = safetext.Line(frame.Mode.Name + ": " + frame.Summary)
	}
	if channel, ok := channelOf(e); ok && channel != o.latest.Channel {
		where = fmt.Sprintf("%*s", len(where), "") // It waited for its sender's name.
	}
	o.table.clear()
	_, err := fmt.Fprintf(o.app.stdout, "%s  %s  %s\n", when, where, line)
	return err
}

// isNews reports whether a frame gets a line of its own, as a message or the start of a picture does.
func isNews(frame event.Frame) bool {
	return !frame.Mode.CanSend() && (frame.Kind != modem.KindLines || frame.Sequence == 0)
}

type emissionRecord struct {
	Event       string        `json:"event"`
	Emission    scan.Emission `json:"emission"`
	Time        *float64      `json:"time"`
	FreqHz      float64       `json:"freq_hz"`
	DownlinkHz  float64       `json:"downlink_hz,omitempty"`
	WidthHz     float64       `json:"width_hz"`
	DialBelowHz float64       `json:"dial_below_hz,omitempty"`
	CN0dB       *float64      `json:"cn0_db"`
}

// writeNaming tells a program of a signal that has been named. A person has the table.
func (o *scanOutput) writeNaming(n scan.Naming) error {
	if !o.asJSON {
		return nil
	}
	return report.WriteJSON(o.app.stdout, emissionRecord{
		Event: "emission", Emission: n.Emission, Time: report.Rounded(n.Seconds, 1),
		FreqHz: math.Round(n.FreqHz), DownlinkHz: math.Round(n.DownlinkHz), WidthHz: math.Round(n.WidthHz),
		DialBelowHz: n.DialBelowHz, CN0dB: report.Rounded(n.CN0dB, 1),
	})
}

// noteSideband warns of an input that seems to be reversed. The beacon looks the same either way.
func (o *scanOutput) noteSideband(frame event.Frame) {
	const enoughFrames = 8
	switch {
	case !frame.Mode.TellsSideband || frame.DownlinkHz == 0:
	case !frame.Mirrored:
		o.upright++
	default:
		o.mirrored++
		if o.mirrored == enoughFrames && o.upright == 0 {
			o.table.clear()
			o.app.logf("Every signal so far is mirrored. If I and Q are swapped, each is really as far on the other side of the beacon.")
		}
	}
}

// channelOf knows the events that may come later than their frame.
func channelOf(e event.Event) (channel int, ok bool) {
	switch e := e.(type) {
	case event.File:
		return e.Channel, true
	case event.Text:
		return e.Channel, true
	}
	return 0, false
}

// scanState is the line under the table.
func scanState(status api.Status) string {
	rx := status.Receive
	state := fmt.Sprintf("%.0f s", rx.Seconds)
	if awaitsInput(status) {
		return state + ", " + noInput
	}
	if rx.TotalSeconds > 0 {
		state += fmt.Sprintf(" of %.0f", rx.TotalSeconds)
	}
	if b := rx.Beacon; b != nil && b.Locked {
		state += fmt.Sprintf(", beacon %.1f dB-Hz", b.BeaconCN0dB)
	} else {
		state += ", no beacon"
	}
	if band := rx.Scan; band != nil {
		state += fmt.Sprintf(", %d on", len(band.Signals))
		state += report.When(band.Shed > 0, fmt.Sprintf(", %d LEFT OUT", band.Shed))
		state += report.When(band.ShortOfMemory, " (memory)")
	}
	return state + report.When(rx.Level.Clipped > 0, ", CLIPPING") + report.When(rx.Overruns > 0, fmt.Sprintf(", %d overruns", rx.Overruns))
}
