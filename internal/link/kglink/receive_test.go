package kglink

import (
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/protocol"
)

const firstFile, secondFile = "kg-stv-N0CALL.png", "kg-stv-N0CALL-2.png"

type pictures = map[string]*image.RGBA

func withoutEnd(frames []kgstv.Frame) []kgstv.Frame { return frames[:len(frames)-endFrames] }

func TestAnotherProgramsFramesGiveItsPictures(t *testing.T) {
	for _, name := range []string{"msk", "msk_conv", "fsk4", "fsk4_conv", "repeat"} {
		l := newListener(t)
		l.hear(2, sharedFrames(t, name)...)
		l.wantFolder(t, pictures{firstFile: sharedPicture(t, name)})
		drawings, operators := 0, []protocol.Operator(nil)
		for _, n := range l.news {
			if n.Drawing != nil {
				drawings++
			} else if n.Operator != nil {
				operators = append(operators, *n.Operator)
			}
		}
		if file := l.messages(link.FileSaved)[0]; file.From != "N0CALL" || drawings < 5 || float64(drawings) > l.seconds+1 {
			t.Errorf("%s: %d drawings in %.0f s, and %+v", name, drawings, l.seconds, file)
		}
		if (name == "msk_conv") != slices.Equal(operators, []protocol.Operator{{Call: "N0CALL", Locator: "JO31"}}) {
			t.Errorf("%s: %v", name, operators)
		}
	}
}

func TestAnotherProgramsTexts(t *testing.T) {
	l, got := newListener(t), ""
	l.hear(0, sharedFrames(t, "text")...)
	for _, m := range l.messages(link.Text) {
		got += m.From + ": " + m.Text + "\n"
	}
	if got != "TEST3: The Quick Brown Fox Jumps Over The Lazy Dog 0123456789\n"+
		"N0CALL: coded MSK\nN0CALL: four tones\nN0CALL: こんにちは 73\n" {
		t.Error(got)
	}
}

func TestEveryEndingSavesThePictureOnce(t *testing.T) {
	sent := testPicture(1).part(kgstv.Block, 0, 25)
	for name, end := range map[string]func(*listener){
		"end":       func(l *listener) { l.hear(0, ending(kgstv.End)...) },
		"abort":     func(l *listener) { l.hear(0, ending(kgstv.Abort)...) },
		"text":      func(l *listener) { l.hear(0, must(textFrame("EA8/N0CALL", "73"))) },
		"a new one": func(l *listener) { l.hear(0, callFrames("EA8/N0CALL", 2)...) },
		"silence":   func(l *listener) { l.wait(2) },
		"no input":  func(l *listener) { l.wait(math.Inf(1)) },
	} {
		l := newListener(t)
		l.hear(0, withoutEnd(sent.transmission("EA8/N0CALL"))...)
		if l.wait(29); !l.Waiting() || len(l.messages(link.FileSaved)) > 0 || l.news[len(l.news)-1].Drawing.Done != 25./300 {
			t.Fatalf("%s: it has ended early, or is not all on show", name)
		}
		if end(l); l.Waiting() {
			t.Errorf("%s: it is still open", name)
		}
		if l.wait(math.Inf(1)); len(l.messages(link.FileSaved)) != 1 {
			t.Errorf("%s: %v", name, l.messages(link.FileSaved))
		}
		l.wantFolder(t, pictures{"kg-stv-EA8_N0CALL.png": sent.picture()})
	}
}

func TestRepeatsOnAnyChannelImproveTheFileInPlace(t *testing.T) {
	sent, other := testPicture(1), testPicture(2).part(kgstv.Block, 0, 12)
	l := newListener(t)
	l.hear(1, sent.part(kgstv.Block, 0, minSavedBlocks-1).transmission("N0CALL")...)
	l.wantFolder(t, nil)
	l.hear(1, other.transmission("N1CALL")...)
	l.wait(600)
	l.hear(7, sent.part(kgstv.RepeatedBlock, 5, 14).transmission("N0CALL")...)
	l.hear(8, sent.part(kgstv.RepeatedBlock, 14, 18).transmission("N0CALL")[openingCalls+1:]...) // It is named late.
	told := len(l.news)
	if l.hear(1, sent.part(kgstv.RepeatedBlock, 0, 4).transmission("N0CALL")...); len(l.news) > told {
		t.Error("repeats that added nothing were told of")
	}
	l.wantFolder(t, pictures{firstFile: sent.part(kgstv.Block, 0, 18).picture(), "kg-stv-N1CALL.png": other.picture()})
}

func TestRepeatsSpareAnEditedFileAndAnotherPicture(t *testing.T) {
	sent, edited, later := testPicture(1), testPicture(3).part(kgstv.Block, 0, 1), testPicture(2)
	l := newListener(t)
	l.hear(0, sent.part(kgstv.Block, 0, 12).transmission("N0CALL")...)
	if err := os.WriteFile(l.dir+"/"+firstFile, encodePNG(edited.picture()), 0o666); err != nil {
		t.Fatal(err)
	}
	l.hear(0, sent.part(kgstv.RepeatedBlock, 12, 14).transmission("N0CALL")...)
	l.hear(0, later.part(kgstv.RepeatedBlock, 13, 16).transmission("N0CALL")...)
	l.wantFolder(t, pictures{firstFile: edited.picture(), secondFile: sent.part(kgstv.Block, 0, 14).picture()})
}

func TestAStationThatJumpsKeepsItsPicture(t *testing.T) {
	sent := testPicture(1).part(kgstv.Block, 0, 30)
	frames := sent.transmission("N0CALL")
	for _, jump := range []int{8, 16, 17, 30, 38} {
		l := newListener(t)
		l.hear(1, frames[:jump]...)
		l.hear(2, frames[jump:]...)
		if l.Waiting() || l.shown(t) != 1 || len(l.messages(link.FileSaved)) != 1 {
			t.Errorf("a jump at frame %d gave %d pictures", jump, l.shown(t))
		}
		l.wantFolder(t, pictures{firstFile: sent.picture()})
	}
}

func TestPicturesStayApart(t *testing.T) {
	a, b := testPicture(1).part(kgstv.Block, 0, 12), testPicture(2).part(kgstv.Block, 0, 12)
	first, second := a.transmission("N0CALL"), b.transmission("N1CALL")
	for name, c := range map[string]struct {
		play   func(*listener)
		second string
	}{
		"side by side": {func(l *listener) {
			for i := range first {
				l.hear(1, first[i])
				l.hear(2, second[i])
			}
		}, "kg-stv-N1CALL.png"},
		"with no end between": {func(l *listener) {
			l.hear(1, slices.Concat(withoutEnd(first), second)...)
		}, "kg-stv-N1CALL.png"},
		"with no end and no start": {func(l *listener) {
			l.hear(1, slices.Concat(withoutEnd(first), b.transmission("N0CALL")[openingCalls+1:])...)
		}, secondFile},
		"with no call sign": {func(l *listener) { l.hear(1, slices.Concat(first, b.transmission(""))...) }, "kg-stv.png"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newListener(t)
			c.play(l)
			l.wait(math.Inf(1))
			l.wantFolder(t, pictures{firstFile: a.picture(), c.second: b.picture()})
		})
	}
}

func TestAFullFolderIsReportedAndTheNextRepeatTriesAgain(t *testing.T) {
	l, sent := newListener(t), testPicture(1)
	l.Receiver = Protocol{}.NewReceiver(folder.New(l.dir, 10))
	l.hear(0, sent.part(kgstv.Block, 0, 12).transmission("N0CALL")...)
	if err := l.news[len(l.news)-1].Err; !errors.Is(err, folder.ErrFull) {
		t.Fatalf("got %v", err)
	}
	l.news, l.Receiver.(*receiver).saveIn = nil, folder.New(l.dir, 1e6)
	l.hear(0, sent.part(kgstv.RepeatedBlock, 0, 1).transmission("N0CALL")...)
	l.wantFolder(t, pictures{firstFile: sent.part(kgstv.Block, 0, 12).picture()})
}

func TestAFloodOfStationsIsBounded(t *testing.T) {
	l, block := newListener(t), testPicture(1).body[0]
	r := l.Receiver.(*receiver)
	for i := range 2 * folder.MaxOpen {
		l.seconds, l.news = 0, nil
		l.hear(i, frameOfBytes(kgstv.Call, fmt.Appendf(nil, "N%dA JO31", i)), block)
	}
	if len(r.album.pictures) != maxPictures || len(r.album.ended) > 0 || len(r.introduced) > folder.MaxOpen {
		t.Errorf("%d pictures and %d stations are held", len(r.album.pictures), len(r.introduced))
	}
}

// FuzzAlbum plays frames in any order, on three channels.
func FuzzAlbum(f *testing.F) {
	f.Add([]byte{6, 0, 1, 1, 1, 2, 9, 3, 14, 0, 11, 0, 2, 4, 3, 0, 7, 0})
	sent := [2]*packed{testPicture(1), testPicture(2)}
	f.Fuzz(func(t *testing.T, script []byte) {
		l := &listener{Receiver: Protocol{}.NewReceiver(nil), callers: map[int]*caller{}}
		for step := range slices.Chunk(script[:min(len(script)&^1, 80)], 2) {
			frame := sent[step[1]>>7].body[step[1]%(minSavedBlocks-1)] // Too few to need a folder.
			switch frame.Command = kgstv.Command(step[0] % 8); frame.Command {
			case kgstv.Call:
				frame = callFrames(fmt.Sprintf("N%dA", step[1]%3), 1)[0]
			case kgstv.Call + 1:
				l.wait(float64(step[1]))
			}
			l.hear(int(step[0]/8%3), frame)
		}
		if l.wait(math.Inf(1)); l.Waiting() {
			t.Error("a picture is still open")
		}
		l.shown(t)
	})
}
