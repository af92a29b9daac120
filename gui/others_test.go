package gui

import (
	"image"
	"slices"
	"testing"
	"testing/synctest"

	"fyne.io/fyne/v2"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/labels"
)

func TestRealFT8GetsItsTabOnceThereIsAMessage(t *testing.T) {
	path := testkit.Recording(t, "ft8/191111_110130.wav")
	synctest.Test(t, func(t *testing.T) {
		w := newTestWindowOf(t, leastSize, "")
		if slices.Contains(w.tabs.Items, w.decodes.tab) {
			t.Error("a newcomer has a tab for FT8")
		}
		w.playFlatOut(t, path, "ft8")
		cq := slices.IndexFunc(w.decodes.messages, func(m desk.Decode) bool { return m.Text == "CQ R7IW LN35" })
		if cq < 0 || w.tabs.Selected() != w.decodes.tab || w.decodes.ink(cq) != colourGood {
			t.Fatalf("under %q it lists %+v: %s", w.tabs.Selected().Text, w.decodes.messages, w.messages.text.Text)
		}
		if !slices.ContainsFunc(w.heard.stations, func(s desk.Sender) bool { return s.Call == "R7IW" && s.Locator == "LN35" }) ||
			!w.heard.answer.Disabled() || len(w.desk.Snapshot().Frames) > 0 {
			t.Errorf("it has heard %+v, and offers %q", w.heard.stations, w.heard.answer.Text)
		}
		if least := w.root.MinSize(); least.Width > leastSize.Width || least.Height > leastSize.Height {
			t.Errorf("the window needs %v", least)
		}
		w.window.Resize(usualSize)
		if w.refresh(); !slices.Contains(w.tabs.Items, w.decodes.tab) {
			t.Error("a wider window loses the tab")
		}
	})
}

func TestLabelsStandClearOfBothPlotsInEveryWindow(t *testing.T) {
	w, s := fullBand(t)
	s.Station.Activity = s.Station.Activity[:40]
	s.Station.Receive.Scan.Others = []scan.Other{{Emission: scan.Voice, DownlinkHz: 10489.9e6, WidthHz: 2700, On: true}}
	for _, size := range []fyne.Size{leastSize, fyne.NewSize(800, 480), fyne.NewSize(1366, 768)} {
		w.window.Resize(size)
		b, plots := w.signal.labels, w.signal.waterfall
		b.pace = pace{}
		w.signal.update(s)
		voice := slices.IndexFunc(b.placed, func(l labels.Label) bool { return l.Text == "voice" && l.Lane != labels.NoRoom })
		if voice < 0 || b.chips[voice].call.TextStyle.Bold || !b.chips[0].call.TextStyle.Bold {
			t.Errorf("in %v the labels are %+v", size, b.placed)
		}
		w.player.root.Show()
		if least := w.root.MinSize(); least.Height > size.Height || plots.history.object.Size().Height < 24 {
			t.Errorf("in %v it needs %v, and the waterfall has %v", size, least, plots.history.object.Size())
		}
		above, below := plots.spectrum.object.Size().Height, plots.history.object.Position().Y
		for _, o := range b.root.Objects {
			if top := b.root.Position().Y + o.Position().Y; top < above || top+o.Size().Height > below {
				t.Fatalf("in %v, a %T at %v is not between %v and %v", size, o, top, above, below)
			}
		}
	}
}

func TestADrawingHasOneTileAndItsViewerFollowsIt(t *testing.T) {
	w := newTestWindowOf(t, leastSize, "")
	s := w.desk.Snapshot()
	draw := func(done float64) image.Image {
		drawing := link.Drawing{Form: "Martin 1", From: "N1CALL", Done: done, Image: image.NewRGBA(image.Rect(0, 0, 4, 3))}
		s.Drawings = []desk.Drawing{{Serial: 7, Drawing: event.Drawing{Drawing: drawing}}}
		w.gallery.update(&s)
		return drawing.Image
	}
	draw(0.1)
	tile := w.gallery.drawn[7]
	tile.root.tapped()
	if last := draw(0.5); tile.picture.Image != last || w.gallery.watching[0].picture.Image != last ||
		tile.caption.Text != "N1CALL: Martin 1, 50 %" {
		t.Errorf("it shows %q, or an older picture", tile.caption.Text)
	}
	s.Revision, s.Drawings = 8, nil
	s.Gallery = []desk.Item{{Serial: 8, Drawn: 7, Path: "saved.png", Thumbnail: tile.picture.Image}}
	if w.gallery.update(&s); len(w.gallery.grid.Objects) != 1 || w.gallery.watching[0].saved.Path != "saved.png" {
		t.Errorf("there are %d tiles", len(w.gallery.grid.Objects))
	}
}
