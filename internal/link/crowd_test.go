package link

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link/folder"
)

const fullBand = 160

// crowd returns the payloads of stations that each send a long chat and a file, as they take turns.
func crowd(fileBytes int) (payloads [][]byte) {
	const payloadBytes = 300
	var senders []*Sender
	for i := range fullBand {
		s := must(NewSender(fmt.Sprintf("N0CALL-%d", i), 1))
		must(s.Chat(strings.Repeat("73 ", payloadBytes/2), nil))
		s.File(prepare(fmt.Sprint(i), noise(fileBytes+i)))
		senders = append(senders, s)
	}
	for len(senders) > 0 {
		for _, s := range senders {
			payloads = append(payloads, s.Next(payloadBytes))
		}
		senders = slices.DeleteFunc(senders, func(s *Sender) bool { return !s.Pending() })
	}
	return payloads
}

func diskBytes(dir string) (total int64) {
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, _ error) error {
		if entry.Type().IsRegular() {
			total += must(entry.Info()).Size()
		}
		return nil
	})
	return total
}

func openHandles() int { return len(list("/proc/self/fd")) } // Other systems count none.

func TestLongAFullBandOfFilesAndChatsArrivesAtOnce(t *testing.T) {
	const fileBytes = 900
	const capBytes = 2 * fileBytes * fullBand
	dir := t.TempDir()
	r, before := newReceiver(t, dir, capBytes), openHandles()
	counts, mostOpen := map[EventKind]int{}, 0
	for turn := range slices.Chunk(crowd(fileBytes), fullBand) {
		for _, e := range must(hear(r, turn...)) {
			counts[e.Kind]++
		}
		if used := diskBytes(dir); used > capBytes {
			t.Errorf("the folder holds %d bytes", used)
		}
		mostOpen = max(mostOpen, len(r.Progress()))
		if openHandles() > before+2*fullBand+2 { // The runtime's poller takes two.
			t.Errorf("%d file handles are open", openHandles()-before)
		}
	}
	if counts[Text] != fullBand || counts[FileSaved] != fullBand || mostOpen != fullBand || len(r.Progress()) > 0 {
		t.Errorf("%d chats and %d files came of %d downloads at once", counts[Text], counts[FileSaved], mostOpen)
	}
}

func TestAFullBandKeepsToACapThatIsTooSmall(t *testing.T) {
	const capBytes, oldFiles = 10_000, 320 // So many make the folder's listing last.
	dir := t.TempDir()
	for i := range oldFiles {
		write(t, filepath.Join(dir, fmt.Sprint("old", i)), nil)
	}
	r := newReceiver(t, dir, capBytes)
	if _, err := hear(r, crowd(300)[:2*fullBand]...); !errors.Is(err, folder.ErrFull) || diskBytes(dir) > capBytes {
		t.Errorf("the folder holds %d bytes, with %v", diskBytes(dir), err)
	}
}

func TestALargeFolderCountsWhatIsSavedAndWhatIsDeleted(t *testing.T) {
	const capBytes, oldFiles = 10_000, 1500
	dir := t.TempDir()
	for i := range oldFiles {
		write(t, filepath.Join(dir, fmt.Sprint("old", i)), nil)
	}
	r, data := newReceiver(t, dir, capBytes), noise(4000)
	first := wantFile(t, r, transmit(prepare("a", data), 1), data)
	if _, err := hear(r, transmit(prepare("b", data), 1)...); !errors.Is(err, folder.ErrFull) {
		t.Fatalf("got %v", err)
	}
	if err := errors.Join(os.Remove(first.Path),
		os.Chtimes(dir, time.Time{}, time.Now().Add(time.Minute))); err != nil {
		t.Fatal(err) // The new time spares a wait for the file system's clock to tick.
	}
	wantFile(t, r, transmit(prepare("b", data), 1), data)
}

func TestAbandonedDownloadsAreClosed(t *testing.T) {
	r := newReceiver(t, t.TempDir(), 0)
	for i := range 2 * fewDownloads {
		s := newSender(1)
		s.File(prepare(fmt.Sprint(i), noise(2000)))
		wantNothing(t, r, drain(s, 100)[:12])
	}
	if open := len(r.Progress()); open != fewDownloads {
		t.Errorf("%d are open", open)
	}
}
