// Package cli is the qomodem command line, with a file for each command.
// Results go to standard output; progress and logs go to standard error.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/station/support"
)

// Exit statuses.
const (
	exitOK      = 0
	exitFailure = 1
	exitUsage   = 2
)

// errInterrupted is the failure of a job that the user ended early.
var errInterrupted = errors.New("interrupted")

// app is what every command shares.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	cmd            *cobra.Command // that is running
	seed           uint64         // of the link layer in tx
	journal        support.Journal
}

// Run carries out one command line, given without the program's name, and
// returns its exit status. When ctx ends, the command completes its files and
// returns.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr, seed: rand.Uint64(), journal: support.UserJournal()}
	return a.execute(ctx, a.rootCommand(), args)
}

func (a *app) execute(ctx context.Context, root *cobra.Command, args []string) int {
	root.SilenceErrors, root.SilenceUsage = true, true
	describeProgram(root, args)
	root.PersistentPreRun = func(cmd *cobra.Command, _ []string) {
		a.cmd, a.journal.Program = cmd, cmd.CommandPath()
		// The others, which an installer runs as root, must leave no file behind.
		if cmd.Flags().Lookup("config") != nil {
			a.journal.CatchCrashes()
		}
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	// Never nil, or cobra would read the arguments of the process.
	root.SetArgs(append([]string{}, args...))
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitOK
	}
	a.logf("qomodem: %s", nameFlags(cmd, err.Error()))
	if _, failed := errors.AsType[failure](err); failed {
		a.journal.Fail(err)
		return exitFailure
	}
	if _, complete := errors.AsType[inputError](err); !complete {
		a.logf("See '%s --help'.", cmd.CommandPath())
	}
	return exitUsage
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:     "qomodem",
		Short:   "A modem for the QO-100 narrowband transponder",
		Example: "  qomodem demo\n  qomodem tx --call N0CALL --file notes.txt notes.wav\n  qomodem rx notes.wav",
	}
	root.AddCommand(a.demoCommand(), a.txCommand(), a.rxCommand(), a.scanCommand(), a.berCommand(), a.detectCommand(),
		a.simCommand(), a.modesCommand(), a.satellitesCommand(), a.stationCommand(), a.loopbackCommand(),
		a.devicesCommand(), a.settingsCommand(), a.profilesCommand(),
		a.logCommand(), a.passesCommand(), a.watchCommand(),
		a.reportCommand())
	return root
}

// logf writes one line to standard error.
func (a *app) logf(format string, args ...any) {
	fmt.Fprintf(a.stderr, format+"\n", args...)
}

// failure is an error in doing a job. Every other error, cobra's own among
// them, is wrong usage.
type failure struct{ error }

// usageError is wrong usage that a command finds for itself.
type usageError struct{ error }

// inputError is wrong usage whose one line says all that the help could.
type inputError struct{ error }

func (e inputError) Unwrap() error { return usageError(e) }

func usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// job adapts the body of a command to cobra.
func job(run func(cmd *cobra.Command, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := run(cmd, args)
		if _, misused := errors.AsType[usageError](err); misused || err == nil {
			return err
		}
		return failure{err}
	}
}

// oneArg accepts exactly one argument, and names it when it is missing.
func oneArg(name string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch len(args) {
		case 0:
			return fmt.Errorf("%s needs a %s", cmd.Name(), name)
		case 1:
			return nil
		}
		return fmt.Errorf("%s takes one %s, but got %d: %s", cmd.Name(), name, len(args), strings.Join(args, " "))
	}
}
