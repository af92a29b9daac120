package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/ldpc"
)

// errorsAtTarget sets the default for --frames: enough to expect this many
// errors at the experiment's target rate.
const errorsAtTarget = 20

type simFlags struct {
	mode, levels string
	options      sim.Options
	perfectSync  bool
	singlePass   bool
	alist        string
	chain        chainFlags
	band         transponderFlags
	pass, plot   string
	asJSON       bool
}

type pointRecord struct {
	Event   string  `json:"event"`
	LevelDB float64 `json:"level_db"`
	Frames  int     `json:"frames"`
	Errors  int     `json:"errors"`
	Wrong   int     `json:"wrong"`
	FER     float64 `json:"fer"`
	FERLow  float64 `json:"fer_low"`
	FERHigh float64 `json:"fer_high"`
}

type curveRecord struct {
	Event      string   `json:"event"`
	Name       string   `json:"name"`
	Axis       string   `json:"axis"`
	TargetFER  float64  `json:"target_fer"`
	CrossingDB *float64 `json:"crossing_db"`
}

func (a *app) simCommand() *cobra.Command {
	var flags simFlags
	cmd := &cobra.Command{
		Use:   "sim",
		Short: "Measure frame error rates in a simulated channel",
		Long: "Sweep a mode's frame error rate against C/N0 on all cores, through the real modulator\n" +
			"and receiver. With --perfect-sync, sweep the code alone against Es/N0. With --transponder,\n" +
			"write a recording of a simulated QO-100 instead, for scan to read. With --pass, write one\n" +
			"of a pass of the ISS, for rx.",
		Example: "  qomodem sim --plot fer.png\n" +
			"  qomodem sim --levels 52 --drift 5 --clock-ppm 200 --carrier 1900:0\n" +
			"  qomodem sim --perfect-sync --levels 15.5:15.9:0.1\n" +
			"  qomodem sim --transponder band.sigmf-data --seconds 20 --stations 60\n" +
			"  qomodem sim --pass iss.sigmf-data --seconds 90",
		Args: cobra.NoArgs,
		RunE: job(func(cmd *cobra.Command, _ []string) error {
			if err := checkRecordingFlags(cmd.LocalNonPersistentFlags()); err != nil {
				return err
			}
			if cmd.Flags().Changed("transponder") {
				return a.simTransponder(cmd.Context(), &flags)
			}
			if cmd.Flags().Changed("pass") {
				return a.simPass(cmd.Context(), &flags, cmd.Flags().Changed("seconds"))
			}
			if flags.chain.crest {
				return a.simCrest(&flags)
			}
			return a.sim(cmd.Context(), &flags)
		}),
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.StringVar(&flags.mode, "mode", modem.Default().Name, "simulate mode `M`")
	set.StringVar(&flags.levels, "levels", "",
		"`LIST` of levels in dB, as a,b,c or from:to:step (default: around the threshold)")
	set.IntVar(&flags.options.MaxFrames, "frames", 0,
		fmt.Sprintf("end a level after `N` frames (default: %d / the target error rate)", errorsAtTarget))
	set.IntVar(&flags.options.MaxErrors, "errors", 100, "end a level after `N` frame errors; 0 never does")
	set.Uint64Var(&flags.options.Seed, "seed", 1, "`N` selects the payloads and the noise")
	set.StringVar(&flags.plot, "plot", "", "draw the curve into file `PNG`")
	registerJSON(cmd, &flags.asJSON)
	set.BoolVar(&flags.perfectSync, "perfect-sync", false, "simulate the code alone, in white noise")
	set.BoolVar(&flags.singlePass, "single-pass", false, "with --perfect-sync, demap once instead of iteratively")
	set.StringVar(&flags.alist, "alist", "", "with --perfect-sync, use the code in alist file `F`")
	flags.chain.register(cmd)
	flags.band.register(set)
	set.StringVar(&flags.pass, "pass", "", "write a pass of the ISS to SigMF recording `FILE`, and its elements beside it")
	return cmd
}

// checkRecordingFlags refuses a flag that would have no effect with --transponder or --pass, or without them.
func checkRecordingFlags(set *pflag.FlagSet) (err error) {
	shared := []string{"seed", "rate", "drift"}
	takes := map[string][]string{
		"transponder": {"transponder", "seconds", "stations", "voices", "cw", "survey", "seed", "rate", "drift"},
		"pass":        {"pass", "seconds", "seed", "rate"},
	}
	var kind string
	for _, name := range []string{"pass", "transponder"} {
		if set.Changed(name) {
			kind = name
		}
	}
	set.VisitAll(func(flag *pflag.Flag) {
		switch name := flag.Name; {
		case !flag.Changed || slices.Contains(takes[kind], name):
		case kind != "":
			err = usagef("--%s does not go with --%s", name, kind)
		case name == "seconds":
			err = usagef("--seconds goes only with --transponder or --pass")
		case slices.Contains(takes["transponder"], name) && !slices.Contains(shared, name):
			err = usagef("--%s goes only with --transponder", name)
		}
	})
	return err
}

func (a *app) sim(ctx context.Context, flags *simFlags) error {
	options, err := flags.sweepOptions()
	if err != nil {
		return err
	}
	if err := checkPlotPath(flags.plot); err != nil {
		return err
	}
	experiment, err := flags.experiment()
	if err != nil {
		return err
	}
	options.MaxFrames = cmp.Or(options.MaxFrames, int(math.Round(errorsAtTarget/experiment.TargetFER)))

	bar := a.newProgress(true)
	options.Progress = func(p sim.Progress) {
		bar.show(p.Done, fmt.Sprintf("%.2f dB: %d of %d lost", p.Point.LevelDB, p.Point.Errors, p.Point.Frames))
	}
	curve, err := sim.Sweep(ctx, experiment, options)
	bar.clear()
	if errors.Is(err, context.Canceled) {
		err = fmt.Errorf("%w: the sweep is incomplete", errInterrupted)
	}
	if len(curve.Points) == 0 {
		return err
	}
	return cmp.Or(a.printCurve(curve, flags.asJSON), savePNG(flags.plot, curve.WritePNG), err)
}

func (f *simFlags) sweepOptions() (options sim.Options, err error) {
	options = f.options
	if options.MaxFrames < 0 || options.MaxErrors < 0 {
		return options, usagef("--frames and --errors cannot be negative")
	}
	if f.levels != "" {
		if options.Levels, err = sim.ParseLevels(f.levels); err != nil {
			return options, usagef("--levels: %w", err)
		}
	}
	return options, nil
}

func (f *simFlags) experiment() (sim.Experiment, error) {
	mode, err := modem.ByName(cmp.Or(f.mode, modem.Default().Name))
	switch {
	case err != nil:
		return sim.Experiment{}, usageError{err}
	case !f.perfectSync && (f.alist != "" || f.singlePass):
		return sim.Experiment{}, usagef("--alist and --single-pass go only with --perfect-sync")
	case !f.perfectSync:
		return f.chain.experiment(sim.PicturesAsFrames(mode))
	case f.chain.given() != "":
		return sim.Experiment{},
			usagef("--perfect-sync has white noise alone, so --%s does not go with it", f.chain.given())
	case f.alist == "":
		return asUsage(sim.CodeExperiment(mode, nil, !f.singlePass))
	}
	code, err := readAlist(f.alist)
	if err != nil {
		return sim.Experiment{}, err
	}
	return sim.CodeExperiment(mode, code, !f.singlePass)
}

func readAlist(path string) (*ldpc.Code, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it is only read
	code, err := ldpc.ReadAlist(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return code, nil
}

func (a *app) printCurve(curve sim.Curve, asJSON bool) error {
	if !asJSON {
		return curve.WriteTable(a.stdout)
	}
	for _, p := range curve.Points {
		low, high := p.Interval()
		err := report.WriteJSON(a.stdout, pointRecord{
			Event: "point", LevelDB: p.LevelDB, Frames: p.Frames, Errors: p.Errors, Wrong: p.Wrong,
			FER: p.FER(), FERLow: low, FERHigh: high,
		})
		if err != nil {
			return err
		}
	}
	record := curveRecord{Event: "curve", Name: curve.Name, Axis: curve.Axis, TargetFER: curve.TargetFER}
	if level, ok := curve.Crossing(); ok {
		record.CrossingDB = report.Rounded(level, 3)
	}
	return report.WriteJSON(a.stdout, record)
}

// checkPlotPath catches a slip before a long sweep instead of after it.
func checkPlotPath(path string) error {
	if path == "" {
		return nil
	}
	if !strings.EqualFold(filepath.Ext(path), ".png") {
		return usagef("--plot writes a PNG file, so its name must end in .png: %s", path)
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("--plot: there is no folder %s", filepath.Dir(path))
	}
	return nil
}

// savePNG leaves an existing file alone unless the drawing succeeds. An empty path
// asks for none.
func savePNG(path string, draw func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	var image bytes.Buffer
	if err := draw(&image); err != nil {
		return err
	}
	return os.WriteFile(path, image.Bytes(), 0o666)
}
