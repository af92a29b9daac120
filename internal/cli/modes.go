package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/ladder"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/legacy"
)

type modeRecord struct {
	Name         string   `json:"name"`
	TX           bool     `json:"tx"`
	BitRate      *float64 `json:"bit_rate,omitempty"`
	BandwidthHz  *float64 `json:"bandwidth_hz"`
	PayloadBytes int      `json:"payload_bytes,omitempty"`
	ThresholdDB  *float64 `json:"threshold_cn0_db"`
	Description  string   `json:"description"`
	Unverified   string   `json:"unverified,omitempty"`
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
			if err := savePNG(plot, ladder.WritePlot); err != nil {
				return err
			}
			if asJSON {
				return a.printModeRecords()
			}
			return a.printModeTable()
		}),
	}
	cmd.Flags().StringVar(&plot, "plot", "", "draw payload rate against C/N0 into file `PNG`")
	registerJSON(cmd, &asJSON)
	return cmd
}

func (a *app) printModeRecords() error {
	for _, m := range apsk.Modes() {
		err := report.WriteJSON(a.stdout, modeRecord{
			Name: m.Name(), TX: true, BitRate: report.Rounded(m.BitRate(), 1), BandwidthHz: report.Rounded(m.BandwidthHz(), 1),
			PayloadBytes: m.PayloadBytes(), ThresholdDB: report.Rounded(m.ThresholdCN0dB(), 2), Description: m.Description(),
		})
		if err != nil {
			return err
		}
	}
	for _, m := range legacy.Modes() {
		err := report.WriteJSON(a.stdout, modeRecord{
			Name: m.Name, BandwidthHz: report.Rounded(m.BandwidthHz, 1), ThresholdDB: report.Rounded(m.ThresholdCN0dB, 2), Description: m.Description, Unverified: m.Unverified,
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *app) printModeTable() error {
	table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "MODE\tUSE\tPAYLOAD\tWIDTH\tNEEDS C/N0\tDESCRIPTION")
	for _, m := range apsk.Modes() {
		fmt.Fprintf(table, "%s\ttx, rx\t%.0f bit/s\t%.1f Hz\t%.1f dB-Hz\t%s\n",
			m.Name(), m.BitRate(), m.BandwidthHz(), m.ThresholdCN0dB(), m.Description())
	}
	for _, m := range legacy.Modes() {
		fmt.Fprintf(table, "%s\trx\t\t%.0f Hz\t%.1f dB-Hz\t%s\n", m.Name, m.BandwidthHz, m.ThresholdCN0dB, m.Description)
	}
	return table.Flush()
}

// findMode returns the mode that --mode names.
func findMode(name string) (*apsk.Mode, error) {
	mode, err := apsk.ModeByName(name)
	if err != nil {
		return nil, usageError{err}
	}
	return mode, nil
}
