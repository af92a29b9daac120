package cli

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/sim"
	"github.com/qomodem/qomodem/internal/station/report"
)

type modeRecord struct {
	Name         string   `json:"name"`
	TX           bool     `json:"tx"`
	BitRate      *float64 `json:"bit_rate,omitempty"`
	BandwidthHz  *float64 `json:"bandwidth_hz"`
	PayloadBytes int      `json:"payload_bytes,omitempty"`
	ThresholdDB  *float64 `json:"threshold_cn0_db"`
	peakRecord
	LowPeak     *lowPeakRecord `json:"low_peak,omitempty"`
	Description string         `json:"description"`
	Unverified  string         `json:"unverified,omitempty"`
	AnyRate     bool           `json:"any_rate,omitempty"`
	Satellites  []string       `json:"satellites,omitempty"`
}

// peakRecord gives a threshold in terms of the power that 99.99 % of the signal stays under.
type peakRecord struct {
	PeakDB          float64 `json:"peak_db,omitempty"`
	PeakThresholdDB float64 `json:"threshold_peak_db,omitempty"`
}

type lowPeakRecord struct {
	ThresholdDB float64 `json:"threshold_cn0_db"`
	peakRecord
}

func newPeakRecord(cn0dB, peakDB float64) peakRecord {
	return peakRecord{peakDB, report.Round(cn0dB+peakDB, 2)}
}

func (a *app) modesCommand() *cobra.Command {
	var asJSON bool
	var plot string
	cmd := &cobra.Command{
		Use:   "modes",
		Short: "List the modes",
		Args:  cobra.NoArgs,
		RunE: job(func(*cobra.Command, []string) error {
			if err := checkPlotPath(plot); err != nil {
				return err
			}
			if err := savePNG(plot, sim.WriteLadderPlot); err != nil {
				return err
			}
			satellites := new(overrides).ownSatellites().Catalogue()
			if asJSON {
				return a.printModeRecords(satellites)
			}
			return a.printModeTable(satellites)
		}),
	}
	cmd.Flags().StringVar(&plot, "plot", "", "draw payload rate against C/N0 into file `PNG`")
	registerJSON(cmd, &asJSON)
	return cmd
}

func (a *app) printModeRecords(satellites catalogue.Catalogue) error {
	for _, m := range modem.All() {
		record := modeRecord{
			Name: m.Name, TX: m.CanSend(), BandwidthHz: report.Rounded(m.BandwidthHz, 1), PayloadBytes: m.PayloadBytes,
			ThresholdDB: report.Rounded(m.ThresholdCN0dB, 2), Description: m.Description, Unverified: m.Unverified,
			AnyRate: m.TakesAnyRate(), Satellites: satellites.Using(m.Name).Names(),
		}
		if m.CanSend() {
			record.BitRate = report.Rounded(m.BitRate, 1)
		}
		if low := m.LowPeak; low != nil {
			record.peakRecord = newPeakRecord(m.ThresholdCN0dB, m.PeakDB)
			record.LowPeak = &lowPeakRecord{low.ThresholdCN0dB, newPeakRecord(low.ThresholdCN0dB, low.PeakDB)}
		}
		if err := report.WriteJSON(a.stdout, record); err != nil {
			return err
		}
	}
	return nil
}

func (a *app) printModeTable(satellites catalogue.Catalogue) error {
	table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "MODE\tUSE\tPAYLOAD\tWIDTH\tNEEDS C/N0\tAS PEAK\tLOW-PEAK\tDESCRIPTION")
	for _, m := range modem.All() {
		use := cmp.Or(report.When(m.CanSend(), fmt.Sprintf("tx, rx\t%.0f bit/s", m.BitRate)), "rx\t")
		peaks := "\t"
		if low := m.LowPeak; low != nil {
			peaks = fmt.Sprintf("%.1f\t%.1f", m.ThresholdCN0dB+m.PeakDB, low.ThresholdCN0dB+low.PeakDB)
		}
		fmt.Fprintf(table, "%s\t%s\t%.1f Hz\t%.1f dB-Hz\t%s\t%s\n",
			m.Name, use, m.BandwidthHz, m.ThresholdCN0dB, peaks, m.Description+usedBy(satellites.Using(m.Name)))
	}
	fmt.Fprintln(table, "\nA satellite's framing takes any symbol rate in its name, as in fsk2400-usp.\n"+
		"'qomodem satellites MODE' lists a mode's satellites.")
	return table.Flush()
}

// usedBy names the satellites of a mode that are likeliest to be heard.
func usedBy(satellites catalogue.Catalogue) string {
	const shown = 2
	var names []string
	for _, s := range satellites[:min(len(satellites), shown)] {
		names = append(names, s.Name+report.When(s.State != catalogue.Active, " ("+string(s.State)+")"))
	}
	return report.When(names != nil, "; used by "+strings.Join(names, ", ")) +
		report.When(len(satellites) > shown, fmt.Sprintf(" and %d more", len(satellites)-shown))
}
