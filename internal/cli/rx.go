package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
)

type rxFlags struct {
	listen      listenFlags
	raw         string
	kissFile    string
	asJSON, yes bool
}

func (a *app) rxCommand() *cobra.Command {
	var flags rxFlags
	cmd := &cobra.Command{
		Use:   "rx [flags] SOURCE...",
		Short: "Receive frames, chat and files",
		Long: "Find the signal in SOURCE, print each frame that passes its checks, and save files.\n" +
			"Several recordings are read in turn.\n" + sourceHelp,
		Example: "  qomodem rx --save-dir pictures audio:\n  qomodem rx --json --rate 48000 heard.cf32\n" +
			"  qomodem rx --satellite ISS rtltcp://localhost:1234\n  qomodem rx --mode any unknown.wav other.wav\n" +
			"  qomodem rx --mode " + protocols.Traits(modem.MultimediaBeacon()).ReceiveMode + " beacon.wav\n" +
			"  qomodem rx --mode bpsk9600-ax25 --kiss-out pass.kss pass.wav",
		Args: func(cmd *cobra.Command, args []string) error { return oneArg("SOURCE")(cmd, args[:min(len(args), 1)]) },
		RunE: job(func(cmd *cobra.Command, args []string) error { return a.rx(cmd.Context(), args, &flags) }),
	}
	flags.listen.register(cmd, settings.Saving|settings.Naming|settings.Tracking)
	registerYes(cmd, &flags.yes)
	cmd.Flags().StringVar(&flags.raw, "raw", "",
		"write the payloads of raw frames to file `F`, or to standard output for -")
	cmd.Flags().StringVar(&flags.kissFile, "kiss-out", "",
		"add packets and other satellites' frames, with their times, to KISS file `F`")
	flags.listen.registerStartTime(cmd)
	cmd.Flags().BoolVar(&flags.listen.wait, "wait", false, "if the device stalls or goes away, wait for it to return")
	cmd.Flags().BoolVar(&flags.listen.noDoppler, "no-doppler", false,
		"do not follow the satellite's Doppler shift, as for a recording that has been corrected")
	registerJSON(cmd, &flags.asJSON)
	return cmd
}

func (a *app) rx(ctx context.Context, sources []string, flags *rxFlags) (err error) {
	each, err := a.rxSettings(sources, flags)
	if err != nil {
		return err
	}
	if err := a.confirmReplacing(ctx, flags.raw, flags.yes); err != nil {
		return err
	}
	out := &rxOutput{lines: a.stdout, payloads: io.Discard, kissFile: io.Discard, asJSON: flags.asJSON}
	defer func() { err = cmp.Or(err, out.close()) }()
	if len(each) == 1 {
		return a.rxSource(ctx, each[0], flags, out)
	}
	var failed []string
	for _, s := range each {
		out.recording = s.Receive.Name
		name := safetext.Line(out.recording)
		a.logf("Reading %s.", name)
		if err := a.rxSource(ctx, s, flags, out); out.broken {
			return err
		} else if err != nil {
			where := report.When(!strings.Contains(err.Error(), name), name+": ")
			a.logNotice(event.Problemf("qomodem: %s%v", where, err))
			failed = append(failed, name)
		}
		if ctx.Err() != nil {
			break
		}
	}
	if failed != nil {
		return fmt.Errorf("%d of %d recordings failed: %s", len(failed), len(each), strings.Join(failed, ", "))
	}
	return nil
}

// rxSettings checks the command line, and returns the settings for each source.
func (a *app) rxSettings(sources []string, flags *rxFlags) (each []settings.Settings, _ error) {
	if flags.raw == stdio && flags.asJSON {
		return nil, usagef("--raw - and --json cannot share standard output")
	}
	for _, source := range sources {
		if err := cmp.Or(a.refuseOverwrite(source, flags.raw), a.refuseOverwrite(source, flags.kissFile)); err != nil {
			return nil, err
		}
		s, err := flags.listen.settings(source)
		if err == nil && len(sources) > 1 {
			err = flags.listen.checkOneOfSeveral(s)
		}
		if err != nil {
			return nil, err
		}
		each = append(each, s)
	}
	return each, a.introduceSatellite(&each[0])
}

func (f *listenFlags) checkOneOfSeveral(s settings.Settings) error {
	switch source := s.Receive.Name; {
	case source == stdio || radio.KindOf(source) != radio.File:
		return usagef("several sources must all be recordings, and %s is not", source)
	case f.record != "" || !f.startTime.IsZero():
		return usagef("--record and --start-time go only with one source")
	case s.KISS != "":
		return usagef("--kiss goes only with one source; --kiss-out gathers the frames of several")
	}
	return nil
}

// rxSource opens the outputs only once a source has opened, so that a slip destroys no file.
func (a *app) rxSource(ctx context.Context, s settings.Settings, flags *rxFlags, out *rxOutput) error {
	l, err := a.listen(ctx, s, &flags.listen, false)
	if err != nil {
		return err
	}
	if err := a.openOutputs(out, flags); err != nil {
		return cmp.Or(err, l.finish(ignore))
	}
	out.undated = false
	err = a.receiveAll(ctx, l, out.write)
	a.logSummary(l.Status(), flags.raw != "")
	if out.undated && (flags.kissFile != "" || s.KISS != "" && s.KISSTimestamps) {
		a.logf("The input does not say when it was received, so KISS got frames without times. " +
			"--start-time gives them.")
	}
	frames := l.Status().Receive.Frames
	if rx := l.Status().Receive; out.asJSON && frames.Good() == 0 {
		for _, seen := range rx.Unknown() {
			err = cmp.Or(err, report.WriteSighting(out.records(), seen, rx.ZeroHz))
		}
	}
	if err == nil && frames.Good()+frames.Lost() == 0 && s.ReceiveMode() != modem.Any() {
		a.logf("If the signal may be in another mode, try --mode any.")
		const soundCardHz = 48000
		if format := l.Status().Receive.Format; !format.Real && format.RateHz > soundCardHz {
			a.logf("To decode every signal on the transponder, use 'qomodem scan'.")
		}
	}
	return err
}

// rxOutput is everywhere that rx delivers to.
type rxOutput struct {
	lines, payloads, kissFile io.Writer
	undated                   bool // whether a KISS record has gone without its time
	asJSON                    bool
	closers                   []io.Closer
	// recording is the one that is being read, if there are several.
	recording string
	opened    bool
	// broken is set once an output has failed, which no later recording would get past.
	broken bool
}

func (a *app) openOutputs(out *rxOutput, flags *rxFlags) (err error) {
	if out.opened {
		return nil
	}
	defer func() { out.opened, out.broken = true, err != nil }()
	if flags.kissFile != "" {
		f, err := kiss.OpenFile(flags.kissFile)
		if err != nil {
			return err
		}
		out.kissFile, out.closers = f, append(out.closers, f)
	}
	if flags.raw == stdio {
		out.lines, out.payloads = a.stderr, a.stdout
	} else if flags.raw != "" {
		f, err := os.Create(flags.raw)
		if err != nil {
			return err
		}
		out.payloads, out.closers = f, append(out.closers, f)
	}
	return nil
}

func (o *rxOutput) close() (err error) {
	for _, closer := range o.closers {
		err = cmp.Or(err, closer.Close())
	}
	return err
}

// deliver passes on what an event holds for other programs.
func (o *rxOutput) deliver(e event.Event) (err error) {
	var packet []byte
	var heard time.Time
	switch e := e.(type) {
	case event.Frame:
		if e.Kind == modem.KindTelemetry {
			packet, heard = e.Payload, e.Time
		}
		notOurs := e.Kind == modem.KindRaw || protocols.KindTraits(e.Kind).Foreign
		if e.Kind == modem.KindTelemetry || e.Decoded && notOurs {
			_, err = o.payloads.Write(e.Payload)
		}
	case event.Packet:
		packet, heard = e.Data, e.Time
	}
	if packet == nil || err != nil {
		return err
	}
	o.undated = o.undated || heard.IsZero()
	_, err = o.kissFile.Write(kiss.AppendTimestamped(nil, heard, packet))
	return err
}

// records returns where JSON goes.
func (o *rxOutput) records() io.Writer {
	if o.recording == "" {
		return o.lines
	}
	return report.FromRecording(o.lines, o.recording)
}

func (o *rxOutput) write(e event.Event) (err error) {
	defer func() { o.broken = o.broken || err != nil }()
	if err := o.deliver(e); err != nil {
		return err
	}
	if o.asJSON {
		return report.WriteEvent(o.records(), e)
	}
	if line := report.Describe(e); line != "" {
		_, err := fmt.Fprintln(o.lines, report.When(o.recording != "", safetext.Line(o.recording)+": ")+line)
		return err
	}
	return nil
}

func (a *app) logSummary(final api.Status, savedPayloads bool) {
	status, frames := final.Receive, final.Receive.Frames
	summary := fmt.Sprintf("%s good, %d lost, in %.1f s of input",
		countFrames(frames.Good()), frames.Lost(), status.Seconds)
	if frames.Good() > 0 {
		summary += "; " + frames.Quality()
	}
	if status.Overruns > 0 {
		summary += fmt.Sprintf("; %d overruns", status.Overruns)
	}
	a.logf("%s", summary)
	if frames.Unfinished() {
		a.logf("The last frame of the transmission did not arrive.")
	}
	if frames.Good() == 0 || frames.Lost() > 0 {
		if cause := status.Verdict(); cause != "" {
			a.logf("%s", nameFlags(a.cmd, cause))
		}
	}
	if savedPayloads && frames.Good() > 0 && frames.Lost() > 0 {
		a.logf("The payloads of the lost frames are missing from the --raw output.")
	}
	for _, t := range final.Receiving {
		a.logf("%s is kept; a repeat will complete it.", describeTransfer(t))
	}
}

func describeTransfer(t link.Transfer) string {
	return safetext.Line(fmt.Sprintf("%.0f %% of %s from %s",
		100*t.Done, cmp.Or(t.Name, "a file"), report.Sender(t.From)))
}
