package hslink

import (
	"archive/zip"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/testkit"
)

func bothKinds(t *testing.T, test func(t *testing.T, fileOf func(name string, seed byte, size int) sample)) {
	t.Run("picture", func(t *testing.T) { test(t, samplePicture) })
	t.Run("archive", func(t *testing.T) {
		test(t, func(name string, seed byte, size int) sample { return sampleText(t, name, noise(seed, size)) })
	})
}

func TestPassesCompleteAFileAcrossARestart(t *testing.T) {
	bothKinds(t, func(t *testing.T, fileOf func(string, byte, int) sample) {
		l, file := newListener(t), fileOf("a", 1, 3000)
		l.hearBut(file.pass("N0CALL"), 3, 4)
		l.restart()
		l.hearBut(file.pass(""), 1, 2, 5, 9)
		l.wantFiles(file)
		if l.files[0].From != "N0CALL" {
			t.Errorf("it is from %q", l.files[0].From)
		}
		if _, err := os.Stat(filepath.Join(l.dir, folder.PartialDir)); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("the journal is left: %v", err)
		}
	})
}

func TestBlocksHeardWithoutBlock0AreUsed(t *testing.T) {
	bothKinds(t, func(t *testing.T, fileOf func(string, byte, int) sample) {
		file := fileOf("a", 1, 3000)
		head, tail := file.pass("N0CALL")[:14], file.pass("N0CALL")[14:]
		early, late := newListener(t), newListener(t)
		early.hear(tail...)
		early.hear(head...)
		early.wantFiles(file)
		late.hear(head...)
		late.restart()
		late.hear(tail...)
		late.wantFiles(file)
	})
}

func TestAnArchiveIsKnownByABlockInCommon(t *testing.T) {
	l, file := newListener(t), sampleText(t, "a", noise(1, 3000))
	l.hear(file.blocks()[4:9]...)
	l.hearBut(file.pass("N0CALL"), 5, 6, 7, 8)
	l.wantFiles(file)
}

// impostor returns another picture, whose blocks from n on would finish a's with the right ID.
func impostor(t *testing.T, a sample, n int) sample {
	b := samplePicture("b", 2, len(a.body)+1)
	cut := n*PayloadBytes - FileHeaderBytes
	spliced := slices.Concat(a.body[:cut], b.body[cut:len(a.body)])
	want, tail := FileID(a.body), spliced[len(spliced)-4:]
	for i := range 1 << 16 {
		tail[0], tail[1] = byte(i), byte(i>>8)
		if FileID(spliced) == want {
			copy(b.body[cut:], spliced[cut:])
			return b
		}
	}
	t.Fatal("no two bytes give the ID")
	return b
}

func TestAnotherPictureCannotFinishOneEvenWithItsID(t *testing.T) {
	a := samplePicture("a", 1, 1000)
	b := impostor(t, a, 3)
	for name, between := range map[string]func(*listener){
		"time for an opening": func(l *listener) { l.miss(10) },
		"another frequency":   func(l *listener) { l.next.FreqHz += 300 },
		"another mode":        func(l *listener) { l.next.Mode = "hs-4800" },
		"another channel":     func(l *listener) { l.next.Channel++ },
		"a new input":         func(l *listener) { l.next.StartSeconds = 0 },
		"a station frame":     func(l *listener) { l.hear(Operator{Call: "N1CALL"}.Frame(0)) },
		"the same tables":     func(l *listener) { l.hear(b.blocks()[1:3]...) },
		"voice":               func(l *listener) { l.hear(Frame{Counter: 2, Place: Middle, Type: TypeVoice}) },
	} {
		t.Run(name, func(t *testing.T) {
			l := newListener(t)
			l.hear(a.pass("N0CALL")[:10]...)
			between(l)
			l.hear(b.blocks()[3:]...)
			l.wantFiles()
			l.hearBut(a.pass("N0CALL"), 1, 2)
			l.wantFiles(a)
		})
	}
}

func TestAPoisonedDownloadHeals(t *testing.T) {
	bothKinds(t, func(t *testing.T, fileOf func(string, byte, int) sample) {
		l, a, b := newListener(t), fileOf("a", 1, 3000), fileOf("b", 2, 3000)
		for range 2 { // Nothing tells these from one file.
			l.hear(slices.Concat(a.blocks()[:6], b.blocks()[6:])...)
		}
		l.wantFiles()
		if len(l.errs) != 1 || !errors.Is(l.errs[0], link.ErrRefused) || l.Progress()[0].Done == 1 {
			t.Fatalf("errors: %v; unfinished: %+v", l.errs, l.Progress())
		}
		l.restart()
		l.hearBut(a.pass("N0CALL"), 1, 2, 7)
		l.hearBut(a.pass("N0CALL"), 1, 2, 8)
		l.wantFiles(a)
	})
}

func TestOneWrongBlockDiscreditsItsRun(t *testing.T) {
	l, a, b := newListener(t), samplePicture("a", 1, 3000), samplePicture("b", 2, 3000)
	l.hear(slices.Concat(a.blocks()[:6], b.blocks()[6:10])...)
	l.hear(a.blocks()[:7]...)
	if left := l.Progress()[0].FramesLeft(FrameBytes); left != len(a.blocks())-7 {
		t.Errorf("%d blocks are left", left)
	}
}

func TestALooseRunNeverOverrulesAFile(t *testing.T) {
	l, a, b := newListener(t), samplePicture("a", 1, 3000), samplePicture("b", 2, 3000)
	l.hear(a.blocks()[:7]...)
	l.miss(50)
	l.hear(b.blocks()[6:]...)
	l.miss(50)
	l.hear(a.blocks()[7:]...)
	l.wantFiles(a)
	if len(l.errs) > 0 {
		t.Errorf("errors: %v", l.errs)
	}
}

// Stations take turns on one frequency, and lose frames in bursts. Each file must arrive once, and
// intact, at the latest when passes whose block 0 was heard have covered it.
func TestAnyLossOverAnyPasses(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		l := listen(r, t.TempDir())
		defer func() { succeed(r, l.Close()) }()
		files := map[string]sample{}
		for i, name := range []string{"a", "b", "c"} {
			size := rapid.IntRange(2, 2500).Draw(r, "size")
			files[name] = samplePicture(name, byte(i+1), size)
			if rapid.Bool().Draw(r, "zipped") {
				files[name] = sampleText(r, name, noise(byte(i+1), size))
			}
		}
		covered := map[string]map[int]bool{"a": {}, "b": {}, "c": {}}
		for _, name := range rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "c"}), 1, 9).Draw(r, "passes") {
			opened, fading, missed := false, rapid.Bool().Draw(r, "faded"), 0
			for _, f := range files[name].pass("N0CALL") {
				fading = fading != (rapid.IntRange(0, 4).Draw(r, "turn") == 4)
				if fading {
					l.miss(1)
					missed++
					continue
				}
				opened = f.Type.IsFile() && f.Counter == 0 || opened && missed < leastOpeningFrames
				l.hear(f)
				if f.Type.IsFile() {
					covered[name][f.Counter], missed = covered[name][f.Counter] || opened, 0
				}
			}
			l.miss(rapid.IntRange(0, 20).Draw(r, "pause"))
			if rapid.IntRange(0, 5).Draw(r, "restart") == 5 {
				l.files = append(l.files, l.Overdue(1e9)...)
				l.restart()
			}
		}
		var arrived []sample
		all := slices.Concat(l.files, l.Overdue(1e9))
		l.files = nil
		for _, f := range all { // A file is told of again after a restart, at the same path.
			if !slices.ContainsFunc(l.files, func(other File) bool { return other.Path == f.Path }) {
				l.files, arrived = append(l.files, f), append(arrived, files[f.Name])
			}
		}
		l.wantFiles(arrived...)
		for name, file := range files {
			whole := !slices.ContainsFunc(file.blocks(), func(f Frame) bool { return !covered[name][f.Counter] })
			if whole && !slices.ContainsFunc(l.files, func(f File) bool { return f.Name == name }) {
				r.Fatalf("%s did not arrive: %v", name, l.errs)
			}
		}
		if len(l.errs) > 0 {
			r.Fatalf("%v", l.errs)
		}
	})
}

func TestChannelsKeepTheirFilesApart(t *testing.T) {
	l, a, b := newListener(t), samplePicture("a", 1, 3000), samplePicture("b", 2, 3000)
	for i, f := range a.pass("N0CALL") {
		l.next.Channel = 0
		l.hear(f)
		l.miss(-1)
		l.next.Channel = 7
		l.hear(b.pass("N1CALL")[i])
	}
	l.wantFiles(a, b)
	if l.files[0].From != "N0CALL" || l.files[1].From != "N1CALL" || l.files[1].Channel != 7 {
		t.Errorf("%+v", l.files)
	}
}

func TestTheBeaconsFileOutlastsAFadeAndARepeatedBlock0(t *testing.T) {
	l, file := newListener(t), sampleText(t, "a", noise(1, 6000))
	for n, f := range file.blocks()[:20] {
		l.hear(f, Frame{Counter: n, Place: Only, Type: TypeStream}, f)
		switch n {
		case 3:
			l.hear(file.blocks()[0])
		case 8:
			l.miss(30)
		}
	}
	p := l.Progress()[0]
	if p.FramesLeft(FrameBytes) != len(file.blocks())-20 || p.Heard.Length.Seconds() < 3*l.next.FrameSeconds {
		t.Errorf("%+v", p)
	}
}

func TestAFileIsSavedAgainOnlyOnceItHasGone(t *testing.T) {
	l, file := newListener(t), samplePicture("a", 1, 100)
	l.hear(file.pass("N0CALL")[:3]...)
	succeed(t, os.Remove(filepath.Join(l.dir, "a")))
	l.hear(file.pass("N0CALL")[3:]...)
	l.files = nil
	l.wantFiles()
	l.hear(slices.Repeat(file.pass("N0CALL"), 3)...)
	l.wantFiles(file)
}

func TestAChatLineWaitsForItsSendersName(t *testing.T) {
	l := newListener(t)
	l.hear(sampleText(t, "chat-0000002a.txt", []byte("Grüße\n")).pass("N0CALL")...)
	if len(l.files) != 1 || l.files[0].Chat != "Grüße" || l.files[0].ID != 42 || l.files[0].From != "N0CALL" {
		t.Fatalf("%+v", l.files)
	}
	// The next station's own frames are lost, and it must not pass for the first.
	l.hear(sampleText(t, "chat-0000002b.txt", []byte("73")).pass("N1CALL")[:6]...)
	if len(l.Overdue(l.next.StartSeconds+2)) > 0 || !l.Waiting() {
		t.Fatal("it did not wait")
	}
	if late := l.Overdue(l.next.StartSeconds + 6); len(late) != 1 || late[0].From != "" || l.Waiting() {
		t.Errorf("%+v", late)
	}
}

func TestAPictureGrows(t *testing.T) {
	l, file := newListener(t), samplePicture("a", 1, 3000)
	l.hear(file.blocks()[:2]...)
	early := l.Progress()[0]
	l.hearBut(file.blocks()[2:], 5)
	for blocks, p := range map[int]link.Transfer{2: early, 5: l.Progress()[0]} {
		start, err := p.Beginning(l.dir)
		succeed(t, err)
		if !bytes.Equal(start, file.body[:219*blocks-55]) || p.LeadingBytes != len(start) {
			t.Errorf("%d blocks give %d bytes", blocks, len(start))
		}
	}
}

func TestTheLargestFileArrives(t *testing.T) {
	l, file := newListener(t), samplePicture("a", 1, 224201)
	l.hear(file.blocks()...)
	l.wantFiles(file)
}

func TestAnArchiveIsUntrusted(t *testing.T) {
	content := []byte("content")
	symlink := &zip.FileHeader{Name: "a"}
	symlink.SetMode(fs.ModeSymlink)
	// altered changes a field of the member's entry in the central directory, counted from the end of its signature.
	altered := func(offset int, value string) []byte {
		body := archiveOf(t, content, &zip.FileHeader{Name: "a"})
		_, entry, _ := bytes.Cut(body, []byte("PK\x01\x02"))
		entry[4] = 0 // No data descriptor.
		copy(entry[offset:], value)
		return body
	}
	for _, c := range []struct {
		cause string
		body  []byte
	}{
		{"2 members", archiveOf(t, content, &zip.FileHeader{Name: "a"}, &zip.FileHeader{Name: "b"})},
		{"0 members", archiveOf(t, content)},
		{"a path", archiveOf(t, content, &zip.FileHeader{Name: "../a"})},
		{"a path", archiveOf(t, content, &zip.FileHeader{Name: `c:\a`})},
		{"a link", archiveOf(t, content, symlink)},
		{"over the limit", altered(20, "\x01\x00\x00\x02")},
		{"damaged", altered(20, "\x03")},
		{"checksum", altered(12, "\x00\x00\x00\x00")},
		{"cannot be read", content},
	} {
		l := newListener(t)
		l.hear(slices.Repeat(sample{name: "a", fileType: TypeBinary, body: c.body}.pass("N0CALL"), 2)...)
		l.wantFiles()
		if len(l.errs) != 1 || !errors.Is(l.errs[0], link.ErrRefused) || !strings.Contains(l.errs[0].Error(), c.cause) {
			t.Errorf("want %q once, got %v", c.cause, l.errs)
		}
	}
}

func TestANameStaysInTheFolder(t *testing.T) {
	l, file := newListener(t), samplePicture("../../.a\x1b", 1, 500)
	l.hear(file.pass("N0CALL")...)
	file.name = "a_"
	if len(l.files) != 1 || filepath.Dir(l.files[0].Path) != l.dir {
		t.Fatalf("%+v", l.files)
	}
	l.wantFiles(file)
}

func TestAFullFolderIsReportedOnce(t *testing.T) {
	l := newListener(t)
	l.Receiver = NewReceiver(folder.New(l.dir, 4000))
	l.hear(slices.Repeat(samplePicture("a", 1, 3000).pass("N0CALL"), 2)...)
	l.wantFiles()
	if len(l.errs) != 1 || !errors.Is(l.errs[0], folder.ErrFull) {
		t.Errorf("errors: %v", l.errs)
	}
}

func TestChatAndBulletinsAreShownOnceThoughTheyCannotBeSaved(t *testing.T) {
	long := "~B:1:T~" + hex.EncodeToString(noise(1, 600))
	files := []sample{
		sampleText(t, "chat-0000002a.txt", []byte("73")), sampleText(t, "chat-0000002b.txt", []byte(long)),
		sampleText(t, "a.blt", []byte(long)), sampleText(t, "notes.txt", []byte("notes")),
	}
	// Each returns the file that is in the way. A read-only folder would not stop root.
	for name, spoil := range map[string]func(l *listener) (string, []byte){
		"full":       func(l *listener) (string, []byte) { return filepath.Join(l.dir, "big"), make([]byte, 9999) },
		"unwritable": func(l *listener) (string, []byte) { return filepath.Join(l.dir, folder.PartialDir), nil },
	} {
		t.Run(name, func(t *testing.T) {
			l := newListener(t)
			l.Receiver = NewReceiver(folder.New(l.dir, 10000))
			obstacle, data := spoil(l)
			succeed(t, os.WriteFile(obstacle, data, 0o666))
			for _, file := range slices.Repeat(files, 2) {
				l.hear(file.pass("N0CALL")...)
			}
			if len(l.files) != 3 || l.files[0].Chat != "73" || l.files[1].Chat != long || l.files[2].Bulletin == nil {
				t.Fatalf("%+v", l.files)
			}
			for _, f := range l.files {
				if f.Path != "" || f.NotSaved == nil || f.From != "N0CALL" {
					t.Errorf("%+v", f)
				}
			}
			if p := l.Progress(); len(l.errs) != 2 || len(p) != 1 || p[0].Name != "notes.txt" {
				t.Errorf("errors: %v; unfinished: %+v", l.errs, p)
			}
			succeed(t, os.Remove(obstacle))
			l.files = nil
			for _, file := range files {
				l.hear(file.pass("N0CALL")...)
			}
			l.wantFiles(files...)
			if l.files[0].Chat+l.files[1].Chat != "" {
				t.Error("a line was said again")
			}
		})
	}
}

func TestAFloodStaysInBounds(t *testing.T) {
	l := newListener(t)
	for i := range 300 {
		l.next.Channel = i
		blocks := samplePicture("a", 1, 1000+i).blocks()
		l.hear(blocks[0], blocks[2], Frame{Counter: 9, Place: Middle, Type: TypeText})
	}
	if len(l.channels) > maxChannels || len(l.loose) > maxLooseRuns || len(l.Progress()) > folder.MaxOpen {
		t.Errorf("%d channels, %d loose runs, %d downloads", len(l.channels), len(l.loose), len(l.Progress()))
	}
	blocks := samplePicture("b", 1, 1000).blocks()
	for i := range maxEntriesPerBlock * len(blocks) {
		blocks[1].Payload[0] = byte(i)
		l.hear(blocks[:2]...)
	}
	if len(l.errs) != 1 || !strings.Contains(l.errs[0].Error(), "contradicting") {
		t.Errorf("errors: %v", l.errs)
	}
}

func FuzzFrames(f *testing.F) {
	for _, frames := range [][]Frame{
		samplePicture("a", 1, 500).blocks(), sampleText(f, "a.blt", []byte("~B:1:T~<p>x")).blocks(),
		{Operator{Call: "N0CALL"}.Frame(0), Spot{Call: "N0CALL"}.Frame(0), {Type: TypeStream, Payload: block{1}}},
	} {
		var seed []byte
		for _, frame := range frames {
			seed = append(seed, frame.Bytes()...)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		l := newListener(t)
		for chunk := range slices.Chunk(data, FrameBytes) {
			if frame, ok := ParseFrame(chunk); ok {
				l.hear(frame)
				wantHarmless(t, frame.Summary())
			}
			for _, p := range l.Progress() {
				_, err := p.Beginning(l.dir)
				succeed(t, err)
			}
		}
		for _, s := range l.spots {
			wantHarmless(t, s.Spotter+s.Call+s.Comment+s.Time+s.Locator)
		}
		for _, o := range l.operators {
			wantHarmless(t, o.Call+o.Locator+o.Name)
		}
		for _, file := range l.files {
			if filepath.Dir(file.Path) != l.dir {
				t.Errorf("saved as %s", file.Path)
			}
		}
	})
}

func FuzzUnzip(f *testing.F) {
	f.Add(sampleText(f, "a", []byte("content")).body)
	f.Fuzz(func(t *testing.T, body []byte) {
		if data, err := unzip(body); len(data) > link.MaxFileBytes || err != nil && data != nil {
			t.Errorf("%d bytes, and %v", len(data), err)
		}
	})
}

func TestAFullBandOfFilesArrivesAtOnce(t *testing.T) {
	const stations = 160
	l, mostOpen := newListener(t), 0
	var files []sample
	var passes [][]Frame
	for i := range stations {
		files = append(files, samplePicture(fmt.Sprint("p", i), byte(i), 700))
		passes = append(passes, files[i].pass("N0CALL"))
	}
	for turn := range passes[0] {
		for i, pass := range passes {
			l.next.Channel, l.next.StartSeconds = i, float64(turn)*l.next.FrameSeconds
			l.hear(pass[turn])
		}
		mostOpen = max(mostOpen, len(l.Progress()))
	}
	l.wantFiles(files...)
	if mostOpen != stations {
		t.Errorf("%d were open at once", mostOpen)
	}
}
