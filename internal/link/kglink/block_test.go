package kglink

import (
	"bytes"
	"encoding/hex"
	"image"
	"image/color"
	"image/draw"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
)

func TestBlocksOfTheOriginalProgram(t *testing.T) {
	for _, c := range []struct {
		data        string
		bits        int
		dcs         levels
		sent, drawn color.RGBA
	}{
		{"f00af00af00af00a00", 72, levels{{-64}, {-64}, {-64}, {-64}}, color.RGBA{A: 255}, color.RGBA{A: 255}},
		{
			"e16b85ae16b85afb1320", 78,
			levels{{-37}, {-37}, {-37}, {-37}, {49}, {-6}},
			color.RGBA{237, 28, 36, 255},
			color.RGBA{238, 27, 36, 255},
		},
	} {
		img := image.NewRGBA(image.Rect(0, 0, blockSide, blockSide))
		draw.Draw(img, img.Rect, image.NewUniform(c.sent), image.Point{}, draw.Src)
		f := encodeBlock(img, 0, 0, usualScale)
		parsed, ok := parseLevels(f.Data, f.Bits)
		drawBlock(img, f)
		if hex.EncodeToString(f.Data) != c.data || f.Bits != c.bits || !ok || parsed != c.dcs || img.RGBAAt(9, 3) != c.drawn {
			t.Errorf("%v gives %x in %d bits, and then %v", c.sent, f.Data, f.Bits, img.RGBAAt(9, 3))
		}
	}
}

func TestABlockHeardOnTheSatellite(t *testing.T) {
	f := sharedFrames(t, "on_air")[4]
	parsed, ok := parseLevels(f.Data, f.Bits)
	for unit, dc := range []int{24, 12, 20, 5, -2, 2} {
		if !ok || parsed[unit][0] != dc {
			t.Errorf("unit %d has a DC of %d", unit, parsed[unit][0])
		}
	}
	img := (&blocks{f}).draw()
	first, last := img.RGBAAt(80, 112), img.RGBAAt(95, 127)
	if first != (color.RGBA{208, 220, 235, 255}) || last != (color.RGBA{146, 158, 173, 255}) {
		t.Errorf("its corners are %v and %v", first, last)
	}
}

// The other program rounds a few coefficients the other way, so not every block can have its very bits.
func TestTheCardIsCodedAsAnotherProgramCodesIt(t *testing.T) {
	card := sharedPicture(t, "card")
	if _, psnrDB := compare(packPicture("", card).picture(), card); psnrDB < 30.95 {
		t.Errorf("the PSNR is %.2f dB", psnrDB)
	} else {
		t.Logf("PSNR %.2f dB", psnrDB)
	}
	for _, name := range []string{"msk", "msk_conv", "fsk4", "fsk4_conv"} {
		frames := slices.DeleteFunc(sharedFrames(t, name), func(f kgstv.Frame) bool { return f.Command != kgstv.Block })
		same := 0
		for _, theirs := range frames {
			ours := encodeBlock(card, theirs.X, theirs.Y, theirs.Scale)
			if ours.Bits == theirs.Bits && bytes.Equal(ours.Data, theirs.Data) {
				same++
			}
		}
		if t.Logf("%s: %d of %d blocks have the same bits", name, same, len(frames)); 10*same < 9*len(frames) {
			t.Fail()
		}
	}
}

func TestTheBusiestBlocksFitAFrame(t *testing.T) {
	random, img := rand.New(rand.NewPCG(1, 2)), image.NewRGBA(image.Rect(0, 0, blockSide, blockSide))
	for range 200 {
		for i := range img.Pix {
			img.Pix[i] = uint8(255 * random.IntN(2))
		}
		if f := encodeBlock(img, 0, 0, usualScale); f.Bits > kgstv.MaxBits || !soundBlock(f) {
			t.Fatalf("a block of %d bits", f.Bits)
		}
	}
}

func TestABlockMustTakeExactlyItsBitsAndLieInThePicture(t *testing.T) {
	for _, spoil := range []func(*kgstv.Frame){
		func(f *kgstv.Frame) { f.Bits-- },
		func(f *kgstv.Frame) { f.Bits++ },
		func(f *kgstv.Frame) { f.Data = f.Data[:2] },
		func(f *kgstv.Frame) { f.X = columns },
		func(f *kgstv.Frame) { f.Y = rows },
	} {
		f := testPicture(1).body[0]
		if spoil(&f); soundBlock(f) {
			t.Errorf("%+v was taken", f)
		}
	}
}

func FuzzBlock(f *testing.F) {
	f.Add(must(hex.DecodeString("e16b85ae16b85afb1320")), uint8(2), uint8(10))
	f.Add(must(hex.DecodeString("d8ab9793647909d6b5269443016352d840d223ccffc40e2a0a00")), uint8(6), uint8(15))
	img := image.NewRGBA(image.Rect(0, 0, blockSide, blockSide))
	f.Fuzz(func(t *testing.T, data []byte, padding, scale uint8) {
		frame := kgstv.Frame{Data: data, Bits: 8*len(data) - int(padding%8), Scale: int(scale % 16)}
		parsed, ok := parseLevels(data, frame.Bits)
		if !ok {
			return
		}
		drawBlock(img, frame)
		if again, ok := parseLevels(parsed.encode()); !ok || again != parsed {
			t.Errorf("%v came back as %v", parsed, again)
		}
	})
}
