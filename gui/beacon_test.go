package gui

import (
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/qomodem/qomodem/internal/view/desk"
)

// watchfulApp notes what would be handed to another program.
type watchfulApp struct {
	fyne.App
	opened []string
}

func (a *watchfulApp) OpenURL(u *url.URL) error {
	a.opened = append(a.opened, filepath.Base(u.Path+u.Opaque))
	return nil
}

func TestReceivedHTMLIsOnlyEverText(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("received", 0o777); err != nil {
		t.Fatal(err)
	}
	write(t, "received/ANS-1.blt", []byte("~B:8:1~<script>run()</script><p>Launch <b>today</b></p>"))
	write(t, "received/page.html", []byte("<script>run()</script>"))
	d, app := desk.New("settings.toml"), &watchfulApp{App: newTestApp(t)}
	defer d.Close() //nolint:errcheck // Nothing is changed.
	w := newWindow(app, d)
	test.Tap(w.header.pages[pageBeacon])
	w.await(t, "the bulletin of an earlier run", func() bool { return w.beacon.open != nil })
	if got := w.beacon.reader.lines; !slices.Equal(got, []string{"Launch today"}) {
		t.Errorf("it reads %q", got)
	}
	for _, tile := range w.gallery.items.box.Objects {
		test.Tap(tile.(*tappable))
	}
	if !slices.Equal(app.opened, []string{"received"}) {
		t.Errorf("opened %q", app.opened)
	}
}
