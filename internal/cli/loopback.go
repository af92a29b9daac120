package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/loopback"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

type loopbackFlags struct {
	overrides
	seconds float64
	asJSON  bool
}

type loopbackRecord struct {
	Sent     int      `json:"sent"`
	Received int      `json:"received"`
	MERdB    *float64 `json:"mer_db"`
	ClockPPM *float64 `json:"clock_ppm"`
	OffsetHz *float64 `json:"offset_hz"`
	PeakDB   *float64 `json:"peak_db"`
	Clipped  float64  `json:"clipped"`
	Overruns int64    `json:"overruns"`
	Verdict  []string `json:"verdict"`
}

func (a *app) loopbackCommand() *cobra.Command {
	var flags loopbackFlags
	cmd := &cobra.Command{
		Use:   "loopback [flags] SINK SOURCE",
		Short: "Test a cable or a radio path",
		Long: "Send frames into SINK while listening to SOURCE, and say what is wrong.\n" + sinkHelp + "\n" +
			sourceHelp,
		Example: "  qomodem loopback audio: audio:\n" +
			"  qomodem loopback --tx-rate 44100 --rx-rate 48000 audio:USB audio:USB",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return fmt.Errorf("loopback needs a SINK and a SOURCE, but got %d arguments", len(args))
			}
			return nil
		},
		RunE: job(func(cmd *cobra.Command, args []string) error {
			return a.loopback(cmd.Context(), args[0], args[1], &flags)
		}),
	}
	flags.register(cmd, listening&^settings.Decoding|transmitting)
	cmd.Flags().Float64Var(&flags.seconds, "seconds", 10, "send for `N` seconds")
	registerJSON(cmd, &flags.asJSON)
	return cmd
}

func (a *app) loopback(ctx context.Context, sink, source string, flags *loopbackFlags) error {
	length, err := positiveSeconds("--seconds", flags.seconds)
	if err != nil {
		return err
	}
	if sink == stdio || source == stdio {
		return usagef("loopback cannot use standard input or output")
	}
	s, err := flags.load(func(s *settings.Settings) {
		a.useSink(s, sink)
		s.UseSource(source)
		s.ListenToOutput()
	})
	if err != nil {
		return err
	}
	if (transmit.Setup{Settings: s}).OnRadio() {
		a.logf("The sink is a radio, so this test goes on the air.")
	}
	bar := a.newProgress(true)
	r, err := loopback.Run(ctx, loopback.Config{
		Transmit: transmit.Setup{Settings: s}, Receive: receive.Config{Settings: s}, Length: length,
		Notify:   a.logNotice,
		Progress: func(sent, total int) { bar.show(float64(sent)/float64(total), countFrames(sent)) },
	})
	bar.clear()
	if err != nil {
		return explain(err)
	}
	if flags.asJSON {
		return report.WriteJSON(a.stdout, loopbackRecord{
			Sent: r.Sent, Received: r.Received, MERdB: report.Rounded(r.MERdB, 2),
			ClockPPM: report.Rounded(r.ClockPPM, 1), OffsetHz: report.Rounded(r.OffsetHz, 2),
			PeakDB: report.Rounded(r.PeakDB, 1), Clipped: r.Clipped, Overruns: r.Overruns, Verdict: r.Verdict(),
		})
	}
	for _, line := range append(r.Verdict(), r.Measurements()) {
		if _, err := fmt.Fprintln(a.stdout, line); err != nil {
			return err
		}
	}
	return nil
}
