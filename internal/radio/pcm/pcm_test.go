package pcm

import (
	"encoding/hex"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestKnownBytes(t *testing.T) {
	for e, want := range map[Encoding]string{
		U8: "c060", S8: "40e0",
		S16LE: "004000e0", S16BE: "4000e000",
		S24LE: "0000400000e0", S24BE: "400000e00000",
		S32LE: "00000040000000e0", S32BE: "40000000e0000000",
		F32LE: "0000003f000080be", F32BE: "3f000000be800000",
		F64LE: "000000000000e03f000000000000d0bf", F64BE: "3fe0000000000000bfd0000000000000",
	} {
		raw := e.AppendIQ(nil, []complex64{0.5 - 0.25i})
		if got := hex.EncodeToString(raw); got != want {
			t.Errorf("%v encodes as %s, want %s", e, got, want)
		}
		got := make([]complex64, 3)
		if n := e.DecodeIQ(got, raw); n != 1 || got[0] != 0.5-0.25i {
			t.Errorf("%v decodes as I/Q to %v", e, got[:n])
		}
		if n := e.DecodeReal(got, raw); n != 2 || got[0] != 0.5 || got[1] != -0.25 {
			t.Errorf("%v decodes as real to %v", e, got[:n])
		}
	}
}

func TestU8MidIsSymmetrical(t *testing.T) {
	got := make([]complex64, 2)
	U8Mid.DecodeIQ(got, []byte{127, 128, 0, 255})
	if got[0] != (-0.5+0.5i)/128 || got[1] != (-127.5+127.5i)/128 {
		t.Errorf("got %v", got)
	}
}

func TestIntegersSaturate(t *testing.T) {
	samples := []complex64{1, complex(float32(math.Inf(1)), 0), -7, complex(float32(math.NaN()), 0)}
	for e, want := range map[Encoding]string{
		U8: "ffff0080", U8Mid: "ffff0080", S8: "7f7f8000",
		S16BE: "7fff7fff80000000",
		S24BE: "7fffff7fffff800000000000",
		S32BE: "7fffffff7fffffff8000000000000000",
	} {
		if got := hex.EncodeToString(e.AppendReal(nil, samples)); got != want {
			t.Errorf("%v gives %s, want %s", e, got, want)
		}
	}
}

func TestRoundTripIsWithinHalfAStep(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		e := Encoding(rapid.IntRange(0, len(encodings)-1).Draw(t, "encoding"))
		values := rapid.SliceOf(rapid.Float32Range(-0.99, 0.99)).Draw(t, "values")
		room := rapid.IntRange(0, len(values)+2).Draw(t, "room")
		samples := make([]complex64, len(values))
		for i, v := range values {
			samples[i] = complex(v, 1)
		}
		raw := e.AppendReal([]byte{0xAA}, samples)
		got := make([]complex64, room)
		n := e.DecodeReal(got, raw[1:])
		if raw[0] != 0xAA || n != min(room, len(values)) {
			t.Fatalf("decoded %d samples from % x", n, raw)
		}
		halfStep := math.Ldexp(1, -8*e.Size())
		for i, s := range got[:n] {
			if math.Abs(float64(real(s)-values[i])) > halfStep || imag(s) != 0 {
				t.Fatalf("%v turned %v into %v", e, values[i], s)
			}
		}
	})
}

func BenchmarkIQ(b *testing.B) {
	samples := make([]complex64, 4096)
	for _, e := range []Encoding{U8Mid, S16LE, S24LE, F32LE} {
		raw := e.AppendIQ(nil, samples)
		run := func(name string, convert func()) {
			b.Run(name+"/"+e.String(), func(b *testing.B) {
				for b.Loop() {
					convert()
				}
				b.ReportMetric(float64(b.N*len(samples))/b.Elapsed().Seconds()/1e6, "MS/s")
			})
		}
		run("decode", func() { e.DecodeIQ(samples, raw) })
		run("encode", func() { e.AppendIQ(raw[:0], samples) })
	}
}
