package hslink

import (
	"archive/zip"
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/testkit"
)

// tester is what testing.T and rapid.T share.
type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

func succeed(t tester, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// listener is a Receiver with a modem's clock, and all that it has told.
type listener struct {
	*Receiver
	t       tester
	dir     string
	next    Hearing
	callers map[int]*Caller

	files     []File
	operators []Operator
	spots     []Spot
	spectra   []Spectrum
	errs      []error
}

func listen(t tester, dir string) *listener {
	return &listener{
		Receiver: NewReceiver(folder.New(dir, 1<<30)), t: t, dir: dir, callers: map[int]*Caller{},
		next: Hearing{Mode: "hs-4410", FrameSeconds: 0.468, FreqHz: 1500, At: time.Unix(1, 0)},
	}
}

func newListener(t *testing.T) *listener {
	l := listen(t, t.TempDir())
	t.Cleanup(func() { succeed(t, l.Close()) })
	return l
}

func (l *listener) restart() {
	succeed(l.t, l.Close())
	l.Receiver, l.callers = NewReceiver(folder.New(l.dir, 1<<30)), map[int]*Caller{}
}

func (l *listener) miss(frames int) { l.next.StartSeconds += float64(frames) * l.next.FrameSeconds }

func (l *listener) hear(frames ...Frame) {
	for _, f := range frames {
		h := l.next
		if l.callers[h.Channel] == nil {
			l.callers[h.Channel] = &Caller{}
		}
		h.From = l.callers[h.Channel].From(f, h)
		news := l.Handle(f, h)
		l.files, l.errs = append(l.files, news.Files...), append(l.errs, news.Errors...)
		if news.Operator != nil {
			l.operators = append(l.operators, *news.Operator)
		}
		if news.Spot != nil {
			l.spots = append(l.spots, *news.Spot)
		}
		if news.Spectrum != nil {
			l.spectra = append(l.spectra, *news.Spectrum)
		}
		l.miss(1)
	}
}

// hearBut misses the blocks with some numbers.
func (l *listener) hearBut(frames []Frame, lost ...int) {
	for _, f := range frames {
		if f.Type.IsFile() && slices.Contains(lost, f.Counter) {
			l.miss(1)
		} else {
			l.hear(f)
		}
	}
}

// wantFiles checks that just these files were told of, in this order, and are what the folder holds.
func (l *listener) wantFiles(files ...sample) {
	l.t.Helper()
	if len(l.files) != len(files) {
		l.t.Fatalf("%d files, want %d: %+v; errors: %v", len(l.files), len(files), l.files, l.errs)
	}
	for i, want := range files {
		data, err := os.ReadFile(l.files[i].Path)
		succeed(l.t, err)
		if !bytes.Equal(data, want.content) || l.files[i].Name != want.name {
			l.t.Fatalf("%s is not the sender's %s", l.files[i].Path, want.name)
		}
	}
	if saved, _ := filepath.Glob(filepath.Join(l.dir, "[^.]*")); len(saved) != len(files) {
		l.t.Fatalf("the folder holds %v, want %d files", saved, len(files))
	}
}

// sample is a file, and the body that carries it. These tests cut their own frames, apart from the Sender.
type sample struct {
	name          string
	fileType      Type
	content, body []byte
}

func noise(seed byte, n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

// samplePicture begins with the same tables as every other, as pictures from one program do.
func samplePicture(name string, seed byte, size int) sample {
	body := noise(seed, size)
	copy(body, noise(0, 600))
	copy(body[size-2:], "\xff\xd9")
	return sample{name, TypePicture, body, body}
}

func archiveOf(t tester, content []byte, members ...*zip.FileHeader) []byte {
	var body bytes.Buffer
	w := zip.NewWriter(&body)
	for _, header := range members {
		header.Method = zip.Deflate
		member, err := w.CreateHeader(header)
		succeed(t, err)
		_, err = member.Write(content)
		succeed(t, err)
	}
	succeed(t, w.Close())
	return body.Bytes()
}

func sampleText(t tester, name string, content []byte) sample {
	return sample{name, TypeText, content, archiveOf(t, content, &zip.FileHeader{Name: filepath.Base(name)})}
}

func (s sample) blocks() (frames []Frame) {
	stream := append(FileHeader{s.name, FileID(s.body), len(s.body)}.Bytes(), s.body...)
	for payload := range slices.Chunk(stream, PayloadBytes) {
		f := Frame{Counter: len(frames), Place: Middle, Type: s.fileType}
		copy(f.Payload[:], payload)
		frames = append(frames, f)
	}
	frames[0].Place, frames[len(frames)-1].Place = First, Last
	if len(frames) == 1 {
		frames[0].Place = Only
	}
	return frames
}

// pass returns what a station sends.
func (s sample) pass(call string) []Frame {
	blocks, station := s.blocks(), Operator{Call: call}.Frame(0)
	frames := slices.Concat(slices.Repeat(blocks[:1], 6), []Frame{station, station}, blocks[1:])
	if len(blocks) > 1 {
		frames = append(frames, slices.Repeat(blocks[len(blocks)-1:], 5)...)
	}
	return frames
}

func recordedFrames(t *testing.T, name string) (frames []Frame) {
	lines, err := os.ReadFile(testkit.Recording(t, "hsmodem/"+name+".frames"))
	succeed(t, err)
	for _, line := range strings.Fields(string(lines)) {
		data, err := hex.DecodeString(line)
		succeed(t, err)
		f, ok := ParseFrame(data)
		if !ok || !bytes.Equal(f.Bytes(), data) {
			t.Fatalf("%s is not read as it is written", line)
		}
		frames = append(frames, f)
	}
	return frames
}
