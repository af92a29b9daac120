package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/cli/version"
	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/orbit/celestrak"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/report"
)

// maxPassHours is 30 days, after which any elements are of little use.
const maxPassHours = 720

type passesFlags struct {
	overrides
	from             time.Time
	hours            float64
	download, asJSON bool
}

type passRecord struct {
	Event           string    `json:"event"`
	Name            string    `json:"name"`
	NORAD           int       `json:"norad"`
	Rise            time.Time `json:"rise"`
	Top             time.Time `json:"top"`
	Set             time.Time `json:"set"`
	MaxElevationDeg float64   `json:"max_elevation_deg"`
	RiseAzimuthDeg  float64   `json:"rise_azimuth_deg"`
	SetAzimuthDeg   float64   `json:"set_azimuth_deg"`
	Epoch           time.Time `json:"epoch"`
}

func (a *app) passesCommand() *cobra.Command {
	var flags passesFlags
	cmd := &cobra.Command{
		Use:   "passes [flags] [NAME]...",
		Short: "List the passes of satellites",
		Long: "List when satellites rise and set at your position. A NAME is a satellite's name or number, or that of\n" +
			"any object in the file of elements. With none, they are all that are active and decodable.",
		Example: "  qomodem passes --download --position 52.1,5.25\n  qomodem passes --elements amateur.csv --hours 48 ISS",
		RunE:    job(func(cmd *cobra.Command, names []string) error { return a.passes(cmd.Context(), &flags, names) }),
	}
	flags.register(cmd, settings.Tracking|settings.Predicting)
	cmd.Flags().Func("from", "begin at this `TIME`, as in 2026-12-25T18:00:00Z (default: now)", func(text string) (err error) {
		flags.from, err = parseUTC(text)
		return err
	})
	cmd.Flags().Float64Var(&flags.hours, "hours", 24, "list the passes of `N` hours")
	cmd.Flags().BoolVar(&flags.download, "download", false, "first download the elements from CelesTrak")
	registerJSON(cmd, &flags.asJSON)
	return cmd
}

// parseUTC takes a time without a zone as UTC.
func parseUTC(text string) (time.Time, error) {
	for _, layout := range []string{
		time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateTime,
		"2006-01-02 15:04", time.DateOnly,
	} {
		if t, err := time.Parse(layout, text); err == nil {
			return t, nil
		}
	}
	return time.Time{}, errors.New("it is no time such as 2026-12-25T18:00:00Z")
}

func (a *app) passes(ctx context.Context, flags *passesFlags, names []string) error {
	s, err := flags.load(func(*settings.Settings) {})
	switch {
	case err != nil:
		return err
	case !(flags.hours > 0 && flags.hours <= maxPassHours):
		return usagef("--hours must be over 0, and at most %d", maxPassHours)
	case flags.download && s.Orbits.Elements != "":
		return usagef("--download does not go with a file of your own (orbits.elements), which it would not change")
	}
	sky, downloadErr, err := a.openSky(ctx, s, flags.download)
	if err != nil {
		return err
	}
	objects, err := sky.Objects(names)
	if err != nil {
		return inputError{err}
	}
	if flags.from.IsZero() {
		flags.from = time.Now()
	}
	to := flags.from.Add(time.Duration(flags.hours * float64(time.Hour)))
	passes, cautions := sky.Passes(objects, flags.from, to, s.Orbits.MinElevationDeg)
	for _, caution := range cautions {
		a.logf("%s", caution)
	}
	switch {
	case len(passes) == 0:
		a.logf("There is no pass in those %g hours.", flags.hours)
	case flags.asJSON:
		err = a.printPassRecords(passes)
	default:
		err = a.printPassTable(passes)
	}
	return errors.Join(err, downloadErr)
}

// openSky downloads elements if the user or the settings ask, and reads them. If a download fails, the last good
// ones serve; that is an error only if the user asked for it.
func (a *app) openSky(ctx context.Context, s settings.Settings, asked bool) (_ settings.Sky, downloadErr, _ error) {
	if s.Orbits.Elements == "" && (asked || s.Orbits.Download) {
		downloadErr = a.downloadElements(ctx, s.Orbits, asked)
	}
	if downloadErr != nil && (!asked || errors.Is(downloadErr, celestrak.ErrTooSoon)) {
		a.logf("No new elements: %v.", downloadErr)
		downloadErr = nil
	}
	sky, err := s.Sky()
	switch {
	case err != nil && downloadErr != nil:
		return sky, nil, downloadErr
	case errors.Is(err, settings.ErrNoElements):
		return sky, nil, inputError{fmt.Errorf("%w with 'qomodem passes --download'", err)}
	case err != nil:
		return sky, nil, inputError{err}
	}
	const mostFaults = 5
	for _, fault := range sky.Almanac.Faults[:min(len(sky.Almanac.Faults), mostFaults)] {
		a.logf("Left out of the elements: %v.", fault)
	}
	if more := len(sky.Almanac.Faults) - mostFaults; more > 0 {
		a.logf("Left out of the elements: %d more.", more)
	}
	return sky, downloadErr, nil
}

func (a *app) downloadElements(ctx context.Context, o settings.Orbits, asked bool) error {
	kept, err := o.Copy(version.Current().Version)
	if err != nil {
		return err
	}
	download := kept.Refresh
	if asked {
		download = kept.Download
	}
	almanac, err := download(ctx, time.Now())
	if err == nil && almanac != nil {
		a.logf("Downloaded the elements of %d objects to %s.", len(almanac.List), kept.Path)
	}
	return err
}

func (a *app) printPassRecords(passes []orbit.Pass) error {
	round := func(deg float64) float64 { return math.Round(100*deg) / 100 }
	for _, p := range passes {
		if err := report.WriteJSON(a.stdout, passRecord{
			"pass", p.Name, p.Orbit.NORAD, p.Rise.Round(time.Second), p.Top.Round(time.Second), p.Set.Round(time.Second),
			round(p.MaxElevationDeg), round(p.RiseAzimuthDeg), round(p.SetAzimuthDeg), p.Orbit.Epoch.Round(time.Second),
		}); err != nil {
			return err
		}
	}
	return nil
}

func (a *app) printPassTable(passes []orbit.Pass) error {
	table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "RISES, UTC\tSETS\tHIGHEST\tFROM\tTO\tSATELLITE")
	for _, p := range passes {
		fmt.Fprintf(table, "%s\t%s\t%2.0f°\t%s\t%s\t%s\n", p.Rise.Round(time.Second).Format(time.DateTime),
			p.Set.Round(time.Second).Format(time.TimeOnly), p.MaxElevationDeg,
			orbit.Compass(p.RiseAzimuthDeg), orbit.Compass(p.SetAzimuthDeg), p.Name)
	}
	return table.Flush()
}
