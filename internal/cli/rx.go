package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
)

type rxFlags struct {
	listen              listenFlags
	raw                 string
	kissFile, startTime string
	asJSON, yes         bool
}

func (a *app) rxCommand() *cobra.Command {
	var flags rxFlags
	cmd := &cobra.Command{
		Use:     "rx [flags] SOURCE",
		Short:   "Receive frames, chat and files",
		Long:    "Find the signal in SOURCE, print each frame that passes its checks, and save files.\n" + sourceHelp,
		Example: "  qomodem rx --save-dir pictures audio:\n  qomodem rx --json --rate 48000 heard.cf32\n  qomodem rx --mode any unknown.wav\n  qomodem rx --mode hsmodem beacon.wav\n  qomodem rx --mode bpsk9600-ax25 --kiss-out pass.kss pass.wav",
		Args:    oneArg("SOURCE"),
		RunE:    job(func(cmd *cobra.Command, args []string) error { return a.rx(cmd.Context(), args[0], &flags) }),
	}
	flags.listen.register(cmd, settings.Saving)
	registerYes(cmd, &flags.yes)
	cmd.Flags().StringVar(&flags.raw, "raw", "", "write the payloads of raw frames to file `F`, or to standard output for -")
	cmd.Flags().StringVar(&flags.kissFile, "kiss-out", "", "add packets and other satellites' frames, with their times, to KISS file `F`")
	cmd.Flags().StringVar(&flags.startTime, "start-time", "", "the `TIME` at which the input begins, as in 2026-01-31T12:00:00Z (default: now)")
	registerJSON(cmd, &flags.asJSON)
	return cmd
}

func (a *app) rx(ctx context.Context, source string, flags *rxFlags) (err error) {
	if flags.raw == stdio && flags.asJSON {
		return usagef("--raw - and --json cannot share standard output")
	}
	if err := cmp.Or(a.refuseOverwrite(source, flags.raw), a.refuseOverwrite(source, flags.kissFile)); err != nil {
		return err
	}
	start := time.Now()
	if flags.startTime != "" {
		if start, err = time.Parse(time.RFC3339, flags.startTime); err != nil {
			return usagef("--start-time: %q is not a time like 2026-01-31T12:00:00Z", flags.startTime)
		}
	}
	s, err := flags.listen.settings(source)
	if err != nil {
		return err
	}
	if err := a.confirmReplacing(ctx, flags.raw, flags.yes); err != nil {
		return err
	}
	l, err := a.listen(ctx, s, &flags.listen, false)
	if err != nil {
		return err
	}
	out := &rxOutput{lines: a.stdout, payloads: io.Discard, kissFile: io.Discard, asJSON: flags.asJSON, start: start}
	defer func() { err = cmp.Or(err, out.close()) }()
	if err := a.openOutputs(out, flags); err != nil {
		return cmp.Or(err, l.finish(ignore))
	}
	err = a.receiveAll(ctx, l, out.write)
	a.logSummary(l.Status(), flags.raw != "")
	if frames := l.Status().Receive.Frames; err == nil && frames.Good()+frames.Lost() == 0 && s.ReceiveMode() != modem.Any() {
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
	start, now                time.Time // of the input, and of its latest frame
	asJSON                    bool
	closers                   []io.Closer
}

func (a *app) openOutputs(out *rxOutput, flags *rxFlags) error {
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
	switch e := e.(type) {
	case event.Frame:
		o.now = o.start.Add(time.Duration(e.StartSeconds * float64(time.Second)))
		if e.Kind == modem.KindTelemetry {
			packet = e.Payload
		}
		if e.Kind == modem.KindTelemetry || e.Decoded && (e.Kind == modem.KindRaw || e.Kind == modem.KindHSModem) {
			_, err = o.payloads.Write(e.Payload)
		}
	case event.Packet:
		packet = e.Data
	}
	if packet == nil || err != nil {
		return err
	}
	_, err = o.kissFile.Write(kiss.AppendTimestamped(nil, o.now, packet))
	return err
}

func (o *rxOutput) write(e event.Event) error {
	if err := o.deliver(e); err != nil {
		return err
	}
	if o.asJSON {
		return report.WriteEvent(o.lines, e)
	}
	if line := report.Describe(e); line != "" {
		_, err := fmt.Fprintln(o.lines, line)
		return err
	}
	return nil
}

func (a *app) logSummary(final station.Status, savedPayloads bool) {
	status, frames := final.Receive, final.Receive.Frames
	summary := fmt.Sprintf("%s good, %d lost, in %.1f s of input", countFrames(frames.Good()), frames.Lost(), status.Seconds)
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
		if cause := cmp.Or(status.Trouble.Mostly(), status.Deafness()); cause != "" {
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
	return safetext.Line(fmt.Sprintf("%.0f %% of %s from %s", 100*t.Done, cmp.Or(t.Name, "a file"), report.Sender(t.From)))
}
