package kglink

import (
	"encoding/hex"
	"fmt"
	"image"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/testkit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func plainMode() *modem.Mode { return must(modem.ByName("kg-stv")) }

// sharedFrames reads the list of the frames in an outside recording.
func sharedFrames(t *testing.T, name string) (frames []kgstv.Frame) {
	for line := range strings.Lines(string(must(os.ReadFile(testkit.Recording(t, "kg-stv/"+name+".frames"))))) {
		var f kgstv.Frame
		var data string
		must(fmt.Sscan(line, &f.Command, &f.Coded, &f.FourLevel, &f.X, &f.Y, &f.Scale, &f.Bits, &data))
		if data != "-" {
			f.Data = must(hex.DecodeString(data))
		}
		frames = append(frames, f)
	}
	return frames
}

func readPicture(path string) *image.RGBA { return must(cutToSize(must(os.ReadFile(path)))) }

func sharedPicture(t *testing.T, name string) *image.RGBA {
	return readPicture(testkit.Recording(t, "kg-stv/"+name+".png"))
}

// compare returns the largest difference of any value, and the PSNR.
func compare(a, b *image.RGBA) (most int, psnrDB float64) {
	squares := 0
	for i := range a.Pix {
		difference := int(a.Pix[i]) - int(b.Pix[i])
		most, squares = max(most, difference, -difference), squares+difference*difference
	}
	return most, 10 * math.Log10(255*255*float64(len(a.Pix))*3/4/float64(squares))
}

// testPicture has flat blocks, no two of them alike, and none like those of another number.
func testPicture(number int) *packed {
	p := &packed{name: "test.png"}
	for place := range pictureBlocks {
		f := kgstv.Frame{Command: kgstv.Block, X: place % columns, Y: place / columns, Scale: usualScale}
		f.Data, f.Bits = (&levels{{f.X}, {f.Y}, {5 * number}}).encode()
		p.body = append(p.body, f)
	}
	return p
}

// part returns some blocks of a picture, to be sent with a command.
func (p *packed) part(command kgstv.Command, from, to int) *packed {
	part := &packed{name: p.name}
	for _, f := range p.body[from:to] {
		f.Command = command
		part.body = append(part.body, f)
	}
	return part
}

func (p *packed) picture() *image.RGBA {
	var all arrival
	for _, f := range p.body {
		all.add(f)
	}
	return all.blocks.draw()
}

// listener stands in for a station.
type listener struct {
	protocol.Receiver
	dir     string
	seconds float64
	callers map[int]*caller
	news    []protocol.News
	// sender, unless nil, hears in place of the receiver.
	sender *sender
	asked  int
}

func newListener(tb testing.TB) *listener {
	dir := tb.TempDir()
	return &listener{Receiver: Protocol{}.NewReceiver(folder.New(dir, 1e8)), dir: dir, callers: map[int]*caller{}}
}

func (l *listener) hear(channel int, frames ...kgstv.Frame) {
	if l.callers[channel] == nil {
		l.callers[channel] = &caller{}
	}
	for _, f := range frames {
		h := protocol.Heard{Channel: channel}
		h.Frame = modem.Frame{Mode: modem.Default(), Kind: modem.KindKGSTV, Payload: f.Bytes()}
		h.Decoded, h.StartSeconds = true, l.seconds
		h.From = l.callers[channel].From(h.Reception)
		l.seconds += h.Seconds()
		if l.sender == nil {
			l.news = append(l.news, l.Handle(h)...)
		} else if l.sender.Hear(h) {
			l.asked++
		}
	}
}

func (l *listener) wait(seconds float64) {
	l.seconds += seconds
	l.news = append(l.news, l.Overdue(l.seconds)...)
}

func (l *listener) messages(kind link.EventKind) (found []link.Event) {
	for _, n := range l.news {
		if n.Message != nil && n.Message.Kind == kind {
			found = append(found, *n.Message)
		}
	}
	return found
}

// shown counts the pictures that were on show, and checks that each ended once, and that every file followed an end.
func (l *listener) shown(t *testing.T) int {
	t.Helper()
	ended := map[[2]int]bool{}
	for i, n := range l.news {
		switch {
		case n.Err != nil:
			t.Error(n.Err)
		case n.Drawing != nil:
			key := [2]int{n.Channel, n.Drawing.Number}
			if ended[key] {
				t.Errorf("picture %v was drawn after its end", key)
			}
			ended[key] = n.Drawing.Ended
		case n.Message != nil && n.Message.Kind == link.FileSaved:
			if before := l.news[i-1]; before.Drawing == nil || !before.Drawing.Ended || before.Channel != n.Channel {
				t.Errorf("%s does not follow the end of its drawing", n.Message.Path)
			}
		}
	}
	for key, over := range ended {
		if !over {
			t.Errorf("picture %v never ended", key)
		}
	}
	return len(ended)
}

// wantFolder checks all that has been saved.
func (l *listener) wantFolder(t *testing.T, want map[string]*image.RGBA) {
	t.Helper()
	l.shown(t)
	entries := must(os.ReadDir(l.dir))
	if len(entries) != len(want) {
		t.Fatalf("the folder holds %v", entries)
	}
	for name, img := range want {
		if most, _ := compare(readPicture(l.dir+"/"+name), img); most > 1 {
			t.Errorf("%s is up to %d out", name, most)
		}
	}
}
