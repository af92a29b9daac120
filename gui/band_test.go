package gui

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/station/scan"
	"github.com/qomodem/qomodem/internal/view/desk"
	"github.com/qomodem/qomodem/internal/view/labels"
)

const neighbourHz = 10489.639e6

// besideANeighbour listens on 10489.62 MHz through a Pluto on loopback. N1CALL sends a file without end on
// neighbourHz, in the mode that is returned.
func besideANeighbour(t *testing.T) (*mainWindow, *modem.Mode) {
	t.Helper()
	const rateHz, lnbHz = 400e3, 9750e6
	mode, noise := modem.Default(), make([]byte, 200_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	sender, err1 := link.NewSender("N1CALL", 1)
	file, err2 := link.PrepareFile("long.bin", noise, 0)
	modulator, err3 := modem.NewModulator(mode, rateHz)
	if err := cmp.Or(err1, err2, err3); err != nil {
		t.Fatal(err)
	}
	sender.File(file)
	var mixer atomic.Pointer[dsp.Mixer]
	var signal []complex64
	pluto := plutotest.Start(t, plutotest.Config{Channel: func(block []complex64) []complex64 {
		if clear(block); mixer.Load() == nil {
			return block
		}
		for len(signal) < len(block) {
			signal, _ = modulator.AppendFrame(signal, modem.Frame{Mode: mode, Kind: modem.KindLink, Payload: sender.Next(mode.PayloadBytes)})
		}
		for i := range block {
			block[i] = dsp.Scale(signal[i], 0.005)
		}
		signal = signal[len(block):]
		mixer.Load().Mix(block, block)
		return block
	}})
	w := newTestWindow(t, fmt.Sprintf(`call = 'N0CALL'
frequency = 10489.62
mode = 'hs-4410'
receive = {source = 'pluto://%s', rate = '400k', lnb_offset = '9750M', beacon_lock = false, mode = 'hs-4410'}
transmit = {sink = 'pluto://%[1]s', rate = '400k'}`, pluto.Address))
	if err := w.desk.Devices.UseRadio(); err != nil {
		t.Fatal(err, w.desk.Snapshot().Problem)
	}
	mixer.Store(dsp.NewMixer(rateHz, neighbourHz-lnbHz-pluto.State().ReceiveLOHz))
	return w, mode
}

// choose presses the button of the open sheet whose text begins so.
func (w *mainWindow) choose(t *testing.T, text string) {
	t.Helper()
	for _, o := range test.LaidOutObjects(w.sheet.root) {
		if button, ok := o.(*widget.Button); ok && strings.HasPrefix(button.Text, text) {
			if q := w.sheet.question; q != nil {
				q.askedAt = q.askedAt.Add(-doubleClickTime)
			}
			test.Tap(button)
			w.settle()
			return
		}
	}
	t.Fatalf("no sheet offers %q; the problem is %q", text, w.desk.Snapshot().Problem)
}

func (w *mainWindow) tapLabel(i int) {
	b := w.signal.labels
	w.signal.Tapped(&fyne.PointEvent{Position: b.root.Position().Add(b.corner(b.placed[i])).AddXY(5, 5)})
	w.settle()
}

func TestLongALabelLeadsToItsStationAndNothingIsSentOverItUnasked(t *testing.T) {
	w, mode := besideANeighbour(t)
	w.await(t, "a label, a row and a download", func() bool {
		return len(w.signal.labels.placed) == 1 && len(w.heard.stations) == 1 && len(w.desk.Snapshot().Incoming) == 1
	})
	if c := w.signal.labels.chips[0]; c.call.Text != "N1CALL" || c.mode.Text != mode.Name ||
		w.heard.stations[0].MHz() != "10489.639" || w.sender.incoming.root.Visible() || w.readings.frames.Text != "0 / 0" {
		t.Errorf("%s in %s, listed as %+v", c.call.Text, c.mode.Text, w.heard.stations[0])
	}
	w.heard.list.Select(0)
	w.settle()
	if w.choose(t, "Let it finish"); !w.tunedTo(10489.62e6, "hs-4410") {
		t.Fatal("it tuned in the middle of a file")
	}
	w.tapLabel(0)
	if w.choose(t, "Tune now"); !w.tunedTo(neighbourHz, mode.Name) {
		t.Fatalf("it is not ready to answer: %+v", w.desk.Snapshot().Active)
	}
	w.await(t, "the station on the tuned channel", func() bool { return w.desk.Snapshot().Station.Receive.Frames.Good() > 0 })
	w.tryEachChoiceOnABusyChannel(t, mode)
}

func (w *mainWindow) tunedTo(hz float64, mode string) bool {
	active := w.desk.Snapshot().Active
	return math.Abs(active.FrequencyHz-hz) < 20 && active.Mode == mode
}

func (w *mainWindow) tryEachChoiceOnABusyChannel(t *testing.T, mode *modem.Mode) {
	t.Helper()
	silent := func() bool { s := w.desk.Snapshot().Station; return !s.Busy && s.FramesSent == 0 }
	write(t, "note.txt", []byte("73"))
	w.offerTo(w.heard.stations[0].Heard, "note.txt")
	w.settle()
	test.Tap(w.sender.preview.send)
	w.settle()
	if slices.ContainsFunc(test.LaidOutObjects(w.sheet.root), func(o fyne.CanvasObject) bool {
		button, ok := o.(*widget.Button)
		return ok && strings.HasPrefix(button.Text, "Move to")
	}) {
		t.Error("it offers to call N1CALL where that does not listen")
	}
	if w.choose(t, "Cancel"); !silent() || w.sender.preview.path == "" {
		t.Fatal("it calls over another signal, or has lost the file")
	}
	w.window.Canvas().Focus(w.chat.input)
	test.Type(w.chat.input, "hello")
	w.press(fyne.KeyReturn)
	if !silent() {
		t.Fatal("it transmits over another station")
	}
	if w.choose(t, "Cancel"); !silent() || w.chat.input.Text != "hello" {
		t.Fatalf("cancelling sent the message, or left %q of it", w.chat.input.Text)
	}
	w.press(fyne.KeyReturn)
	if w.choose(t, "Send here anyway"); silent() || w.chat.input.Text != "" || !w.tunedTo(neighbourHz, mode.Name) {
		t.Fatal("it did not send there")
	}
	w.desk.Stop()
	w.await(t, "silence", func() bool { return !w.desk.Snapshot().Station.Busy })
	w.sent(w.desk.Sending.Tone(), nil)
	w.choose(t, "Move to")
	s := w.desk.Snapshot()
	if hz := s.Active.FrequencyHz; !s.Station.Busy || hz == neighbourHz || !slices.Contains(qo100.DigitalChannels(mode.BandwidthHz), hz) {
		t.Errorf("busy %v on %.0f: %s", s.Station.Busy, hz, s.Problem)
	}
}

// fullBand returns a snapshot with 160 stations that are sending, and a window that shows them all.
func fullBand(tb testing.TB) (*mainWindow, *desk.Snapshot) {
	tb.Helper()
	w := newTestWindow(tb, "")
	s := w.desk.Snapshot()
	s.Station.Listening, s.Station.Receive.Scan = true, &scan.Status{}
	for n := range 160 {
		s.Station.Activity = append(s.Station.Activity, scan.Sender{
			Call: fmt.Sprintf("N%dXYZ", n), Mode: modem.Default(), DownlinkHz: 10489.51e6 + 3e3*float64(n), On: true,
		})
	}
	w.signal.limits = span{qo100.LowerEdgeHz, qo100.UpperEdgeHz}
	w.signal.setView(w.signal.limits)
	return w, &s
}

func TestAFullBandSaysWhatItLeavesOut(t *testing.T) {
	w, s := fullBand(t)
	b := w.signal.labels
	b.update(s)
	hidden := len(slices.DeleteFunc(slices.Clone(b.placed), func(l labels.Label) bool { return l.Lane != labels.NoRoom }))
	if !b.crowded || hidden == 0 || hidden > 80 || b.note.Text != fmt.Sprintf("%d more: zoom in", hidden) {
		t.Errorf("%d have no label, and it says %q", hidden, b.note.Text)
	}
	w.signal.setView(span{10489.58e6, 10489.65e6})
	if b.crowded || len(b.placed) != 23 || slices.Contains(b.root.Objects, fyne.CanvasObject(b.note)) {
		t.Errorf("the digital segment has %+v", b.placed)
	}
	s.Station.Receive.Scan, b.pace = &scan.Status{Shed: 12, Limit: 148}, pace{}
	if b.update(s); !strings.HasPrefix(b.note.Text, "12 weak signals") || !slices.Contains(b.root.Objects, fyne.CanvasObject(b.note)) {
		t.Errorf("it says %q", b.note.Text)
	}
	if b.update(&desk.Snapshot{}); len(b.root.Objects) > 0 {
		t.Error("labels outlast the scanner")
	}
}

// BenchmarkFullBand measures one of the paced updates, with 160 stations and three new lines in a full chat.
func BenchmarkFullBand(b *testing.B) {
	w, s := fullBand(b)
	w.tabs.SelectIndex(1)
	say := func() {
		s.Revision++
		line := desk.Line{Serial: s.Revision, From: "N1XYZ", Text: fmt.Sprint("CQ ", s.Revision), Elsewhere: "10489.640", Overheard: true}
		s.Chat = append(s.Chat[max(len(s.Chat)-199, 0):], line)
	}
	for range 200 {
		say()
	}
	w.chat.update(s)
	for b.Loop() {
		for range 3 {
			say()
		}
		for i := range s.Station.Activity {
			s.Station.Activity[i].CN0dB = 50 + float64((i*s.Revision)%50)/10
		}
		w.signal.labels.pace, w.heard.pace, w.chat.pace = pace{}, pace{}, pace{}
		for _, v := range w.views {
			v.update(s)
		}
	}
}
