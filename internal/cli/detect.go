package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/demod/gmsk"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
)

const (
	// detectSearchHz is how far from --freq a marker is looked for.
	detectSearchHz = 1000
	// An SDR is tuned sdrOffsetHz below the signal, to keep clear of its spike at
	// 0 Hz, and searched for sdrSearchHz each way.
	sdrOffsetHz, sdrSearchHz = 20e3, 10e3
)

type detectFlags struct {
	listen        listenFlags
	mode, plot    string
	maxFalseAlarm float64
	count         int
	asJSON        bool
}

func markerModes() string {
	var names []string
	for _, marker := range gmsk.Markers {
		names = append(names, marker.Mode)
	}
	return strings.Join(names, " or ")
}

func (a *app) detectCommand() *cobra.Command {
	var flags detectFlags
	cmd := &cobra.Command{
		Use:   "detect --mode M [flags] SOURCE",
		Short: "Find DSLWP's sync markers, even in a signal too weak to decode",
		Long: "Search SOURCE for a mode's sync marker. When it ends, list the candidates, best first,\n" +
			"each with the chance that noise alone gives such a peak. The best is always listed.\n" + sourceHelp,
		Example: "  qomodem detect --mode dslwp-250 --plot marker.png moon.wav",
		Args:    oneArg("SOURCE"),
		RunE:    job(func(cmd *cobra.Command, args []string) error { return a.detect(cmd.Context(), args[0], &flags) }),
	}
	set := cmd.Flags()
	set.StringVar(&flags.mode, "mode", "", "look for the marker of mode `M`: "+markerModes())
	set.StringVar(&flags.plot, "plot", "", "draw the best candidate into file `PNG`")
	set.Float64Var(&flags.maxFalseAlarm, "max-false-alarm", 0.01,
		"list the candidates whose chance of being noise is at most `P`")
	set.IntVar(&flags.count, "count", 1000, "list at most `N` candidates")
	set.Float64Var(&flags.listen.seconds, "seconds", 0, "stop after `N` seconds of input")
	flags.listen.overrides.register(cmd, settings.Input|settings.Dial)
	registerJSON(cmd, &flags.asJSON)
	return cmd
}

func (f *detectFlags) check() (gmsk.Marker, error) {
	marker, known := gmsk.MarkerOf(f.mode)
	switch {
	case f.mode == "":
		return marker, usagef("detect needs --mode: %s", markerModes())
	case !known:
		return marker, usagef("detect cannot look for mode %q, only for %s", f.mode, markerModes())
	case !(f.maxFalseAlarm >= 0 && f.maxFalseAlarm <= 1):
		return marker, usagef("--max-false-alarm must be from 0 to 1, not %g", f.maxFalseAlarm)
	case f.count < 1:
		return marker, usagef("--count must be at least 1, not %d", f.count)
	}
	return marker, checkPlotPath(f.plot)
}

func (a *app) detect(ctx context.Context, name string, flags *detectFlags) error {
	marker, err := flags.check()
	if err = cmp.Or(err, a.refuseOverwrite(name, flags.plot)); err != nil {
		return err
	}
	s, err := flags.listen.settings(name)
	if err != nil {
		return err
	}
	source, config, err := a.openForDetect(ctx, s)
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }() // It was only read.
	detector, err := gmsk.NewDetector(marker, config)
	if err != nil {
		return usageError{err}
	}
	found := &candidates{Detector: detector, limit: flags.count}
	readErr := a.scan(ctx, source, flags.listen.seconds, found)
	found.add(detector.Flush())
	if len(found.peaks) == 0 {
		return cmp.Or(readErr, fmt.Errorf("nothing to search: the input is silent, or shorter than the marker's %g s",
			marker.Seconds()))
	}
	found.keepUpTo(flags.maxFalseAlarm)
	return cmp.Or(a.printCandidates(found, flags.asJSON), saveDetectPlot(flags.plot, marker, found), readErr)
}

func (a *app) openForDetect(ctx context.Context, s settings.Settings) (radio.Source, modem.Config, error) {
	var config modem.Config
	rx := s.Receive
	var sdrHz float64
	if radio.KindOf(rx.Name).IsSDR() {
		if s.DownlinkHz() == 0 {
			return nil, config, usagef("an SDR needs --frequency")
		}
		sdrHz = s.LNB().SDRHz(s.DownlinkHz()) - sdrOffsetHz
		config.CentreHz, config.SearchHz = sdrOffsetHz, sdrSearchHz
	}
	if rx.CentreHz != nil {
		config.CentreHz, config.SearchHz = *rx.CentreHz, detectSearchHz
	}
	source, err := receive.Config{Settings: s, Stdin: a.stdinFor(ctx, rx.Name)}.OpenAt(sdrHz)
	if errors.Is(err, context.Canceled) {
		return nil, config, fmt.Errorf("%w before any samples came", errInterrupted)
	} else if err != nil {
		return nil, config, explain(err)
	}
	config.SampleRateHz, config.Real = source.Format().RateHz, source.Format().Real
	return source, config, nil
}

// scan searches a source until it, ctx or a limit of so many seconds ends.
func (a *app) scan(ctx context.Context, source radio.Source, seconds float64, found *candidates) error {
	defer context.AfterFunc(ctx, func() { _ = source.Close() })()
	defer a.logNotes(source)
	rateHz, limit := source.Format().RateHz, math.Inf(1)
	if seconds > 0 {
		limit = math.Ceil(seconds * rateHz)
	}
	total := limit
	if file, ok := source.(radio.Finite); ok && file.TotalSamples() > 0 {
		total = min(total, float64(file.TotalSamples()))
	}
	bar := a.newProgress(!math.IsInf(total, 0))
	defer bar.clear()
	block := make([]complex64, 1<<14)
	for read := 0.0; read < limit; {
		n, err := source.Read(block[:int(min(float64(len(block)), limit-read))])
		found.add(found.Process(block[:n]))
		if errors.Is(err, io.EOF) || ctx.Err() != nil {
			break
		} else if err != nil {
			return err
		}
		read += float64(n)
		bar.show(read/total, fmt.Sprintf("%.0f s read", read/rateHz))
	}
	return nil
}

// logNotes passes on what a source has to say of itself, such as that it was cut short.
func (a *app) logNotes(source radio.Source) {
	if noted, ok := source.(interface{ Notes() []string }); ok {
		for _, note := range noted.Notes() {
			a.logf("%s", note)
		}
	}
}

// candidates are the best peaks of a detector so far, best first.
type candidates struct {
	*gmsk.Detector
	limit int
	peaks []gmsk.Peak
}

func (c *candidates) add(peaks []gmsk.Peak) {
	for _, peak := range peaks {
		at, _ := slices.BinarySearchFunc(c.peaks, peak, func(a, b gmsk.Peak) int {
			return cmp.Compare(b.Statistic, a.Statistic)
		})
		c.peaks = slices.Insert(c.peaks, at, peak)
		c.peaks = c.peaks[:min(len(c.peaks), c.limit)]
	}
}

// keepUpTo drops those that are more likely noise than this, but never the best.
func (c *candidates) keepUpTo(falseAlarm float64) {
	for len(c.peaks) > 1 && c.FalseAlarm(c.peaks[len(c.peaks)-1].Statistic) > falseAlarm {
		c.peaks = c.peaks[:len(c.peaks)-1]
	}
}

type candidateRecord struct {
	Event      string  `json:"event"`
	Time       float64 `json:"time"`
	FreqHz     float64 `json:"freq_hz"`
	CN0dB      float64 `json:"cn0_db"`
	FalseAlarm float64 `json:"false_alarm"`
	Mirrored   bool    `json:"mirrored"`
}

func (c *candidates) record(peak gmsk.Peak) candidateRecord {
	return candidateRecord{
		Event: "candidate", Time: report.Round(max(peak.StartSeconds, 0), 4), FreqHz: report.Round(peak.FreqHz, 1),
		CN0dB:      report.Round(peak.CN0dB, 1),
		FalseAlarm: c.FalseAlarm(peak.Statistic), Mirrored: peak.Mirrored,
	}
}

func (r candidateRecord) String() string {
	text := fmt.Sprintf("%.3f s, %.1f Hz, C/N0 %.1f dB-Hz, false alarm %.2g", r.Time, r.FreqHz, r.CN0dB, r.FalseAlarm)
	if r.Mirrored {
		text += ", mirrored"
	}
	return text
}

func (a *app) printCandidates(found *candidates, asJSON bool) (err error) {
	for _, peak := range found.peaks {
		if asJSON {
			err = report.WriteJSON(a.stdout, found.record(peak))
		} else {
			_, err = fmt.Fprintln(a.stdout, found.record(peak))
		}
		if err != nil {
			return err
		}
	}
	const doubtful = 0.01
	if found.FalseAlarm(found.peaks[0].Statistic) > doubtful {
		a.logf("No marker is certain: even the best candidate may be noise.")
	}
	return nil
}
