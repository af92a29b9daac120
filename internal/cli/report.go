package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/support"
	"github.com/qomodem/qomodem/internal/view/desk"
)

type reportFlags struct {
	overrides
	source      string
	input, sdrs bool
}

func (a *app) reportCommand() *cobra.Command {
	var flags reportFlags
	cmd := &cobra.Command{
		Use:   "report [flags] [FILE.zip]",
		Short: "Gather what is needed to report a fault",
		Long: "Listen to the source for a few seconds, and write a new zip file with the version,\n" +
			"the settings, the devices, the results of the checks and the latest notices. It shows\n" +
			"your call sign, name and locator. Nothing is transmitted, and nothing is sent anywhere.",
		Example: "  qomodem report\n  qomodem report --with-input --source audio:USB fault.zip",
		Args:    cobra.MaximumNArgs(1),
		RunE:    job(func(cmd *cobra.Command, args []string) error { return a.report(cmd.Context(), &flags, args) }),
	}
	flags.register(cmd, listening)
	cmd.Flags().StringVar(&flags.source, "source", "", "the `SOURCE` to listen to")
	cmd.Flags().BoolVar(&flags.input, "with-input", false, "add a recording of up to 5 seconds of the input")
	cmd.Flags().BoolVar(&flags.sdrs, "with-sdrs", false,
		"also list SoapySDR's devices; some drivers are slow, or search the network")
	return cmd
}

// reportSettings goes on without a file that is faulty, which the archive then tells of.
func (a *app) reportSettings(flags *reportFlags) (settings.Settings, error) {
	prepare := func(s *settings.Settings) {
		if flags.source != "" {
			s.UseSource(flags.source)
		}
	}
	s, err := flags.load(prepare)
	if _, misused := errors.AsType[usageError](err); err == nil || misused {
		return s, err
	}
	a.logf("Going on without the settings: %v", err)
	s = settings.Default()
	prepare(&s)
	return s, flags.apply(&s)
}

func (a *app) report(ctx context.Context, flags *reportFlags, args []string) error {
	s, err := a.reportSettings(flags)
	if err != nil {
		return err
	}
	var file *os.File
	if len(args) == 0 {
		file, err = support.Create(".")
	} else if file, err = support.CreateNamed(args[0]); errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and was left as it is; choose another name", args[0])
	}
	if err != nil {
		return err
	}
	a.logf("%s\n%s", support.Contents, support.Privacy)
	if flags.input {
		a.logf("%s", support.InputWarning)
	}
	path, _ := flags.file() // With no home folder, the archive says that there is no file.
	names, err := support.Request{
		Settings: s, SettingsPath: path, Journal: a.journal, Input: flags.input, SDRs: flags.sdrs,
		Check: func(ctx context.Context, folder string) string {
			return desk.CheckByListening(ctx, s, folder, a.journal)
		},
	}.Write(ctx, file)
	if err != nil {
		return err
	}
	a.logf("It has these files: %s.", strings.Join(names, ", "))
	recorded := slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, "input.") })
	if flags.input && !recorded {
		a.logf("No input could be recorded; checks.txt says why.")
	} else if !flags.input && s.Receive.Name != "" {
		a.logf("To add a few seconds of the input, make another with --with-input.")
	}
	_, err = fmt.Fprintln(a.stdout, file.Name())
	return err
}
