package gui

import (
	"fmt"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// contactsWidth is the least that shows a date and a frequency in full, and contactsMaxWidth keeps a row readable.
const contactsWidth, contactsMaxWidth = 700, 1100

var contactColumns = []tableColumn{
	{"UTC", 0.15},
	{"Call", 0.13},
	{"MHz", 0.1},
	{"Mode", 0.1},
	{"Sent", 0.06},
	{"Rcvd", 0.06},
	{"Locator", 0.09},
	{"Name", 0.14},
	{"Note", 0.17},
}

// contactList is the sheet that lists the contacts of the log, the latest first.
type contactList struct {
	*table
	sheet    fyne.CanvasObject
	hint     *widget.Label
	contacts []logbook.Contact
}

func newContactList(w *mainWindow) *contactList {
	l := &contactList{hint: oneLine()}
	at := func(row int) logbook.Contact { return l.contacts[len(l.contacts)-1-row] }
	l.table = newTable(w, contactColumns, contactsWidth, func() int { return len(l.contacts) }, func(i int) []string {
		c := at(i)
		sent, received := c.Reports()
		return []string{
			c.Start.Format("2006-01-02 15:04"), c.Call, logbook.InMHz(c.DownlinkHz), c.Mode, sent, received,
			c.Locator, c.Name, strings.TrimSpace(c.Satellite + " " + c.Note),
		}
	})
	unselect := l.list.OnSelected
	l.list.OnSelected = func(i int) {
		unselect(i)
		w.editContact(at(i), w.showContacts)
	}
	add := widget.NewButton("Add a contact…", func() { w.addContact(w.showContacts) })
	add.Importance = widget.HighImportance
	adx := func() { w.saveFile("Export contacts", "qomodem.adx", w.desk.Contacts.ExportADX) }
	bar := row([]float32{0, 0, 0, 0, 1}, add, widget.NewButton("Export ADIF…", w.exportADIF),
		widget.NewButton("Export ADX…", adx), widget.NewButton("Close", w.closeSheet), l.hint)
	l.sheet = noWiderThan(contactsMaxWidth, column([]float32{0, 1}, bar, l.root))
	return l
}

func noWiderThan(width float32, content fyne.CanvasObject) fyne.CanvasObject {
	return container.New(byHand{place: func(size fyne.Size) {
		place(content, 0, 0, min(size.Width, width), size.Height)
	}}, content)
}

func (l *contactList) update(s *desk.Snapshot) {
	// The log makes a new list for every change.
	same := len(s.Contacts) == len(l.contacts) && (len(l.contacts) == 0 || &s.Contacts[0] == &l.contacts[0])
	if same && l.hint.Text != "" {
		return
	}
	l.contacts = s.Contacts
	l.list.Refresh()
	if len(l.contacts) == 0 {
		setLabel(l.hint, "The log has no contacts yet.")
	} else {
		setLabel(l.hint, fmt.Sprintf("%d in the log. Click one to correct or delete it.", len(l.contacts)))
	}
}

func (w *mainWindow) showContacts() { w.showSheet("Contacts", w.contacts.sheet) }

// exportADIF asks where to save the contacts.
func (w *mainWindow) exportADIF() {
	w.saveFile("Export contacts", "qomodem.adi", w.desk.Contacts.ExportADIF)
}

// logContact opens the form for a new contact, and returns to the page afterwards.
func (w *mainWindow) logContact() { w.addContact(w.closeSheet) }

func (w *mainWindow) addContact(back func()) {
	s := w.desk.Snapshot()
	form := w.editContact(s.DraftContact(time.Now()), back)
	if s.Source != desk.Radio {
		form.say("The radio is not running, but this contact goes in your real log.", widget.MediumImportance)
	}
}

// contactForm is the sheet in which a contact is typed or corrected.
type contactForm struct {
	entries      map[string]*entry
	message      *widget.Label
	save, delete *widget.Button
}

func (f *contactForm) say(text string, importance widget.Importance) {
	f.message.Importance = importance
	f.message.SetText(text)
}

// editContact shows the form, and calls back when that is done with. A contact without a call sign is a new one.
func (w *mainWindow) editContact(c logbook.Contact, back func()) *contactForm {
	f, fields := &contactForm{entries: map[string]*entry{}, message: paragraph("")}, logbook.Fields()
	var sheet fyne.CanvasObject
	// What was typed stays in the form until it is on the disk.
	store := func(change func() error) {
		f.save.Disable()
		w.jobs.Go(func() {
			err := change()
			w.later(func() {
				switch f.save.Enable(); {
				case len(w.sheet.root.Objects) == 0 || w.sheet.root.Objects[0] != sheet:
					w.desk.Report(err)
				case err != nil:
					f.say("Not saved: "+err.Error()+".", widget.DangerImportance)
				default:
					back()
				}
			})
		})
	}
	f.save = widget.NewButton("Save", func() {
		// Only what has changed is sent, which leaves alone what a station or another program has added meanwhile.
		typed := logbook.Typed{}
		for _, field := range fields {
			if text := f.entries[field.Key].Text; text != field.Text(c) {
				typed[field.Key] = text
			}
		}
		store(func() error { return w.desk.Contacts.Save(c, typed) })
	})
	f.save.Importance = widget.HighImportance
	f.delete = widget.NewButton("Delete", func() {
		if f.delete.Importance == widget.DangerImportance {
			store(func() error { return w.desk.Contacts.Delete(c) })
			return
		}
		f.delete.Importance = widget.DangerImportance
		f.delete.Refresh()
		f.say("Press Delete again to take this contact out of the log for good.", widget.WarningImportance)
	})
	halves := []*fyne.Container{container.New(layout.NewFormLayout()), container.New(layout.NewFormLayout())}
	for i, field := range fields {
		e := w.newEntry(field.Hint)
		e.SetText(field.Text(c))
		e.OnSubmitted = func(string) {
			if !f.save.Disabled() {
				f.save.OnTapped()
			}
		}
		f.entries[field.Key] = e
		half := halves[2*i/len(fields)]
		half.Objects = append(half.Objects, widget.NewLabel(field.Label), e)
	}
	title, buttons := "New contact", container.NewHBox(f.save, widget.NewButton("Cancel", back))
	if c.Call != "" {
		title = "Contact with " + c.Call
		buttons.Add(f.delete)
	}
	w.showSheet(title, noWiderThan(contactsMaxWidth, container.NewVScroll(container.NewVBox(
		container.NewGridWithColumns(len(halves), halves[0], halves[1]), buttons, f.message))))
	sheet, w.contactForm = w.sheet.root.Objects[0], f
	w.window.Canvas().Focus(f.entries["call"])
	return f
}
