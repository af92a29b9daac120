package cli

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

// recordingForm is one way to store audio.wav or iq.wav.
type recordingForm struct {
	name  string
	sox   string              // the arguments that make it, with @ for its name
	edit  func([]byte) []byte // nil, or what then happens to the file
	flags string
	note  string // on standard error
	pipe  bool   // also read it from a pipe
}

// soxHeaderBytes precede the samples of a 16-bit WAV file from sox.
const soxHeaderBytes = 44

func zeroSizes(wav []byte) []byte {
	clear(wav[4:8])
	clear(wav[soxHeaderBytes-4 : soxHeaderBytes])
	return wav
}

func withChunks(wav []byte) []byte {
	list := []byte("LIST\x03\x00\x00\x00odd\x00")
	return slices.Concat(wav[:12], list, wav[12:36], list, wav[36:], list)
}

func asRF64(wav []byte) []byte {
	ds64 := make([]byte, 28)
	binary.LittleEndian.PutUint64(ds64[8:], uint64(len(wav)-soxHeaderBytes))
	return slices.Concat([]byte("RF64\xff\xff\xff\xffWAVEds64\x1c\x00\x00\x00"), ds64, wav[12:40],
		[]byte("\xff\xff\xff\xff"), wav[soxHeaderBytes:])
}

func cutEnd(file []byte) []byte { return file[:len(file)*19/20] }

var recordingForms = []recordingForm{
	{name: "8.wav", sox: "audio.wav -b 8 @"},
	{name: "16.wav", sox: "audio.wav @", pipe: true},
	{name: "24.wav", sox: "audio.wav -b 24 -t wavpcm @"},
	{name: "32.wav", sox: "audio.wav -b 32 -t wavpcm @"},
	{name: "float.wav", sox: "audio.wav -e float @"},
	{name: "extensible.wav", sox: "audio.wav -b 24 @"},
	{name: "rf64.wav", sox: "audio.wav @", edit: asRF64},
	{name: "a.flac", sox: "audio.wav @", pipe: true},
	{name: "a.ogg", sox: "audio.wav -C 8 @", pipe: true},
	{name: "a.mp3", sox: "audio.wav -C 256 @", pipe: true},
	{name: "flac.mp3", sox: "audio.wav -t flac @"},
	{name: "a.sigmf-data", sox: "iq.wav -t f32 @"},
	{name: "B.SIGMF-DATA", sox: "iq.wav -t f32 @"},
	{name: "a.cs16", sox: "iq.wav -t s16 @", flags: "--rate 48k --format cs16", pipe: true},
	{name: "a_50kSPS.cu8", sox: "iq.wav -r 50000 -t u8 @", note: "the rate is 50000 S/s"},
	{name: "gqrx_20240131_120000_739750000_48000_fc.raw", sox: "iq.wav -t f32 @", note: "739.75 MHz"},
	{name: "44100.wav", sox: "audio.wav -r 44100 @"},
	{name: "47993.wav", sox: "audio.wav -r 47993 @"},
	{name: "zero.wav", sox: "audio.wav @", edit: zeroSizes},
	{name: "chunks.wav", sox: "audio.wav @", edit: withChunks},
	{name: "cut.wav", sox: "audio.wav @ pad 0 0.5", edit: cutEnd, note: "cut off"},
	{name: "cut.flac", sox: "-m audio.wav hiss.wav @", edit: cutEnd, note: "cut off"},
	{name: "Téléchargé_ñ_日本.WAV", sox: "audio.wav @"},
	{name: "both.wav", sox: "iq.wav @", note: "as I/Q"},
	{name: "swapped.wav", sox: "iq.wav @ swap", note: "as I/Q"},
	{name: "twice.wav", sox: "audio.wav -c 2 @", note: "same audio"},
	{name: "twice.mp3", sox: "audio.wav -c 2 -C 320 @", note: "same audio"},
	{name: "left.wav", sox: "-M audio.wav hiss.wav @", note: "on the left"},
	{name: "right.ogg", sox: "audio.wav -C 8 @ remix 0 1", note: "on the right"},
	{name: "late.wav", sox: "-M hum.wav audio.wav @ delay 0 1", note: "on the right", pipe: true},
	{name: "chosen.wav", sox: "-M hiss.wav audio.wav @ remix 1v300 2v0.1", flags: "--channels right"},
}

func runSox(t *testing.T, line string) {
	t.Helper()
	if _, err := exec.LookPath("sox"); err != nil {
		testkit.Missing(t, "sox")
	}
	if out, err := exec.Command("sox", strings.Fields("-R "+line)...).CombinedOutput(); err != nil {
		t.Fatalf("sox %s: %v: %s", line, err, out)
	}
}

// wantInEveryForm stores original.wav in each form, and checks the frames from it.
func wantInEveryForm(t *testing.T, mode string, want []byte) {
	runSox(t, "original.wav audio.wav gain -n -6")
	runSox(t, "audio.wav q.wav hilbert")
	runSox(t, "-M audio.wav q.wav iq.wav")
	runSox(t, "-n -r 48000 -b 16 hiss.wav synth 3 whitenoise vol 0.002")
	runSox(t, "-n -r 48000 -b 16 hum.wav synth 3 sine 50 vol 0.03")
	for _, name := range []string{"a.sigmf-meta", "B.SIGMF-META"} {
		write(t, name, []byte(`{"global": {"core:datatype": "cf32_le", "core:sample_rate": 48000}}`))
	}
	for _, form := range recordingForms {
		t.Run(form.name, func(t *testing.T) {
			runSox(t, strings.Replace(form.sox, "@", form.name, 1))
			if form.edit != nil {
				write(t, form.name, form.edit(read(t, form.name)))
			}
			sources := []string{form.name}
			if form.pipe {
				sources = append(sources, stdio)
			}
			for _, source := range sources {
				args := strings.Fields(fmt.Sprintf("rx --raw - --mode %s %s %s", mode, form.flags, source))
				o := runWith(t.Context(), bytes.NewReader(read(t, form.name)), args...).want(t, exitOK, form.note)
				if o.stdout != string(want) {
					t.Errorf("the frames from %s differ: %s", source, o.stderr)
				}
			}
		})
	}
	run(t, "rx --channels left --mode "+mode+" chosen.wav").want(t, exitOK, "0 frames good")
}

func TestOurTransmissionInEveryForm(t *testing.T) {
	want := withInput(t, 2)
	mustRun(t, "tx --raw in original.wav")
	wantInEveryForm(t, "32apsk", want)
}

func TestLongRealRecordingInEveryForm(t *testing.T) {
	original := read(t, testkit.Recording(t, "ua01/ua01.wav"))
	var want []byte
	if _, err := fmt.Sscanf(string(read(t, testkit.Recording(t, "ua01/ua01.frames"))), "%x", &want); err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	write(t, "original.wav", original)
	wantInEveryForm(t, "ua01", want)
}

func TestUnusableFileGetsOneLine(t *testing.T) {
	t.Chdir(t.TempDir())
	runSox(t, "-n -r 4000 -c 2 -b 16 slow.wav synth 0.1 sine 500")
	runSox(t, "slow.wav slow.flac")
	wav := read(t, "slow.wav")
	patched := func(offset int, with string) []byte {
		return slices.Concat(wav[:offset], []byte(with), wav[offset+len(with):])
	}
	for name, content := range map[string][]byte{
		"rateless.cf32": make([]byte, 80), "typeless.raw": make([]byte, 80), "notes.txt": []byte("CQ de N0CALL\n"),
		"empty.ogg":   nil,
		"picture.wav": []byte("\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR"), "broken.ogg": []byte("OggS\x00 and no more"),
		"fast.wav": patched(24, "\xff\xff\xff\xff"), "wide.wav": patched(22, "\xff\xff"),
		"chunk.wav":       patched(36, "LIST\xff\xff\xff\xff"),
		"long.sigmf-meta": make([]byte, 17<<20),
	} {
		write(t, name, content)
	}
	if err := os.Mkdir("folder", 0o777); err != nil {
		t.Fatal(err)
	}
	for line, cause := range map[string]string{
		"slow.wav": "4000", "slow.flac --mode ua01": "4000", "rateless.cf32": "--rate", "typeless.raw": "--format",
		"notes.txt": "is text", "empty.ogg": "is empty", "picture.wav": "a picture", "folder": "a folder",
		"broken.ogg": "damaged",
		"fast.wav":   "sample rate", "wide.wav": "65535 channels", "chunk.wav": "limit of 64 MiB",
		"long.sigmf-meta": "limit of 16 MiB",
	} {
		o := run(t, "rx "+line)
		rest, named := strings.CutPrefix(o.stderr, "qomodem: "+strings.Fields(line)[0]+": ")
		if o.status == exitOK || !named || !strings.Contains(rest, cause) || strings.Count(rest, "\n") != 1 {
			t.Errorf("%s: status %d and %q, want one line with %q", line, o.status, o.stderr, cause)
		}
	}
}
