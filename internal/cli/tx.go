package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

const sinkHelp = "SINK is a WAV or raw file, - for standard output, audio:, audio:NAME, pluto://HOST or soapy:ARGS."

type txFlags struct {
	overrides
	text, file, raw, pattern string
	yes                      bool
	frames                   int
	toneSeconds, fitSeconds  float64
}

func (a *app) txCommand() *cobra.Command {
	var flags txFlags
	cmd := &cobra.Command{
		Use:   "tx [flags] (--text T | --file F | --raw F | --pattern F | --tone N) SINK",
		Short: "Transmit a message, a file or a test signal",
		Long: "Make one transmission.\n" + sinkHelp + "\n" +
			fmt.Sprintf("Audio is centred on %v Hz and I/Q on 0 Hz, unless --freq says otherwise.",
				modem.AudioCentreHz),
		Example: "  qomodem tx --call N0CALL --text 'Hello' hello.wav\n" +
			"  qomodem tx --call N0CALL --file shack.jpg --fit 20 --ptt rigctld://localhost audio:USB",
		Args: oneArg("SINK"),
		RunE: job(func(cmd *cobra.Command, args []string) error { return a.tx(cmd, args[0], &flags) }),
	}
	flags.register(cmd, transmitting|settings.Sending)
	registerYes(cmd, &flags.yes)
	set := cmd.Flags()
	set.StringVar(&flags.text, "text", "", "send the chat message `T`")
	set.StringVar(&flags.file, "file", "", "send file `F`, with its name and protection against lost frames")
	set.Float64Var(&flags.fitSeconds, "fit", 0, "scale the picture in --file down to take at most `N` seconds")
	set.StringVar(&flags.raw, "raw", "", "send file `F` (- for standard input) as bare frame payloads")
	set.StringVar(&flags.pattern, "pattern", "",
		fmt.Sprintf("send the uncoded test pattern in file `F`, or %q, for ber", builtInPattern))
	set.IntVar(&flags.frames, "frames", 100, "send the pattern `N` times")
	set.Float64Var(&flags.toneSeconds, "tone", 0, "send a tuning tone for `N` seconds")
	return cmd
}

// useSink names the sink, and warns if that sets aside what protects a transmitter.
func (a *app) useSink(s *settings.Settings, name string) {
	saved := s.Transmit
	s.UseSink(name)
	if radio.KindOf(name) != radio.File && (s.Transmit.PTT != saved.PTT || s.Transmit.LevelDB != saved.LevelDB) {
		a.logf("The PTT and level in the settings are for %s, and do not apply to %s.", saved.Name, name)
	}
}

func (a *app) tx(cmd *cobra.Command, sink string, flags *txFlags) error {
	s, err := flags.load(func(s *settings.Settings) { a.useSink(s, sink) })
	if err != nil {
		return err
	}
	if err := a.refuseOverwrite(cmp.Or(flags.raw, flags.pattern, flags.file), sink); err != nil {
		return err
	}
	c, err := a.openContent(cmd, s, flags)
	if err != nil {
		return err
	}
	defer c.close()
	s.Mode = c.mode.Name // A pattern has a mode of its own.
	setup := transmit.Setup{Settings: s, Stdout: a.stdout}
	if err := setup.Check(c.length()); err != nil {
		return explain(err)
	}
	if advice := setup.Advice(); advice != "" {
		a.logf("%s", advice)
		// A mode's width is the same everywhere, and so no reason to ask.
		if advice != setup.WidthAdvice() && !flags.yes && a.declines(cmd.Context(), "Send it there anyway?") {
			return errors.New("nothing was sent")
		}
	}
	if err := a.confirmReplacing(cmd.Context(), sink, flags.yes); err != nil {
		return err
	}
	transmitter, err := transmit.New(cmd.Context(), setup, func(n event.Notice) {
		c.bar.clear()
		a.logNotice(n)
	})
	if err != nil {
		return err
	}
	if sink != stdio { // In a pipeline, the terminal is the next command's.
		c.bar = a.newProgress(c.frames > 0)
	}
	var centreHz float64
	err = transmitter.Send(cmd.Context(), setup, transmit.Hooks{}, transmit.Program(func(w *transmit.Writer) error {
		centreHz = w.CentreHz()
		return c.program(w)
	}))
	c.bar.clear()
	if closeErr := transmitter.Close(); closeErr != nil {
		return errors.Join(err, closeErr)
	}
	summary := fmt.Sprintf("%s, centred on %.10g Hz", c.summary(), centreHz)
	if setup.OnRadio() && s.FrequencyHz != 0 {
		summary = fmt.Sprintf("%s, on an uplink of %s", c.summary(), settings.FormatHz(setup.UplinkHz()))
	}
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("%w after %s", errInterrupted, summary)
	} else if err == nil {
		a.logf("Sent %s.", summary)
	}
	return explain(err)
}
