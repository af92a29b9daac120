package link

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/link/folder"
)

// hearAndDelete deletes each file as soon as it is saved, and counts them.
func hearAndDelete(t *testing.T, r *Receiver, payloads [][]byte) (files int) {
	for _, payload := range payloads {
		for _, e := range must(hear(r, payload)) {
			files++
			if os.Remove(e.Path) != nil {
				t.Fatalf("%s was not saved", e.Path)
			}
		}
	}
	return files
}

func TestDeletedFileComesOnceWithEachTransmission(t *testing.T) { wantDeletedFileOnce(t, 4) }

// One of these lengths of name makes a transmission end exactly on a shard.
func TestLongDeletedFileComesOnceWhereverItsTransmissionEnds(t *testing.T) {
	wantDeletedFileOnce(t, 64)
}

func wantDeletedFileOnce(t *testing.T, longestName int) {
	for nameBytes := 1; nameBytes <= longestName; nameBytes++ {
		f := must(PrepareFile(strings.Repeat("a", nameBytes), noise(2000), MaxRedundancy))
		r, s := newReceiver(t, t.TempDir(), 0), newSender(1)
		s.File(f)
		first := drain(s, apskPayloadBytes)
		s.File(f)
		for i, payloads := range [][][]byte{first, without(drain(s, apskPayloadBytes), 5, 1), transmit(f, 2)[1:]} {
			if files := hearAndDelete(t, r, payloads); files != 1 || len(r.Progress()) != 0 {
				t.Fatalf("name of %d bytes, transmission %d: %d files, and %+v", nameBytes, i, files, r.Progress())
			}
		}
	}
}

func TestLeftoverIsNotAFailureToSave(t *testing.T) {
	for _, worse := range []bool{false, true} {
		dir, f := t.TempDir(), must(PrepareFile("a", noise(1000), 0))
		r, payloads := newReceiver(t, dir, 20_000), transmit(f, 1)
		wantNothing(t, r, payloads[:1])
		// Permissions do not stop root, so the partial file is put out of reach instead.
		partials := filepath.Join(dir, folder.PartialDir)
		if err := os.Rename(partials, partials+"-moved"); err != nil {
			t.Skip(err)
		}
		write(t, partials, nil)
		write(t, filepath.Join(dir, "a"), noise(1000))
		last := payloads[1]
		if worse {
			last = append(last, transmit(prepare("too large", noise(15_000)), 1)[0][1+len("N0CALL"):]...)
		}
		events, err := hear(r, last)
		if len(events) != 1 || errors.Is(err, ErrLeftover) == worse || errors.Is(err, folder.ErrFull) != worse {
			t.Errorf("with worse %v: got %+v, %v", worse, events, err)
		}
	}
}

func TestProgressListsTheLiveDownloadFirst(t *testing.T) {
	r := newReceiver(t, t.TempDir(), 0)
	for _, name := range []string{"a", "b", "c", "b"} {
		wantNothing(t, r, transmit(prepare(name, noise(5000)), 1)[:1])
	}
	if got := r.Progress(); !slices.EqualFunc(got, []string{"b", "c", "a"}, func(x Transfer, name string) bool {
		return x.Name == name
	}) {
		t.Errorf("got %+v", got)
	}
}

func TestFrom(t *testing.T) {
	for payload, want := range map[string]string{
		string(newSender(1).Next(MinPayloadBytes)): "N0CALL",

		"\x22AB": "AB", "": "", "\x16N0": "", "\x12a!": "", "\x12AB\x10\x09": "",
	} {
		if got := From([]byte(payload)); got != want {
			t.Errorf("%q is from %q", payload, got)
		}
	}
}
