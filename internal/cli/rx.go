package cli

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/apsk"
)

// previewBytes is how much of a payload a readable line shows.
const previewBytes = 8

type rxFlags struct {
	listen listenFlags
	raw    string
	asJSON bool
}

type frameRecord struct {
	Event    string   `json:"event"`
	Mode     string   `json:"mode"`
	Time     *float64 `json:"time"`
	FreqHz   *float64 `json:"freq_hz"`
	CN0dB    *float64 `json:"cn0_db"`
	MERdB    *float64 `json:"mer_db"`
	ClockPPM *float64 `json:"clock_ppm"`
	Mirrored bool     `json:"mirrored"`
	Sequence int      `json:"sequence"`
	Last     bool     `json:"last"`
	Hex      string   `json:"hex"`
}

func (a *app) rxCommand() *cobra.Command {
	var flags rxFlags
	cmd := &cobra.Command{
		Use:   "rx [flags] SOURCE",
		Short: "Receive frames from a recording or a pipe",
		Long: "Find the signal in SOURCE, and print each frame that passes its checks.\n" +
			"SOURCE is a WAV file, a raw recording, or - for standard input.",
		Example: "  qomodem rx --raw copy.bin heard.wav\n  qomodem rx --json --rate 48000 heard.cf32",
		Args:    oneArg("SOURCE"),
		RunE:    job(func(cmd *cobra.Command, args []string) error { return a.rx(cmd, args[0], flags) }),
	}
	flags.listen.register(cmd)
	cmd.Flags().StringVar(&flags.raw, "raw", "", "write the payloads to file `F`, or to standard output for -")
	registerJSON(cmd, &flags.asJSON)
	return cmd
}

func (a *app) rx(cmd *cobra.Command, source string, flags rxFlags) (err error) {
	if flags.raw == stdio && flags.asJSON {
		return usagef("--raw - and --json cannot share standard output")
	}
	if err := a.refuseOverwrite(source, flags.raw); err != nil {
		return err
	}
	l, err := a.listen(cmd, source, flags.listen)
	if err != nil {
		return err
	}
	defer l.close()

	out := frameWriter{lines: a.stdout, payloads: io.Discard, asJSON: flags.asJSON}
	if flags.raw == stdio {
		out.lines, out.payloads = a.stderr, a.stdout
	} else if flags.raw != "" {
		f, createErr := os.Create(flags.raw)
		if createErr != nil {
			return createErr
		}
		defer func() { err = cmp.Or(err, f.Close()) }()
		out.payloads = f
	}

	var frames tally
	err = l.run(cmd.Context(), func(r apsk.Reception) error {
		frames.add(r)
		return out.write(r)
	})
	a.logSummary(&frames, l.seconds(), flags.raw != "")
	return err
}

func (a *app) logSummary(frames *tally, seconds float64, savedPayloads bool) {
	summary := fmt.Sprintf("%s good, %d lost, in %.1f s of input", countFrames(frames.good), frames.lost(), seconds)
	if frames.good > 0 {
		summary += "; " + frames.quality()
	}
	a.logf("%s", summary)
	if frames.unfinished() {
		a.logf("The last frame of the transmission did not arrive.")
	}
	if frames.good == 0 && frames.lost() > 0 {
		a.logf("Pilots were heard, but nothing decoded: the signal is weak, distorted or a test pattern.")
	} else if savedPayloads && frames.lost() > 0 {
		a.logf("The payloads of the lost frames are missing from the --raw output.")
	}
}

// frameWriter delivers the frames that passed their checks, and no others.
type frameWriter struct {
	lines, payloads io.Writer
	asJSON          bool
}

func (w frameWriter) write(r apsk.Reception) error {
	if !r.Decoded {
		return nil
	}
	if _, err := w.payloads.Write(r.Payload); err != nil {
		return err
	}
	if w.asJSON {
		return writeJSON(w.lines, frameRecord{
			Event: "frame", Mode: r.Mode.Name(), Time: rounded(r.StartSeconds, 4), FreqHz: rounded(r.FreqHz, 2),
			CN0dB: rounded(r.CN0dB, 2), MERdB: rounded(r.MERdB, 2), ClockPPM: rounded(r.ClockPPM, 1),
			Mirrored: r.Mirrored, Sequence: r.Sequence, Last: r.Last, Hex: hex.EncodeToString(r.Payload),
		})
	}
	remarks := ""
	if r.Mirrored {
		remarks += "  mirrored"
	}
	if r.Last {
		remarks += "  last"
	}
	_, err := fmt.Fprintf(w.lines, "%8.3f s  %s  #%-4d %7.1f Hz  %.1f dB-Hz  %d bytes  %.*x...%s\n",
		r.StartSeconds, r.Mode.Name(), r.Sequence, round(r.FreqHz, 1), r.CN0dB, len(r.Payload), previewBytes, r.Payload, remarks)
	return err
}
