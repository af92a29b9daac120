package cli

import (
	"cmp"
	"errors"
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/report"
)

type profileRecord struct {
	Name   string `json:"name"`
	InUse  bool   `json:"in_use"`
	Source string `json:"source"`
	Sink   string `json:"sink"`
}

func (a *app) profilesCommand() *cobra.Command {
	var flags overrides
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "profiles [new NAME | use NAME | rename NAME NEW | delete NAME]",
		Short: "List your radios' profiles, or switch between them",
		Long: "A profile holds one radio's devices, frequency, mode, gains, offsets and PTT. With no\n" +
			"argument, list the profiles. new makes an empty one and switches to it, so that\n" +
			"'qomodem settings' then describes the new radio.",
		Example: "  qomodem profiles new Rig\n  qomodem profiles use Pluto\n  qomodem station --profile Rig",
		RunE: job(func(_ *cobra.Command, args []string) error {
			path, err := flags.file()
			if err != nil {
				return err
			}
			if len(args) > 0 {
				if err := changeProfiles(path, args[0], args[1:]); err != nil {
					return err
				}
			}
			return a.listProfiles(path, asJSON)
		}),
	}
	flags.register(cmd, 0)
	registerJSON(cmd, &asJSON)
	return cmd
}

func changeProfiles(path, verb string, names []string) error {
	if wanted := map[string]int{"new": 1, "use": 1, "rename": 2, "delete": 1}[verb]; wanted == 0 || len(names) != wanted {
		return usagef("write new NAME, use NAME, rename NAME NEW or delete NAME, with quotes round a name that has spaces")
	}
	switch verb {
	case "new":
		if _, err := settings.AddProfile(path, names[0], nil); err != nil {
			return err
		}
		return useProfile(path, names[0])
	case "use":
		return useProfile(path, names[0])
	}
	profile, err := findProfile(path, names[0])
	if err != nil {
		return err
	}
	if verb == "rename" {
		return settings.RenameProfile(path, profile.ID, names[1])
	}
	return settings.DeleteProfile(path, profile.ID)
}

func findProfile(path, name string) (settings.Profile, error) {
	all, err := settings.LoadProfiles(path)
	if err != nil {
		return settings.Profile{}, err
	}
	profile, err := all.Named(name)
	if errors.Is(err, settings.ErrNoProfile) {
		err = inputError{err}
	}
	return profile, err
}

func useProfile(path, name string) error {
	profile, err := findProfile(path, name)
	if err != nil {
		return err
	}
	return settings.UseProfile(path, profile.ID)
}

func (a *app) listProfiles(path string, asJSON bool) error {
	all, err := settings.LoadProfiles(path)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	if !asJSON {
		fmt.Fprintln(table, "NAME\tIN USE\tSOURCE\tSINK")
	}
	for _, p := range all {
		r := profileRecord{p.Name, p.InUse, p.Values["receive.source"], p.Values["transmit.sink"]}
		if asJSON {
			err = report.WriteJSON(a.stdout, r)
		} else {
			_, err = fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", r.Name, report.When(r.InUse, "yes"),
				safetext.Line(cmp.Or(r.Source, "none")), safetext.Line(cmp.Or(r.Sink, "none")))
		}
		if err != nil {
			return err
		}
	}
	return table.Flush()
}
