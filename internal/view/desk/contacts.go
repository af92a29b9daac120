package desk

import (
	"io"
	"time"

	"github.com/qomodem/qomodem/internal/station/logbook"
)

// Contacts changes the contacts of the log. Each method waits for the disk, and the Snapshot then has the change.
type Contacts struct {
	folder string
	keeper *logbook.Keeper
}

// DraftContact returns a contact on the dial as it stands. It has the operator's own call sign, even in the simulator.
func (s *Snapshot) DraftContact(now time.Time) logbook.Contact {
	c := logbook.Draft(s.Active, now)
	c.OwnCall, c.OwnLocator = s.Settings.Call, s.Settings.Locator
	return c
}

// Save adds a draft, or corrects a contact of the log, with what the operator has typed.
func (c *Contacts) Save(contact logbook.Contact, typed logbook.Typed) (err error) {
	defer c.keeper.Refresh()
	if contact.Call == "" {
		_, err = logbook.Add(c.folder, contact, typed)
	} else if len(typed) > 0 {
		_, err = logbook.Correct(c.folder, contact.Key(), typed)
	}
	return err
}

// Delete takes a contact out of the log for good.
func (c *Contacts) Delete(contact logbook.Contact) error {
	defer c.keeper.Refresh()
	_, err := logbook.Delete(c.folder, contact.Key())
	return err
}

// ExportADIF writes them all as an .adi file.
func (c *Contacts) ExportADIF(w io.Writer) error { return c.keeper.Export(w, logbook.WriteADIF) }

// ExportADX writes them all as an .adx file.
func (c *Contacts) ExportADX(w io.Writer) error { return c.keeper.Export(w, logbook.WriteADX) }
