package link

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

// likeAJPEG is all that the sender looks for in one. It would compress.
func likeAJPEG(size int) []byte {
	return slices.Concat([]byte("\xff\xd8\xff"), noise(size/2), make([]byte, size-size/2-3))
}

func TestAPictureArrivesFromItsStartUntilAFrameIsLost(t *testing.T) {
	const lost = 15
	data, dir := likeAJPEG(20_000), t.TempDir()
	r, payloads := newReceiver(t, dir, 0), transmit(prepare("a.jpg", data), 1)
	var lengths []int
	for _, payload := range without(payloads, lost, 1)[2:20] { // The receiver is slow to lock, too.
		wantNothing(t, r, [][]byte{payload})
		beginning := must(r.Progress()[0].Beginning(dir))
		lengths = append(lengths, len(beginning))
		if !bytes.HasPrefix(data, beginning) {
			t.Fatalf("the first %d bytes differ", len(beginning))
		}
	}
	if lengths[0] != 0 || len(slices.Compact(slices.Clone(lengths))) != lost-2 || slices.Max(lengths) < 9500 {
		t.Errorf("the beginning grew as %v", lengths)
	}
	payloads = slices.Concat(payloads[21:], transmit(prepare("a.jpg", data), 2)[:3])
	wantFile(t, r, payloads, data)
}

func TestAPictureSurvivesAnyOneLostFrame(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		f := must(PrepareFile("a.jpg", likeAJPEG(rapid.IntRange(minWatchedBytes, 6000).Draw(rt, "size")), 0.01))
		s := newSender(rapid.Uint64().Draw(rt, "seed"))
		s.File(f)
		payloads := drain(s, rapid.IntRange(100, 950).Draw(rt, "payload"))
		for lost := range payloads {
			if !coverageOf(f, without(payloads, lost, 1)).Complete() {
				rt.Fatalf("the loss of frame %d is fatal", lost)
			}
		}
	})
}

func TestRepeatsOfAPictureAreUseful(t *testing.T) {
	f, s := prepare("a.jpg", likeAJPEG(40_000)), newSender(1)
	s.File(f)
	s.CancelAll() // What never went out was no first pass.
	s.File(f)
	first := drain(s, apskPayloadBytes)
	s.File(f)
	repeat, restarted, half := drain(s, apskPayloadBytes), transmit(f, 2), len(first)*6/10
	if coverageOf(f, first[:half]).LeadingBytes() < 15_000 {
		t.Error("the first pass is not in order")
	}
	for name, heard := range map[string][][]byte{
		"a repeat alone":                         repeat,
		"the start of a pass and of its repeat":  slices.Concat(first[:half], repeat[:half]),
		"the same fade before and after restart": slices.Concat(without(first, 20, 8), without(restarted, 20, 8)),
	} {
		if !coverageOf(f, heard).Complete() {
			t.Errorf("%s is not enough", name)
		}
	}
}

func TestAPictureThatIsMovedAwayComesOnceWithEachPass(t *testing.T) {
	for _, redundancy := range []float64{0, DefaultRedundancy, MaxRedundancy} {
		f := must(PrepareFile("a.jpg", likeAJPEG(minWatchedBytes), redundancy))
		r, s := newReceiver(t, t.TempDir(), 0), newSender(1)
		for pass := range 2 {
			s.File(f)
			if files := hearAndDelete(t, r, drain(s, apskPayloadBytes)); files != 1 || len(r.Progress()) != 0 {
				t.Errorf("redundancy %g, pass %d: %d files, and %+v", redundancy, pass, files, r.Progress())
			}
		}
	}
}
