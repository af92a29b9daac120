package picture

import (
	"bytes"
	"image"
	"image/jpeg"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func speckled(tb testing.TB, width, height int) []byte {
	img := image.NewYCbCr(image.Rect(0, 0, width, height), image.YCbCrSubsampleRatio420)
	_, _ = rand.NewChaCha8([32]byte{}).Read(img.Y)
	var out bytes.Buffer
	if err := jpeg.Encode(&out, img, nil); err != nil {
		tb.Fatal(err)
	}
	return out.Bytes()
}

func TestAPartialPictureIsTheTopOfTheWhole(t *testing.T) {
	data := speckled(t, 64, 100)
	whole, err := Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	var rows []int
	for length := len(data) % 97; length <= len(data); length += 97 {
		img, err := Partial(data[:length], 100)
		if err != nil {
			rows = append(rows, 0)
			continue
		}
		drawn := img.Pix
		for y := img.Rect.Dy() - 1; y >= 0 && img.RGBAAt(0, y) == ToCome; y-- {
			drawn = drawn[:y*img.Stride]
		}
		rows = append(rows, len(drawn)/img.Stride)
		if !bytes.HasPrefix(whole.Within(100).Pix, drawn) {
			t.Errorf("%d bytes draw something else", length)
		}
	}
	if want := []int{0, 16, 32, 48, 64, 80, 96, 100}; !slices.Equal(slices.Compact(rows), want) {
		t.Errorf("got %v rows, want %v", rows, want)
	}
}

func TestAPartialProgressivePictureSharpens(t *testing.T) {
	data, err := os.ReadFile("testdata/progressive.jpg")
	if err != nil {
		t.Fatal(err)
	}
	early, earlyErr := Partial(data[:len(data)/2], 100)
	late, lateErr := Partial(data[:len(data)-10], 100)
	if earlyErr != nil || lateErr != nil {
		t.Fatal(earlyErr, lateErr)
	}
	if early.RGBAAt(0, early.Rect.Dy()-1) == ToCome || bytes.Equal(early.Pix, late.Pix) {
		t.Error("the early picture is not whole, or the late one is no different")
	}
}

func TestPartialIsBounded(t *testing.T) {
	data := speckled(t, 16, 16)
	huge := bytes.Replace(data, []byte{8, 0, 16, 0, 16}, []byte{8, 16, 0, 16, 0}, 1)
	scans := slices.Concat(data, bytes.Repeat([]byte{0xff, markerScan}, maxPartialScans))
	for want, data := range map[string][]byte{"4096 × 4096": huge, "33 scans": scans, "not a JPEG": {0xff}} {
		if _, err := Partial(data, 100); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestScalingTakesLittleMemory(t *testing.T) {
	p := Picture{pixels: image.NewGray(image.Rect(0, 0, 2000, 1500)), orientation: 6}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	size := p.Within(400).Rect.Size()
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; size != image.Pt(300, 400) || allocated > 2<<20 {
		t.Errorf("%v took %d bytes", size, allocated)
	}
}

func FuzzPartial(f *testing.F) {
	f.Add(speckled(f, 32, 32)[:900])
	f.Fuzz(func(t *testing.T, data []byte) {
		if img, err := Partial(data, 50); err == nil && longSide(img.Rect.Size()) > 50 {
			t.Errorf("drew %v", img.Rect)
		}
	})
}
