package kgstv

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

func sharedLines(tb testing.TB, name string) []string {
	tb.Helper()
	text, err := os.ReadFile(testkit.Recording(tb, "kg-stv/"+name))
	if err != nil {
		tb.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

func sharedFrames(tb testing.TB, name string) (frames []Frame) {
	tb.Helper()
	for _, line := range sharedLines(tb, name+".frames") {
		var f Frame
		var data string
		_, err := fmt.Sscan(line, &f.Command, &f.Coded, &f.FourLevel, &f.X, &f.Y, &f.Scale, &f.Bits, &data)
		if err != nil {
			tb.Fatal(err)
		}
		f.Data = unhex(tb, strings.Trim(data, "-"))
		frames = append(frames, f)
	}
	return frames
}

func unhex(tb testing.TB, text string) []byte {
	tb.Helper()
	data, err := hex.DecodeString(text)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func receive(tb testing.TB, config format.Config, samples []complex64, block int) (heard []Reception) {
	tb.Helper()
	r, err := NewReceiver(config)
	if err != nil {
		tb.Fatal(err)
	}
	for piece := range slices.Chunk(samples, block) {
		heard = append(heard, r.Process(piece)...)
	}
	return append(heard, r.Flush()...)
}

func wantExactly(t *testing.T, what string, heard []Reception, sent []Frame) {
	t.Helper()
	if len(heard) != len(sent) {
		t.Errorf("%s: %d frames of %d", what, len(heard), len(sent))
		return
	}
	for i, h := range heard {
		if !h.Decoded || !bytes.Equal(h.Bytes(), sent[i].Bytes()) {
			t.Errorf("%s: frame %d is %x, not %x; decoded %v", what, i, h.Bytes(), sent[i].Bytes(), h.Decoded)
		}
	}
}

func TestEveryFrameOfTheRecordingsComesExactly(t *testing.T) {
	for _, name := range []string{"on_air", "msk", "msk_conv", "fsk4", "fsk4_conv", "text", "repeat"} {
		samples, config := sattest.Read(t, "kg-stv/"+name+".wav")
		wantExactly(t, name, receive(t, config, samples, 4096), sharedFrames(t, name))
	}
}

func TestChannelBitsAreThoseHeardOnTheAir(t *testing.T) {
	frames := sharedFrames(t, "on_air")
	for i, line := range sharedLines(t, "on_air.bits") {
		var count int
		var text string
		if _, err := fmt.Sscan(line, &count, &text); err != nil {
			t.Fatal(err)
		}
		ours, theirs := frames[i].channelBits(), fec.Unpack(unhex(t, text))[:count]
		// The last has two real errors.
		differing, want := 0, 2*(i/(len(frames)-1))
		for k := range min(len(ours), count) {
			differing += int(ours[k] ^ theirs[k])
		}
		if len(ours) != count || differing != want {
			t.Errorf("frame %d: %d bits for %d, of which %d differ", i, len(ours), count, differing)
		}
	}
}
