package sstv

import (
	"bytes"
	"encoding/binary"
	"flag"
	"fmt"
	"image"
	_ "image/jpeg"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

var picturesDir = flag.String("pictures", "", "save the pictures of the recordings in this folder")

var audio = format.Config{SampleRateHz: 8000, Real: true}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func recording(tb testing.TB, name string) []complex64 {
	return samplesOf(must(os.ReadFile(testkit.Recording(tb, "sstv/"+name))))
}

// samplesOf reads a WAV file of 16-bit mono.
func samplesOf(wav []byte) (samples []complex64) {
	_, data, _ := bytes.Cut(wav, []byte("data"))
	for pair := range slices.Chunk(data[4:len(data)&^1], 2) {
		samples = append(samples, complex(float32(int16(binary.LittleEndian.Uint16(pair)))/32768, 0))
	}
	return samples
}

func original(tb testing.TB, name string) image.Image {
	picture, _, err := image.Decode(bytes.NewReader(must(os.ReadFile(testkit.Recording(tb, "sstv/"+name)))))
	return must(picture, err)
}

// ended returns the last word of each picture.
func ended(r *Receiver, signal []complex64) (pictures []Picture) {
	for block := range slices.Chunk(signal, 1<<14) {
		pictures = append(pictures, slices.DeleteFunc(r.Process(block), func(p Picture) bool { return !p.Ended })...)
	}
	return append(pictures, slices.DeleteFunc(r.Flush(), func(p Picture) bool { return !p.Ended })...)
}

func (p Picture) String() string {
	return fmt.Sprintf("%s from %q, %.3f done, %.1f Hz, %.0f ppm, %.1f dB-Hz", p.Mode, p.Call, p.Done, p.FreqHz,
		p.ClockPPM, p.CN0dB)
}

// psnr compares some rows with an original that is stretched to fit.
func psnr(got *image.RGBA, want image.Image, from, to int) float64 {
	var sum float64
	size, wanted := got.Rect.Size(), want.Bounds().Size()
	for y := from; y < to; y++ {
		for x := range size.X {
			r, g, b, _ := want.At(x*wanted.X/size.X, y*wanted.Y/size.Y).RGBA()
			for i, v := range []uint32{r, g, b} {
				e := float64(got.Pix[got.PixOffset(x, y)+i]) - float64(v>>8)
				sum += e * e
			}
		}
	}
	return dsp.DB(255 * 255 * float64(3*size.X*(to-from)) / sum)
}

func keep(name string, p Picture) {
	if *picturesDir != "" && p.Image != nil {
		var file bytes.Buffer
		must(0, png.Encode(&file, p.Image))
		must(0, os.WriteFile(filepath.Join(*picturesDir, name+".png"), file.Bytes(), 0o666))
	}
}

// The figures to beat are the best of slowrx and of a discriminator whose filter was chosen for each level.
func TestLongTheCardBeatsOtherDecoders(t *testing.T) {
	clean, sent := recording(t, "martin1_card.wav"), original(t, "martin1_card.png")
	for _, c := range []struct{ snrDB, othersDB float64 }{{math.Inf(1), 43}, {20, 30.4}, {10, 24.5}, {5, 24}} {
		random, signal := rand.New(rand.NewPCG(1, 2)), slices.Clone(clean)
		sigma := math.Sqrt(0.05 / dsp.FromDB(c.snrDB))
		for i := range signal {
			signal[i] += complex(float32(sigma*random.NormFloat64()), 0)
		}
		got := ended(must(NewReceiver(audio)), signal)
		if len(got) != 1 {
			t.Fatalf("at %g dB: %v", c.snrDB, got)
		}
		keep(fmt.Sprint("card", c.snrDB), got[0])
		dB := psnr(got[0].Image, sent, 0, 256)
		t.Logf("at %g dB: PSNR %.1f dB; %v", c.snrDB, dB, got[0])
		if dB < c.othersDB+3 {
			t.Errorf("at %g dB the PSNR is %.1f dB, and others have %.1f", c.snrDB, dB, c.othersDB)
		}
		if wantDB := c.snrDB + dsp.DB(2500); c.snrDB <= 20 && math.Abs(got[0].CN0dB-wantDB) > 2 {
			t.Errorf("C/N0 is %.1f dB-Hz, not %.1f", got[0].CN0dB, wantDB)
		}
	}
}

func TestLongRecordings(t *testing.T) {
	type want struct {
		mode, call, picture      string
		tuningHz, ppm, leastDone float64
	}
	for name, wants := range map[string][]want{
		"hf_martin1": {{"Martin 1", "PD1EW", "hf_martin1.jpg", -48, -154, 1}},
		"hf_scottie2_robot36": {
			{"Scottie 2", "DL1RI", "hf_scottie2_robot36_1.jpg", -64, -140, 1},
			{"Robot 36", "IU1CIW", "hf_scottie2_robot36_2.jpg", -54, -116, 1},
		},
		// Its notes say -48 Hz, but the spectrum of its syncs peaks at 1067 Hz.
		"hf_martin2_late": {{"Martin 2", "", "", -133, 16, 0.93}},
		"iss_pd120":       {{"PD 120", "", "iss_pd120.jpg", 0, 190, 1}},
		"robot36":         {{"Robot 36", "PU7MCV", "robot36.jpg", 0, 0, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			got := ended(must(NewReceiver(audio)), recording(t, name+".wav"))
			for i, p := range got {
				keep(fmt.Sprint(name, i), p)
			}
			if len(got) != len(wants) {
				t.Fatalf("got %v", got)
			}
			for i, w := range wants {
				p, likenessDB := got[i], math.Inf(1)
				if w.picture != "" {
					likenessDB = psnr(p.Image, original(t, w.picture), 0, p.Image.Rect.Dy())
				}
				t.Logf("%v, %.1f dB from a plain decoder's", p, likenessDB)
				if p.Mode != w.mode || p.Call != w.call || p.Done < w.leastDone || likenessDB < 13 ||
					math.Abs(p.FreqHz-blackHz-w.tuningHz) > 8 || math.Abs(p.ClockPPM-w.ppm) > 15 {
					t.Errorf("want %+v", w)
				}
			}
		})
	}
}
