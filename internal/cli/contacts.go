package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/report"
)

// latestContacts is how many /log lists.
const latestContacts = 10

// contactChange is something done to a contact in the log of a folder.
type contactChange func(folder string) (logbook.Contact, error)

// contactCommands returns the subcommands of log.
func (a *app) contactCommands() []*cobra.Command {
	var flags overrides
	var asJSON bool
	carryOut := func(done string, change contactChange) error {
		path, err := flags.file()
		if err != nil {
			return err
		}
		c, err := change(logbook.Folder(path))
		if err != nil {
			return err
		}
		a.logf("%s", done)
		return printContacts(a.stdout, []logbook.Contact{c}, asJSON)
	}
	list := &cobra.Command{
		Use: "contacts", Short: "List the contacts, with their IDs", Args: cobra.NoArgs,
		RunE: job(func(*cobra.Command, []string) error {
			return a.readLog(&flags, func(log logbook.Log) error {
				return printContacts(a.stdout, log.Contacts, asJSON)
			})
		}),
	}
	add := &cobra.Command{
		Use: "add CALL [flags]", Short: "Add a contact", Args: cobra.ExactArgs(1),
		Long:    "Add a contact. Unless flags say otherwise, it is in SSB, now, on the frequency in the settings.",
		Example: "  qomodem log add N1CALL --sent 59 --received 57 --frequency 10489.75M",
		RunE: job(func(cmd *cobra.Command, args []string) error {
			s, err := flags.load(func(*settings.Settings) {})
			if err != nil {
				return err
			}
			typed := typedFlags(cmd)
			typed["call"] = args[0]
			return carryOut("Added:", func(folder string) (logbook.Contact, error) {
				return logbook.Add(folder, logbook.Draft(s, time.Now()), typed)
			})
		}),
	}
	edit := &cobra.Command{
		Use: "edit ID [flags]", Short: "Correct a contact", Args: cobra.ExactArgs(1),
		Long:    "Correct a contact. 'qomodem log contacts' shows the IDs. An empty value clears its field.",
		Example: "  qomodem log edit 3fa91c --call N1CALL/P --name Sam",
		RunE: job(func(cmd *cobra.Command, args []string) error {
			typed := typedFlags(cmd)
			if len(typed) == 0 {
				return usagef("say what to correct, with a flag such as --call")
			}
			return carryOut("Corrected:", func(folder string) (logbook.Contact, error) {
				return logbook.Correct(folder, args[0], typed)
			})
		}),
	}
	remove := &cobra.Command{
		Use: "delete ID", Short: "Delete a contact", Args: cobra.ExactArgs(1),
		RunE: job(func(_ *cobra.Command, args []string) error {
			return carryOut("Deleted:", func(folder string) (logbook.Contact, error) {
				return logbook.Delete(folder, args[0])
			})
		}),
	}
	for _, f := range logbook.Fields() {
		help := strings.ToLower(f.Label[:1]) + f.Label[1:] + ": `TEXT`, " + f.Hint
		if edit.Flags().String(f.Key, "", help); f.Key != "call" {
			add.Flags().String(f.Key, "", help)
		}
	}
	all := []*cobra.Command{list, add, edit, remove}
	for _, cmd := range all {
		flags.register(cmd, 0)
		registerJSON(cmd, &asJSON)
	}
	return all
}

func typedFlags(cmd *cobra.Command) logbook.Typed {
	typed := logbook.Typed{}
	for _, f := range logbook.Fields() {
		if cmd.Flags().Changed(f.Key) {
			typed[f.Key] = cmd.Flags().Lookup(f.Key).Value.String()
		}
	}
	return typed
}

func printContacts(w io.Writer, contacts []logbook.Contact, asJSON bool) (err error) {
	if asJSON {
		for _, c := range contacts {
			c.ID = c.Key()
			err = cmp.Or(err, report.WriteJSON(w, logbook.Record{Contact: &c}))
		}
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if len(contacts) > 0 {
		fmt.Fprintln(table, "ID\tCONTACT\tUTC\tDOWNLINK\tMODE\tSENT\tRCVD\tDETAILS")
	}
	for _, c := range contacts {
		sent, received := c.Reports()
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s\n", c.ShortID(), c.Call, c.Start.Format(time.DateTime),
			downlinkCell(c.DownlinkHz), c.Mode, sent, received,
			strings.Join(strings.Fields(c.Locator+" "+c.Name+" "+c.Satellite+" "+c.Note), " "))
	}
	return table.Flush()
}

// log carries out /log. It waits for the disk in the background, so that /stop need not.
func (s *session) log(arguments string) error {
	if s.logFolder == "" {
		return errors.New("there is no home folder for the log: start the station with --config")
	}
	words, typed := splitTyped(arguments)
	draft, work := logbook.Draft(s.station.Status().Settings, time.Now()), contactChange(nil)
	verb, done := "", ""
	if len(words) > 0 {
		verb = strings.ToLower(words[0])
	}
	switch {
	case arguments == "":
	case verb == "edit" && len(words) == 2 && len(typed) > 0:
		done, work = "Corrected:", func(f string) (logbook.Contact, error) { return logbook.Correct(f, words[1], typed) }
	case verb == "delete" && len(words) == 2 && len(typed) == 0:
		done, work = "Deleted:", func(f string) (logbook.Contact, error) { return logbook.Delete(f, words[1]) }
	case strings.ContainsAny(verb, "0123456789") && len(words) <= 3: // Every call sign has a digit.
		for i, word := range words {
			typed[[]string{"call", "sent", "received"}[i]] = word
		}
		done, work = "Added:", func(f string) (logbook.Contact, error) { return logbook.Add(f, draft, typed) }
	default:
		return errors.New("type /log CALL [SENT [RECEIVED]] [FIELD=TEXT...], /log edit ID FIELD=TEXT..., " +
			"or /log delete ID")
	}
	loaded := make(chan func() error, 1)
	s.loading = loaded
	go func() {
		contacts, err := changeOrList(s.logFolder, work)
		loaded <- func() error {
			if err != nil {
				return err
			}
			var table strings.Builder
			err := printContacts(&table, contacts, false)
			s.app.logf("%s", cmp.Or(strings.TrimSpace(done+"\n"+table.String()), "The log has no contacts yet."))
			return err
		}
	}()
	return nil
}

// changeOrList returns the contact that it has changed or, without a change, the latest ones.
func changeOrList(folder string, change contactChange) ([]logbook.Contact, error) {
	if change != nil {
		c, err := change(folder)
		return []logbook.Contact{c}, err
	}
	log, _, err := logbook.Load(folder)
	return log.Contacts[max(len(log.Contacts)-latestContacts, 0):], err
}

// splitTyped returns the words before the first FIELD=TEXT, and the fields. A text runs on to the next field.
func splitTyped(line string) (words []string, typed logbook.Typed) {
	typed, key := logbook.Typed{}, ""
	for word := range strings.FieldsSeq(line) {
		switch name, text, isField := strings.Cut(word, "="); {
		case isField && name != "":
			key = strings.ToLower(name)
			typed[key] = text
		case key != "":
			typed[key] += " " + word
		default:
			words = append(words, word)
		}
	}
	return words, typed
}
