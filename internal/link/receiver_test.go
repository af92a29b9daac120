package link

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/qomodem/qomodem/internal/link/erasure"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/safetext"
)

func journalPath(dir string, f *File) string {
	return filepath.Join(dir, folder.PartialDir, journalName(f.key))
}

func write(t *testing.T, path string, data []byte) {
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
}

// forged sends an object that PrepareFile would not make.
func forged(object []byte) [][]byte {
	return transmit(plan{name: "x", key: keyOf(object), redundancy: DefaultRedundancy}.encode(object, 0), 1)
}

// Every later release must read these bytes.
func TestJournalCheckValue(t *testing.T) {
	const want = "514d50010016164e3043414c4c300d01020304000002000000406869e79593f4"
	key := objectKey{0x01020304, 2}
	body := append(key.append(nil), 0, 0, 0, 64, 'h', 'i')
	if got := hex.EncodeToString(journalEntry("N0CALL", record{recordFileRange, body})); got != want {
		t.Fatalf("the entry is %s", got)
	}
	var data string
	must(readJournal(bytes.NewReader(must(hex.DecodeString(want))), key, func(r fileRecord) { data = string(r.data) }))
	if data != "hi" || journalName(key) != "01020304-000002.v1" {
		t.Errorf("read %q from %s", data, journalName(key))
	}
}

func TestPartialSurvivesAKillAndDamage(t *testing.T) {
	dir, data := t.TempDir(), noise(10_000)
	f := prepare("a.bin", data)
	wantNothing(t, newReceiver(t, dir, 0), transmit(f, 1)[:10])
	if names := list(dir); !slices.Equal(names, []string{folder.PartialDir}) {
		t.Fatalf("an unfinished file shows as %v", names)
	}
	journal := must(os.ReadFile(journalPath(dir, f)))
	journal[2000] ^= 1
	write(t, journalPath(dir, f), journal[:len(journal)-100])

	wantFile(t, newReceiver(t, dir, 0), transmit(f, 2)[:6], data)
	if names := list(dir); !slices.Equal(names, []string{"a.bin"}) {
		t.Errorf("the folder holds %v", names)
	}
}

func TestNoOverwriteNoDuplicateNoEscape(t *testing.T) {
	outside, data := t.TempDir(), noise(100)
	dir := filepath.Join(outside, "save")
	r := newReceiver(t, dir, 0)
	wantFile(t, r, transmit(prepare("a.txt", []byte("old")), 1), []byte("old"))
	if err := os.Symlink("../escaped", filepath.Join(dir, "a-2.txt")); err != nil {
		t.Skip(err)
	}
	object := must(packObject("../.a.txt", data))
	wantFile(t, r, forged(object), data)
	wantNothing(t, r, forged(object))
	if e := wantFile(t, newReceiver(t, dir, 0), forged(object), data); e.Name != "a.txt" ||
		filepath.Base(e.Path) != "a-3.txt" {
		t.Errorf("got %+v", e)
	}
	if len(list(outside)) != 1 || len(list(dir)) != 3 ||
		string(must(os.ReadFile(filepath.Join(dir, "a.txt")))) != "old" {
		t.Errorf("the folders hold %v and %v", list(outside), list(dir))
	}
}

func TestPoisonDoesNotBlockARepeat(t *testing.T) {
	r, data := newReceiver(t, t.TempDir(), 0), noise(5000)
	f := prepare("a.bin", data)
	poisoned := transmit(f, 1)
	poisoned[1][300] ^= 1
	if events, err := hear(r, poisoned...); len(events) != 0 || !errors.Is(err, errDamaged) {
		t.Fatalf("got %+v, %v", events, err)
	}
	wantFile(t, r, transmit(f, 2), data)
}

func TestLyingObjectsAreRefused(t *testing.T) {
	for cause, spoil := range map[string]func(object []byte){
		"cannot be decompressed": func(o []byte) { binary.BigEndian.PutUint32(o[2:], 10) },
		"over the limit":         func(o []byte) { o[2] = 0xff },
		"method 9":               func(o []byte) { o[0] = 9 },
		"checksum":               func(o []byte) { o[10] ^= 1 },
		"does not match":         func(o []byte) { o[6] = 0xff },
	} {
		dir, object := t.TempDir(), must(packObject("a", make([]byte, 1<<20)))
		spoil(object)
		if _, err := hear(newReceiver(t, dir, 0), forged(object)...); err == nil ||
			!strings.Contains(err.Error(), cause) || list(dir) != nil {
			t.Errorf("want %q, got %v and files %v", cause, err, list(dir))
		}
	}
}

func TestCapEvictsOnlyPartials(t *testing.T) {
	const capBytes = 14_000
	dir, stale := t.TempDir(), prepare("stale", noise(6000))
	earlier := newReceiver(t, dir, capBytes)
	wantNothing(t, earlier, transmit(stale, 1)[:6])
	if err := earlier.Close(); err != nil {
		t.Fatal(err)
	}
	r := newReceiver(t, dir, capBytes)
	wantFile(t, r, transmit(prepare("a", noise(5000)), 1), noise(5000))

	next := transmit(prepare("b", noise(5001)), 1)
	if _, err := hear(r, next[0]); !errors.Is(err, folder.ErrFull) {
		t.Fatalf("got %v", err)
	}
	wantNothing(t, r, next[1:])
	if names := list(dir); !slices.Equal(names, []string{"a"}) {
		t.Fatalf("the folder holds %v", names)
	}
	write(t, filepath.Join(dir, "a"), nil)
	wantFile(t, r, next, noise(5001))
}

func TestFailedSaveIsRetried(t *testing.T) {
	dir, data := t.TempDir(), noise(5000)
	f, r := prepare("a", data), newReceiver(t, dir, 20_000)
	payloads := transmit(f, 1)
	wantNothing(t, r, payloads[:1])
	write(t, filepath.Join(dir, "other"), noise(12_000))
	wantNothing(t, r, transmit(prepare("b", noise(2000)), 1)[:1]) // A new download measures the folder.
	if _, err := hear(r, payloads[1:]...); !errors.Is(err, folder.ErrFull) {
		t.Fatalf("got %v", err)
	}
	write(t, filepath.Join(dir, "other"), nil)
	wantFile(t, r, transmit(f, 2)[:4], data)
}

func TestFloodIsBounded(t *testing.T) {
	dir, data := t.TempDir(), noise(10_000)
	r, payloads := newReceiver(t, dir, 0), transmit(prepare("a", data), 1)
	wantNothing(t, r, payloads[:7])
	for i := range 260 { // from earlier runs
		write(t, filepath.Join(dir, folder.PartialDir, strconv.Itoa(i)), nil)
	}
	for id := range ID(260) {
		payload := appendRecordHeader(appendFrameHeader(nil, ""), recordFileRange, rangeHeaderBytes+1)
		payload = append(objectKey{id, maxObjectShards}.append(payload), 0, 0, 0, 0, 0)
		payload = append(appendRecordHeader(payload, recordChat, pieceHeaderBytes+1), 0, 0, byte(id>>8), byte(id), 0, 9,
			0, 0, 0)
		wantNothing(t, r, [][]byte{payload})
	}
	onDisk := len(list(filepath.Join(dir, folder.PartialDir)))
	if onDisk != 512 || len(r.Progress()) != folder.MaxOpen || len(r.messages.waiting) != maxPartialMessages {
		t.Errorf("%d partials, %d open, %d messages", onDisk, len(r.Progress()), len(r.messages.waiting))
	}
	wantFile(t, r, payloads[7:], data)
}

func TestReceiversShareAFolder(t *testing.T) {
	dir, data := t.TempDir(), noise(10_000)
	payloads := transmit(prepare("a", data), 1)
	receivers := make([]*Receiver, 4)
	for i := range receivers {
		receivers[i] = newReceiver(t, dir, 0)
		wantNothing(t, receivers[i], payloads[:1])
	}
	var group sync.WaitGroup
	for _, r := range receivers {
		group.Go(func() {
			if events, err := hear(r, payloads[1:]...); len(events) != 1 || err != nil {
				t.Errorf("got %+v, %v", events, err)
			}
		})
	}
	group.Wait()
	visible := slices.DeleteFunc(list(dir), func(name string) bool { return name == folder.PartialDir })
	if len(visible) != 1 || !bytes.Equal(must(os.ReadFile(filepath.Join(dir, "a"))), data) {
		t.Errorf("the folder holds %v", visible)
	}
}

func FuzzHandle(f *testing.F) {
	s := introduced(testDetails)
	must(s.Chat("hello", &Report{"N1CALL", 50}))
	s.File(prepare("a", noise(100)))
	f.Add(s.Next(200), s.Next(200))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		dir := filepath.Join(t.TempDir(), "save")
		if d, _ := DetailsIn(first); !maidenhead.MatchString(d.Locator) || len(d.Name) > MaxNameBytes ||
			d.Name != safetext.Line(d.Name) {
			t.Fatalf("unsafe details %+v", d)
		}
		events, _ := hear(newReceiver(t, dir, 1<<20), first, second)
		for _, e := range events {
			if !validCall(e.From) || strings.ToValidUTF8(e.Text, "") != e.Text || len(e.Data) > MaxPacketBytes ||
				e.Kind == FileSaved && filepath.Dir(e.Path) != dir {
				t.Fatalf("unsafe event %+v", e)
			}
		}
	})
}

// FuzzJournal holds that no damage hides an intact entry that follows it.
func FuzzJournal(f *testing.F) {
	key := objectKey{7, 3}
	entry := journalEntry("N0CALL", record{recordFileRange, append(key.append(nil), 0, 0, 0, 0, 'h', 'i')})
	f.Add(entry)
	f.Add(entry[:10])
	f.Fuzz(func(t *testing.T, damage []byte) {
		journal, coverage, last := slices.Concat(damage, entry), erasure.NewCoverage(key.layout()), ""
		end := must(readJournal(bytes.NewReader(journal), key, func(r fileRecord) {
			coverage.Add(r.offset, len(r.data))
			last = string(r.data)
		}))
		if last != "hi" || end != int64(len(journal)) {
			t.Fatalf("read up to %d of %d, ending in %q", end, len(journal), last)
		}
	})
}
