package gui

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/view/desk"
)

// profileBar switches between the operator's radios, and renames and deletes their profiles.
type profileBar struct {
	root   *fyne.Container
	window *mainWindow
	choice *widget.Select
	more   *widget.Button
	all    settings.Profiles
}

func newProfileBar(w *mainWindow) *profileBar {
	b := &profileBar{window: w}
	b.choice = widget.NewSelect(nil, func(name string) {
		if p, err := b.all.Named(name); err == nil {
			w.background(func() error { return w.desk.Profiles.Use(p.ID) })
		}
	})
	b.choice.PlaceHolder = "none"
	b.more = widget.NewButtonWithIcon("", theme.MoreHorizontalIcon(), b.showMenu)
	b.root = row([]float32{0, 0, 0}, widget.NewLabel("Profile"), atLeast(170, b.choice), b.more)
	return b
}

func (b *profileBar) update(s *desk.Snapshot) {
	b.all = s.Profiles
	if names := b.all.Names(); !slices.Equal(names, b.choice.Options) {
		b.choice.SetOptions(names)
	}
	setChoice(b.choice, s.Profile().Name)
}

func (b *profileBar) showMenu() {
	w, current := b.window, new(b.window.desk.Snapshot()).Profile()
	items := []*fyne.MenuItem{
		fyne.NewMenuItem("Set up another radio…", func() { w.showPage(pageGuide) }),
		fyne.NewMenuItem("Rename “"+current.Name+"”…", func() { b.askName(current) }),
	}
	for _, p := range b.all {
		if p.ID != current.ID {
			items = append(items, fyne.NewMenuItem("Delete “"+p.Name+"”…", func() { b.askToDelete(p) }))
		}
	}
	showMenuOver(b.more, w.window.Canvas(), items...)
}

// showMenuOver opens a menu from a button at the foot of the window.
func showMenuOver(button fyne.CanvasObject, canvas fyne.Canvas, items ...*fyne.MenuItem) {
	menu := widget.NewPopUpMenu(fyne.NewMenu("", items...), canvas)
	menu.ShowAtRelativePosition(fyne.NewPos(0, -menu.MinSize().Height), button)
}

// change closes the sheet once a change has worked.
func (b *profileBar) change(do func() error) {
	b.window.background(func() error {
		err := do()
		if err == nil {
			b.window.later(b.window.closeSheet)
		}
		return err
	})
}

func (b *profileBar) askName(p settings.Profile) {
	w := b.window
	name := w.newEntry("a name for this radio")
	name.SetText(p.Name)
	name.OnSubmitted = func(text string) { b.change(func() error { return w.desk.Profiles.Rename(p.ID, text) }) }
	rename := widget.NewButton("Rename", func() { name.OnSubmitted(name.Text) })
	rename.Importance = widget.HighImportance
	w.tell("Rename the profile", container.NewVBox(container.NewHBox(atLeast(320, name))), "Cancel", rename)
	w.window.Canvas().Focus(name)
}

func (b *profileBar) askToDelete(p settings.Profile) {
	w := b.window
	remove := widget.NewButton("Delete", func() { b.change(func() error { return w.desk.Profiles.Delete(p.ID) }) })
	remove.Importance = widget.DangerImportance
	w.tell("Delete the profile", paragraph("Deleting “"+p.Name+"” forgets that radio's devices, gains, offsets and "+
		"measured uplink error. Your call sign, log and other profiles stay."), "Keep it", remove)
}
