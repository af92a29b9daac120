package kglink

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

var modeNames = []string{"kg-stv", "kg-stv-coded", "kg-stv-4fsk", "kg-stv-4fsk-coded"}

func newSender(call string) *sender {
	return must(Protocol{}.NewSender(protocol.Operator{Call: call}, 1)).(*sender)
}

func newStation(call string) *listener {
	return &listener{sender: newSender(call), callers: map[int]*caller{}}
}

// drain returns the rest of a transmission.
func drain(s *sender, mode *modem.Mode) (frames []kgstv.Frame) {
	for last := false; !last; {
		frame, _ := s.Next(mode)
		frames, last = append(frames, must(kgstv.Parse(frame.Payload))), frame.Last
	}
	return frames
}

func sameFrames(a, b []kgstv.Frame) bool {
	return slices.EqualFunc(a, b, func(a, b kgstv.Frame) bool { return bytes.Equal(a.Bytes(), b.Bytes()) })
}

func TestTextsAndAPictureGoInAnotherProgramsFrames(t *testing.T) {
	var got []kgstv.Frame
	for i, sent := range []string{
		"TEST3>The Quick Brown Fox Jumps Over The Lazy Dog 0123456789",
		"N0CALL>coded MSK", "N0CALL>four tones", "N0CALL>こんにちは 73",
	} {
		call, text, _ := strings.Cut(sent, ">")
		s := newSender(call)
		must(s.Chat(text, nil))
		got = append(got, drain(s, must(modem.ByName(modeNames[i])))...)
	}
	if !sameFrames(got, sharedFrames(t, "text")) {
		t.Errorf("the texts are %v", got)
	}
	s := newSender("N0CALL")
	must(s.File(packPicture("", sharedPicture(t, "card"))))
	if !slices.EqualFunc(drain(s, plainMode()), sharedFrames(t, "msk"), func(a, b kgstv.Frame) bool {
		return a.Command == b.Command && a.X == b.X && a.Y == b.Y && a.Scale == b.Scale && a.Form == b.Form
	}) {
		t.Error("the picture's frames are in another order")
	}
}

func TestRequestsAndRepeatsGoInAnotherProgramsFrames(t *testing.T) {
	theirs := sharedFrames(t, "repeat")
	const requestAt, repeatAt = 31, 49
	card := &packed{body: slices.DeleteFunc(sharedFrames(t, "msk"), func(f kgstv.Frame) bool {
		return f.Command != kgstv.Block
	})}
	a, b := newStation("N0CALL"), newStation("N1CALL")
	must(a.sender.File(card))
	b.hear(0, slices.DeleteFunc(drain(a.sender, plainMode()), func(f kgstv.Frame) bool {
		return slices.Contains([][2]int{{5, 5}, {10, 5}, {7, 6}}, [2]int{f.X, f.Y})
	})...)
	must(b.sender.File(must(b.sender.Request(""))))
	if got := drain(b.sender, plainMode()); !sameFrames(got, theirs[requestAt:repeatAt]) {
		t.Errorf("the request is %v", got)
	}
	a.hear(0, theirs[requestAt:repeatAt]...)
	want := protocol.Repeats{AskedBlocks: 3, AskedBy: "N1CALL"}
	if got := a.sender.Repeats(); a.asked != 1 || a.sender.Pending() || got != want {
		t.Errorf("asked %d times: %+v", a.asked, got)
	}
	must(a.sender.File(must(a.sender.Repeat())))
	if got := drain(a.sender, plainMode()); !sameFrames(got, theirs[repeatAt:]) {
		t.Errorf("the repeats are %v", got)
	}
	b.hear(0, theirs[repeatAt:]...)
	_, err := b.sender.Request("n0call")
	wantError(t, err, "is whole")
	_, err = a.sender.Repeat()
	wantError(t, err, "nobody has asked")
}

func TestOnlyRequestsForOurLatestPictureCount(t *testing.T) {
	request := testPicture(1).part(kgstv.Request, 3, 5).transmission("N1CALL")
	for want, play := range map[string]func(*listener){
		"nobody has asked for": func(l *listener) { l.hear(4, request...) },
		"nobody has asked": func(l *listener) {
			l.hear(0, slices.Concat(testPicture(2).part(kgstv.Block, 0, 3).transmission("N2CALL"), request)...)
		},
		"still going out": func(l *listener) {
			l.hear(0, request...)
			must(l.sender.File(testPicture(2)))
		},
	} {
		l := newStation("N0CALL")
		must(l.sender.File(testPicture(1)))
		drain(l.sender, plainMode())
		play(l)
		_, err := l.sender.Repeat()
		wantError(t, err, want)
	}
}

func TestAirTimeIsForetoldInEveryForm(t *testing.T) {
	for _, name := range modeNames {
		mode, s, file := must(modem.ByName(name)), newSender("N0CALL/N0CALL-1"), testPicture(1)
		must(s.File(file))
		foretold, seconds := s.FramesLeft(mode), float64(edgeSymbols)/kgstv.SymbolRateHz
		for s.Pending() {
			next := s.NextSeconds(mode)
			if frame, _ := s.Next(mode); frame.Seconds() != next {
				t.Fatalf("%s: a frame of %.2f s was to take %.2f", name, frame.Seconds(), next)
			}
			seconds += next
		}
		spare := float64(foretold) - seconds/mode.FrameSeconds
		if spare < -1e-6 || spare > 1 || foretold != file.Frames(mode) {
			t.Errorf("%s takes %.1f s, and was to take %.1f", name, seconds, float64(foretold)*mode.FrameSeconds)
		}
		test := Protocol{}.TestFrame(mode, [32]byte{1}, 77)
		if (Protocol{}).TestNumber(test.Payload) != 77 || test.Seconds() != mode.FrameSeconds ||
			soundBlock(must(kgstv.Parse(test.Payload))) {
			t.Errorf("%s has a test frame of %.2f s", name, test.Seconds())
		}
	}
}

func TestACancelledPictureEndsWithAbortsButAStoppedOneJustEnds(t *testing.T) {
	s := newSender("N0CALL")
	id := must(s.File(testPicture(1)))
	fate := s.Follow(must(s.Chat("73", nil)))
	s.Next(plainMode())
	s.Cancel(id)
	want := slices.Concat(ending(kgstv.Abort), []kgstv.Frame{must(textFrame("N0CALL", "73"))}, ending(kgstv.End))
	if got := drain(s, plainMode()); !sameFrames(got, want) || fate() != link.Framed {
		t.Errorf("then came %v", got)
	}
	id = must(s.File(testPicture(1)))
	s.Next(plainMode())
	s.Cancel(id)
	if s.CancelAll(); s.FramesLeft(plainMode()) > 0 {
		t.Error("frames are left for the next transmission")
	}
}

func TestAnyPictureIsCutAboutItsMiddleAndNothingElseIsSent(t *testing.T) {
	for _, size := range []image.Point{{800, 240}, {40, 90}, {1, 1}} {
		img, side := image.NewRGBA(image.Rectangle{Max: size}), min(size.X, size.Y*4/3)
		middle := image.Rect(0, 0, side, max(side*3/4, 1))
		middle = middle.Add(size.Sub(middle.Max).Div(2))
		draw.Draw(img, middle, image.NewUniform(color.Black), image.Point{}, draw.Src)
		file := must(Protocol{}.Prepare("a.gif", encodePNG(img), plainMode(), 0, 0))
		if most, _ := compare(must(Protocol{}.Pack(file)).(*packed).picture(), new(blocks).draw()); most > 0 {
			t.Errorf("%v: more than the middle was sent", size)
		}
	}
	_, err := Protocol{}.Prepare("a.txt", []byte("text"), plainMode(), 0, 0)
	wantError(t, err, "no file but a picture")
	_, err = Protocol{}.Prepare("a.png", encodePNG(new(blocks).draw()), plainMode(), 30*time.Second, 0)
	wantError(t, err, "one size")
}
