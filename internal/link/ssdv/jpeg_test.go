package ssdv

import (
	"bytes"
	"encoding/hex"
	"image/jpeg"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

func recording(tb testing.TB, name string) []byte {
	tb.Helper()
	data, err := os.ReadFile(testkit.Recording(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func TestJPEGsEqualTheReferences(t *testing.T) {
	standard := func(name string, lost ...int) picture {
		all := parse(recording(t, name))
		return slices.DeleteFunc(all, func(p packet) bool { return slices.Contains(lost, p.number()) })
	}
	dslwp := func(name string) (held picture) {
		for short := range slices.Chunk(recording(t, name), 218) {
			held = append(held, slices.Concat(unhex("5566000e7240"), short, make([]byte, parityBytes)))
		}
		return held
	}
	var jy1 []byte
	for _, line := range strings.Fields(string(recording(t, "ssdv/jy1sat_two.frames"))) {
		frame, _ := hex.DecodeString(line)
		jy1 = append(jy1, frame[56:]...)
	}
	for want, held := range map[string]picture{
		"ssdv/normal": standard("ssdv/normal.ssdv"), "ssdv/normal_lossy": standard("ssdv/normal.ssdv", 2),
		"ssdv/nofec": standard("ssdv/nofec.ssdv"), "ssdv/nofec_lossy": standard("ssdv/nofec.ssdv", 3, 4),
		"ssdv/normal_q7": standard("ssdv/normal_q7.ssdv"), "ssdv/normal_q7_lossy": standard("ssdv/normal_q7.ssdv", 5),
		"dslwp/img_220": dslwp("dslwp/img_220.ssdv"), "dslwp/img_220_lossy": dslwp("dslwp/img_220_lossy.ssdv"),
		"ssdv/jy1sat_two": parse(jy1),
	} {
		if got := held.jpeg(); !bytes.Equal(got, recording(t, want+".jpg")) {
			t.Errorf("%s: %d other bytes", want, len(got))
		}
	}
}

// largest claims 4080 × 4080 pixels in the sampling mode with the most blocks.
var largest = picture{append(unhex("5568"+"000000ffff03000000"), make([]byte, 189)...)}

func TestTheLargestClaimIsBounded(t *testing.T) {
	data := largest.jpeg()
	config, err := jpeg.DecodeConfig(bytes.NewReader(data))
	if err != nil || config.Width != 4080 || config.Height != 4080 || len(data) > 460e3 {
		t.Errorf("%d bytes of %+v (%v)", len(data), config, err)
	}
}

func BenchmarkLargestClaim(b *testing.B) {
	for b.Loop() {
		largest.jpeg()
	}
}

// FuzzJPEG holds that any packets give a JPEG which another decoder reads. They are in JY1-Sat's
// form, which has no checksum to stop the fuzzer, and need not agree with each other.
func FuzzJPEG(f *testing.F) {
	for _, fill := range []string{"\x00", "\xff", "\x28\xa2\x8a\x00", "\xff\x7f\xfa", "\x3f\xcf\xf9"} {
		payload := bytes.Repeat([]byte(fill), 189)[:189]
		f.Add(slices.Concat(unhex("000000040400000000"), payload, unhex("000001040400050009"), payload))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		parse(data)
		var held picture
		for body := range slices.Chunk(data, jy1PacketBytes-2) {
			p := packet(slices.Concat([]byte{syncByte, typeJY1}, body, make([]byte, jy1PacketBytes-2-len(body))))
			p.header()[3] &= 7 // Large pictures only slow the other decoder down.
			p.header()[4] &= 7
			held = append(held, p)
		}
		made := held.jpeg()
		if made == nil {
			return
		}
		if got, err := jpeg.Decode(bytes.NewReader(made)); err != nil || got.Bounds().Size() != held[0].shape().pixels {
			t.Fatalf("not the picture that was claimed: %v", err)
		}
	})
}
