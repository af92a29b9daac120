package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/report"
)

type satelliteRecord struct {
	Name       string           `json:"name"`
	OtherNames []string         `json:"other_names,omitempty"`
	NORAD      *int             `json:"norad"`
	OrbitNORAD int              `json:"orbit_norad,omitempty"`
	State      catalogue.State  `json:"state"`
	Decodable  bool             `json:"decodable"`
	Own        bool             `json:"own,omitempty"`
	Downlinks  []downlinkRecord `json:"downlinks"`
}

type downlinkRecord struct {
	FrequencyHz float64 `json:"frequency_hz"`
	Modulation  string  `json:"modulation"`
	Baud        float64 `json:"baud,omitempty"`
	Framing     string  `json:"framing"`
	Decodable   bool    `json:"decodable"`
	Mode        string  `json:"mode,omitempty"`
}

func (a *app) satellitesCommand() *cobra.Command {
	var flags overrides
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "satellites [flags] [WORD]...",
		Short: "List and search the satellites that --satellite takes",
		Long: "List the satellites that have every WORD: in a name, or as a NORAD number, state, frequency in MHz,\n" +
			"modulation, baud rate or framing. The active ones come first. Add your own in " + catalogue.FileName +
			",\nbeside the settings file.",
		Example: "  qomodem satellites active 145.\n  qomodem satellites --json lilacsat",
		RunE: job(func(_ *cobra.Command, words []string) error {
			return a.satellites(flags.ownSatellites(), strings.Join(words, " "), asJSON)
		}),
	}
	flags.register(cmd, 0)
	registerJSON(cmd, &asJSON)
	return cmd
}

// ownSatellites does not need the settings file itself.
func (o *overrides) ownSatellites() *settings.OwnSatellites {
	if path, err := o.file(); err == nil {
		return settings.LoadSatellites(path)
	}
	return nil
}

func (a *app) satellites(own *settings.OwnSatellites, words string, asJSON bool) (err error) {
	switch found := own.Catalogue().Search(words); {
	case len(found) == 0:
		a.logf("No satellite matches %q.", words)
	case asJSON:
		err = a.printSatelliteRecords(found)
	default:
		err = a.printSatelliteTable(found)
	}
	if err == nil && own.Fault() != nil {
		return fmt.Errorf("your own satellites are left out: %w", own.Fault())
	}
	return err
}

func (a *app) printSatelliteRecords(found catalogue.Catalogue) error {
	for _, s := range found {
		record := satelliteRecord{
			Name: s.Name, OtherNames: s.OtherNames, OrbitNORAD: s.OrbitNORAD, State: s.State,
			Decodable: s.Decodable(), Own: s.Own,
		}
		if s.NORAD != 0 {
			record.NORAD = &s.NORAD
		}
		for _, d := range s.Downlinks {
			record.Downlinks = append(record.Downlinks, downlinkRecord{
				FrequencyHz: d.FrequencyHz, Modulation: string(d.Modulation), Baud: d.SymbolRateHz,
				Framing: d.Framing.Name, Decodable: d.Lack() == nil, Mode: report.When(d.Lack() == nil, d.ModeName()),
			})
		}
		if err := report.WriteJSON(a.stdout, record); err != nil {
			return err
		}
	}
	return nil
}

func (a *app) printSatelliteTable(found catalogue.Catalogue) error {
	table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NAME\tNORAD\tSTATE\tMHZ\tDOWNLINKS")
	for _, s := range found {
		received, lacking := s.Receivable(""), s.Lacking()
		var about []string
		if len(received) > 0 {
			about = append(about, catalogue.Describe(received))
		} else {
			received = lacking
		}
		if len(lacking) > 0 {
			about = append(about, "qomodem lacks "+catalogue.Describe(lacking))
		}
		if len(s.OtherNames) > 0 {
			about = append(about, "also named "+strings.Join(s.OtherNames, ", "))
		}
		if s.Own {
			about = append(about, "from your "+catalogue.FileName)
		}
		number := cmp.Or(report.When(s.NORAD != 0, strconv.Itoa(s.NORAD)), "-")
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", s.Name, number,
			s.State, catalogue.ListMHz(received), strings.Join(about, "; "))
	}
	return table.Flush()
}

// introduceSatellite checks the satellite that the settings name, if any, and says what may keep it from being heard.
func (a *app) introduceSatellite(s *settings.Settings) error {
	found, err := s.Satellite()
	if err != nil {
		return inputError{err}
	}
	if found == nil {
		return nil
	}
	s.Receive.Satellite = found.Name
	if fault := s.Own.Fault(); fault != nil {
		a.logf("Your own satellites are left out: %v.", fault)
	}
	for _, caution := range found.Cautions() {
		a.logf("%s", caution)
	}
	return nil
}
