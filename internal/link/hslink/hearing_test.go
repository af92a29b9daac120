package hslink

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

// Two stations take turns on one frequency, with files and voice. They may stop early, and frames are lost.
func TestAFrameIsCreditedToItsSenderOrToNone(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		var caller Caller
		h := Hearing{Mode: "hs-4410", FrameSeconds: 0.468}
		for over := range 6 {
			call := []string{"N0CALL", "N1CALL"}[over%2]
			frames := samplePicture("a", byte(over), rapid.IntRange(2, 1500).Draw(r, "size")).pass(call)
			if rapid.Bool().Draw(r, "voice") {
				first := rapid.IntRange(1, 12).Draw(r, "counter")
				frames = []Frame{{first, Middle, TypeVoice, block{}}, {first + 1, Middle, TypeVoice, block{}}}
			}
			frames = frames[:len(frames)-rapid.IntRange(0, len(frames)-1).Draw(r, "unsent")]
			fading, whole, named := rapid.Bool().Draw(r, "faded"), true, false
			for _, f := range frames {
				h.StartSeconds += h.FrameSeconds
				fading = fading != (rapid.IntRange(0, 4).Draw(r, "turn") == 4)
				if fading {
					whole = false
					continue
				}
				named = named || f.Type == TypeStation
				if from := caller.From(f, h); from != call && (from != "" || named && whole) {
					r.Fatalf("%s of %s is from %q", f.Summary(), call, from)
				}
			}
			h.StartSeconds += rapid.Float64Range(0.5, 5).Draw(r, "pause")
		}
	})
}

func TestALineThatWasCutOffIsNotCreditedToTheStationThatAnswers(t *testing.T) {
	l := newListener(t)
	l.hear(sampleText(t, "chat-0000002a.txt", []byte("73")).pass("N0CALL")[:3]...)
	l.hearBut(sampleText(t, "chat-0000002b.txt", []byte("88")).pass("N1CALL"), 0)
	if files := slices.Concat(l.files, l.Overdue(1e9)); len(files) != 1 || files[0].From != "" {
		t.Errorf("%+v", files)
	}
}
