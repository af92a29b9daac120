package hslink_test

import (
	"archive/zip"
	"bytes"
	"encoding/hex"
	"fmt"
	"image"
	"image/png"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/testkit"
)

var testStation = hslink.Operator{Call: "N0CALL", Locator: "JO00AA", Name: "Test Station"}

func sharedFile(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(testkit.Recording(t, "hsmodem/"+name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func framesOfHSModem(t *testing.T, recording string) (frames []hslink.Frame) {
	t.Helper()
	for line := range strings.FieldsSeq(string(sharedFile(t, recording+".frames"))) {
		data, _ := hex.DecodeString(line)
		frame, ok := hslink.ParseFrame(data)
		if !ok {
			t.Fatalf("%q is no frame", line)
		}
		frames = append(frames, frame)
	}
	return frames
}

func packed(t rapid.TB, name string, data []byte) *hslink.Upload {
	t.Helper()
	upload, err := hslink.NewUpload(name, data)
	if err != nil {
		t.Fatal(err)
	}
	return upload
}

func sendAll(s *hslink.Sender, openingCopies int) (frames []hslink.Frame) {
	for s.Pending() {
		frames = append(frames, s.Next(openingCopies))
	}
	return frames
}

func incompressible(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// outline names runs of frames as copies×type/counter.
func outline(frames []hslink.Frame) string {
	var runs []string
	for len(frames) > 0 {
		f, n := frames[0], 1
		for n < len(frames) && frames[n] == f {
			n++
		}
		runs, frames = append(runs, fmt.Sprintf("%d×%v/%d", n, f.Type, f.Counter)), frames[n:]
	}
	return strings.Join(runs, " ")
}

// unzipSent joins a file's blocks, and checks its ID and archive.
func unzipSent(t rapid.TB, frames []hslink.Frame) (name string, data []byte) {
	t.Helper()
	var stream []byte
	for _, f := range slices.Compact(slices.Clone(frames)) {
		if f.Type.IsFile() {
			stream = append(stream, f.Payload[:]...)
		}
	}
	header, _ := frames[0].FileHeader()
	body := stream[hslink.FileHeaderBytes:][:header.BodyBytes]
	archive, err := zip.NewReader(bytes.NewReader(body), int64(len(body)))
	if err != nil || len(archive.File) != 1 || hslink.FileID(body) != header.ID {
		t.Fatalf("%+v: %v", header, err)
	}
	member, err := archive.File[0].Open()
	if err == nil {
		data, err = io.ReadAll(member)
	}
	if err != nil || archive.File[0].Name != header.Name || archive.File[0].Method != zip.Deflate {
		t.Fatalf("%+v: %v", archive.File[0].FileHeader, err)
	}
	return header.Name, data
}

func TestWeSendWhatHSModemSends(t *testing.T) {
	for _, test := range []struct {
		recording, files string
		openingCopies    int
	}{
		{"3000_qpsk", "page.html", 10},
		{"4000_qpsk", "random.bin", 13},
		{"4410_qpsk", "card4410.jpg notes.txt", 14},
		{"5500_8apsk", "log.txt", 18},
		{"6000_8apsk", "card6000.jpg", 19},
		{"7200_8apsk", "card7200.jpg | letter.txt", 22},
	} {
		var got []hslink.Frame
		sender := hslink.NewSender(testStation, 1)
		for over := range strings.SplitSeq(test.files, "|") {
			for name := range strings.FieldsSeq(over) {
				sender.File(packed(t, name, sharedFile(t, "files/"+name)))
			}
			got = append(got, sendAll(sender, test.openingCopies)...)
		}
		want := framesOfHSModem(t, test.recording)
		if len(got) != len(want) {
			t.Fatalf("%s: %s, want %d frames", test.recording, outline(got), len(want))
		}
		for i, w := range want {
			// A station frame ends in leftover memory, and two deflaters seldom agree.
			same := hslink.PayloadBytes
			if _, opens := w.FileHeader(); w.Type == hslink.TypeStation || w.Type.Zipped() && opens {
				same = hslink.NameBytes
			} else if w.Type.Zipped() {
				same = 0
			}
			if !bytes.Equal(got[i].Bytes()[:2+same], w.Bytes()[:2+same]) {
				t.Errorf("%s, frame %d:\n got %x\nwant %x", test.recording, i, got[i].Bytes(), w.Bytes())
			}
		}
	}
}

func TestAnyFileComesOutOfItsFrames(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		data, copies := incompressible(rapid.IntRange(0, 700).Draw(t, "size")), rapid.IntRange(6, 22).Draw(t, "copies")
		upload, sender := packed(t, rapid.StringN(0, 80, -1).Draw(t, "name"), data), hslink.NewSender(testStation, 1)
		sender.File(upload)
		foretold := sender.Progress(copies)[0].FramesLeft(hslink.FrameBytes)
		frames := sendAll(sender, copies)
		name, got := unzipSent(t, frames)
		if name != upload.Name() || name == "" || strings.ContainsFunc(name, func(r rune) bool { return r > '~' }) {
			t.Errorf("%q was sent as %q", upload.Name(), name)
		}
		if !bytes.Equal(got, data) || len(frames) != foretold || len(frames) != upload.Frames(copies) ||
			sender.Finished() != upload {
			t.Errorf("%d bytes in %s; %d frames were foretold", len(got), outline(frames), foretold)
		}
		if header, _ := frames[0].FileHeader(); hslink.BodyBytesWithin(len(frames), copies) < header.BodyBytes ||
			hslink.BodyBytesWithin(len(frames)-1, copies) >= header.BodyBytes {
			t.Errorf("BodyBytesWithin is wrong about %d bytes in %d frames", header.BodyBytes, len(frames))
		}
	})
}

func TestChatWaitsForTheFileThatHasBegun(t *testing.T) {
	sender := hslink.NewSender(testStation, 1)
	sender.File(packed(t, "a.bin", incompressible(400)))
	sender.File(packed(t, "b.html", nil))
	frames := []hslink.Frame{sender.Next(14)}
	id, err := sender.Chat("Grüße")
	fate, left := sender.Follow(id), sender.FramesLeft(14)
	if err != nil || fate() != link.Waiting {
		t.Fatal(err, fate())
	}
	frames = append(frames, sendAll(sender, 14)...)
	const want = "14×file/0 2×station/0 1×file/1 6×file/2 6×text/0 2×station/0 6×text/1 6×HTML/0 2×station/0"
	if got := outline(frames); got != want || fate() != link.Framed || len(frames) != left+1 {
		t.Fatalf("sent %s, with %d foretold", got, left)
	}
	name, text := unzipSent(t, frames[23:37])
	if name != fmt.Sprintf("chat-%08x.txt", id) || string(text) != "Grüße\n" {
		t.Errorf("%s holds %q", name, text)
	}
}

// HSModem's receivefile.cs shows a text at each only block, and at the first last block after a first one.
func TestHSModemWouldShowAChatLineOnceAndEndIt(t *testing.T) {
	const sample = "N1CALL de N0CALL: thanks for the contact, and 73 from JO00"
	for length := range len(sample) {
		sender := hslink.NewSender(testStation, 1)
		if _, err := sender.Chat(sample[:length]); err != nil {
			t.Fatal(err)
		}
		frames, shown, open := sendAll(sender, 22), 0, false
		for _, f := range frames {
			if f.Place == hslink.Only || f.Place == hslink.Last && open {
				shown++
			}
			open = f.Place == hslink.First || f.Place == hslink.Middle && open
		}
		if _, text := unzipSent(t, frames); shown != 1 || string(text) != sample[:length]+"\n" || len(frames) != 30 {
			t.Errorf("%q is shown %d times, from %s", text, shown, outline(frames))
		}
	}
}

func TestACancelledFileLeavesThePreambleWhole(t *testing.T) {
	sender := hslink.NewSender(testStation, 1)
	first := sender.File(packed(t, "a.bin", nil))
	sender.File(packed(t, "b.txt", nil))
	sender.Next(22)
	sender.Cancel(first)
	if got := outline(sendAll(sender, 22)); got != "21×text/0 2×station/0" {
		t.Errorf("sent %s", got)
	}
	id, _ := sender.Chat("never mind")
	fate := sender.Follow(id)
	sender.Next(22)
	sender.CancelAll()
	sender.File(packed(t, "b.txt", nil))
	if got := outline(sendAll(sender, 22)); got != "22×text/0 2×station/0" || fate() != link.Cancelled {
		t.Errorf("after CancelAll, sent %s", got)
	}
}

func TestTheLargestFileFillsEveryBlock(t *testing.T) {
	if upload := packed(t, "a", incompressible(224000)); upload.Blocks() != hslink.MaxBlocks {
		t.Errorf("%d blocks", upload.Blocks())
	}
	for _, size := range []int{224100, 300000} { // The first fits until the archive is put round it.
		if _, err := hslink.NewUpload("a", incompressible(size)); err == nil ||
			!strings.Contains(err.Error(), "at most 224201 bytes") {
			t.Errorf("%d bytes: %v", size, err)
		}
	}
}

func TestNamesBecomeASCII(t *testing.T) {
	for name, want := range map[string]string{
		"Grüße aus Łódź.txt": "Grusse aus Lodz.txt", "../天線.bin": "__.bin",
		strings.Repeat("x", 70) + ".html": strings.Repeat("x", 45) + ".html",
	} {
		if got := packed(t, name, nil).Name(); got != want {
			t.Errorf("%q is sent as %q", name, got)
		}
	}
	if name, err := hslink.ParseName(" Jörg "); name != "Jorg" || err != nil {
		t.Error(name, err)
	}
	if locator, err := link.ParseLocator("jo00aa"); locator != "JO00AA" || err != nil {
		t.Error(locator, err)
	}
	_, long := hslink.ParseName(strings.Repeat("x", 21))
	_, foreign := hslink.ParseName("天線")
	if _, locator := link.ParseLocator("ZZ00"); long == nil || foreign == nil || locator == nil {
		t.Error(long, foreign, locator)
	}
}

func TestPicturesAreScaledToHSModemsLimits(t *testing.T) {
	for size, want := range map[image.Point]image.Point{
		{1280, 100}: {640, 50}, {60, 960}: {30, 480},
		{40, 30}: {40, 30},
	} {
		var file bytes.Buffer
		if err := png.Encode(&file, image.NewGray(image.Rectangle{Max: size})); err != nil {
			t.Fatal(err)
		}
		name, data, err := hslink.FitPicture("a.png", file.Bytes(), 1<<20)
		got, _ := picture.Decode(data)
		if err != nil || name != "a.jpg" || got.Size() != want ||
			packed(t, name, data).Block(0).Type != hslink.TypePicture {
			t.Fatalf("%v: %s, %v", size, name, err)
		}
		if _, again, _ := hslink.FitPicture(name, data, len(data)); !bytes.Equal(again, data) {
			t.Errorf("%v: a JPEG within the limits was changed", size)
		}
	}
}

func TestStreamsAreBuiltAsTheBeaconBuildsThem(t *testing.T) {
	built := map[byte]int{}
	for _, want := range slices.Concat(framesOfHSModem(t, "real_beacon"), framesOfHSModem(t, "beacon_like")) {
		got, same := want, 0
		if spectrum, ok := want.Spectrum(); ok {
			got, same = spectrum.Frame(want.Counter), 1+len(spectrum.Levels)*6/8
		} else if spot, ok := want.Spot(); ok {
			got = spot.Frame(want.Counter)
			if again, _ := got.Spot(); again != spot {
				t.Errorf("%+v came back as %+v", spot, again)
			}
			same = 1
		}
		if !bytes.Equal(got.Bytes()[:2+same], want.Bytes()[:2+same]) {
			t.Errorf(" got %x\nwant %x", got.Bytes(), want.Bytes())
		}
		if same > 0 {
			built[want.Payload[0]]++
		}
	}
	if len(built) != 4 {
		t.Errorf("the kinds were %v", built)
	}
}
