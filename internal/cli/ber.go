package cli

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// builtInPattern is the value of --pattern that needs no file.
const builtInPattern = "default"

type berFlags struct {
	listen  listenFlags
	pattern string
	asJSON  bool
}

type berRecord struct {
	Frames    int      `json:"frames"`
	Bits      int      `json:"bits"`
	BitErrors int      `json:"bit_errors"`
	BER       *float64 `json:"ber"`
	MERdB     *float64 `json:"mer_db"`
	Mirrored  bool     `json:"mirrored"`
}

func (a *app) berCommand() *cobra.Command {
	var flags berFlags
	cmd := &cobra.Command{
		Use:   "ber [flags] SOURCE",
		Short: "Measure the bit error rate of a test pattern",
		Long: "Count the uncoded bit errors in a transmission whose every frame carries a known\n" +
			"pattern. The receiver is that of rx; the pattern serves only to count.\n" + sourceHelp,
		Example: "  qomodem tx --pattern default test.wav\n  qomodem ber test.wav",
		Args:    oneArg("SOURCE"),
		RunE:    job(func(cmd *cobra.Command, args []string) error { return a.ber(cmd, args[0], &flags) }),
	}
	flags.listen.register(cmd, 0)
	cmd.Flags().StringVar(&flags.pattern, "pattern", builtInPattern,
		fmt.Sprintf("file `F` of %d bytes, one constellation label each", modem.PatternLabels))
	registerJSON(cmd, &flags.asJSON)
	return cmd
}

func (a *app) ber(cmd *cobra.Command, source string, flags *berFlags) error {
	labels, err := readPattern(flags.pattern)
	if err != nil {
		return err
	}
	counter, err := modem.NewPatternCounter(labels)
	if err != nil {
		return err
	}
	s, err := flags.listen.settings(source)
	if err != nil {
		return err
	}
	if mode := modem.Default().Name; s.Receive.Mode != "" && s.Receive.Mode != mode {
		return usagef("the test pattern is sent only in %s", mode)
	}
	l, err := a.listen(cmd.Context(), s, &flags.listen, true)
	if err != nil {
		return err
	}
	err = a.receiveAll(cmd.Context(), l, func(e event.Event) error {
		if frame, ok := e.(event.Frame); ok {
			counter.Add(frame.Reception)
		}
		return nil
	})
	if dataFrames := l.Status().Receive.Frames.Good(); dataFrames > 0 {
		a.logf("Left out %s that carried data instead of a pattern; rx receives those.", countFrames(dataFrames))
	}
	return cmp.Or(err, a.printBER(counter.Result(), flags.asJSON))
}

func (a *app) printBER(result modem.PatternResult, asJSON bool) error {
	if result.Frames > 0 && result.BER > report.UnrelatedBER {
		a.logf("So many bits differ that the signal probably does not carry this pattern.")
	}
	if asJSON {
		record := berRecord{
			Frames: result.Frames, Bits: result.Bits, BitErrors: result.BitErrors,
			Mirrored: result.Mirrored,
		}
		if result.Frames > 0 {
			record.BER, record.MERdB = &result.BER, report.Rounded(result.MERdB, 2)
		}
		return report.WriteJSON(a.stdout, record)
	}
	line := countFrames(result.Frames)
	if result.Frames > 0 {
		line += fmt.Sprintf(", BER %.3f %% (%d of %d bits), MER %.1f dB",
			100*result.BER, result.BitErrors, result.Bits, result.MERdB)
	}
	if result.Mirrored {
		line += ", spectrum mirrored"
	}
	_, err := fmt.Fprintln(a.stdout, line)
	return err
}

// readPattern returns the checked labels that --pattern names.
func readPattern(name string) ([]byte, error) {
	if name == builtInPattern {
		return modem.DefaultPattern(), nil
	}
	return transmit.LoadPattern(name)
}
