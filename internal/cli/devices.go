package cli

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/station/report"
)

type deviceRecord struct {
	Name        string `json:"name"`
	Source      bool   `json:"source"`
	Sink        bool   `json:"sink"`
	Description string `json:"description"`
}

func (a *app) devicesCommand() *cobra.Command {
	var asJSON, noSDR bool
	cmd := &cobra.Command{
		Use:   "devices",
		Short: "List sound cards and SDRs",
		Long: "List the names that can stand for a SOURCE or SINK. Any part of a sound card's name\n" +
			"will do, if no other has it.",
		Args: cobra.NoArgs,
		RunE: job(func(*cobra.Command, []string) error { return a.devices(asJSON, !noSDR) }),
	}
	cmd.Flags().BoolVar(&noSDR, "no-sdr", false,
		"list only sound cards; some SDR drivers are slow, or search the network")
	registerJSON(cmd, &asJSON)
	return cmd
}

func (a *app) devices(asJSON, withSDRs bool) error {
	devices, err := endpoint.SoundDevices()
	if err != nil {
		a.logf("No sound cards: %v", err)
	}
	if withSDRs {
		sdrs, err := endpoint.SDRDevices()
		if err != nil {
			a.logf("No SDRs: %v", err)
		}
		devices = append(devices, sdrs...)
	}
	if len(devices) == 0 {
		a.logf("No device was found.")
		return nil
	}
	table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	if !asJSON {
		fmt.Fprintln(table, "NAME\tUSE\tDESCRIPTION")
	}
	for _, d := range devices {
		if asJSON {
			err = report.WriteJSON(a.stdout, deviceRecord{d.Name, d.Source, d.Sink, d.Description})
		} else {
			use := strings.TrimSuffix(report.When(d.Source, "source, ")+report.When(d.Sink, "sink"), ", ")
			description := report.When(d.Label != "", d.Label+": ") + d.Description
			_, err = fmt.Fprintf(table, "%s\t%s\t%s\n",
				safetext.Line(d.Name), cmp.Or(use, "none"), safetext.Line(description))
		}
		if err != nil {
			return err
		}
	}
	return table.Flush()
}
