package cli

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

// pictureError returns the largest and the RMS difference between the values of two PNG files.
func pictureError(t *testing.T, got, want string) (most, rms float64) {
	t.Helper()
	var images [2]image.Image
	for i, path := range []string{got, want} {
		var err error
		if images[i], err = png.Decode(bytes.NewReader(read(t, path))); err != nil {
			t.Fatal(err)
		}
	}
	size := images[1].Bounds().Size()
	for i := range size.X * size.Y {
		r, g, b, _ := images[0].At(i%size.X, i/size.X).RGBA()
		wantR, wantG, wantB, _ := images[1].At(i%size.X, i/size.X).RGBA()
		for _, pair := range [][2]uint32{{r, wantR}, {g, wantG}, {b, wantB}} {
			off := math.Abs(float64(pair[0]>>8) - float64(pair[1]>>8))
			most, rms = max(most, off), rms+off*off
		}
	}
	return most, math.Sqrt(rms / float64(3*size.X*size.Y))
}

func TestKGSTVsRepeatsEndInOneWholePicture(t *testing.T) {
	recording, want := testkit.Recording(t, "kg-stv/repeat.wav"), testkit.Recording(t, "kg-stv/repeat.png")
	t.Chdir(t.TempDir())
	runWith(t.Context(), nil, "rx", "--mode", "kg-stv", recording).want(t, exitOK, "")
	entries, _ := os.ReadDir("received")
	if most, _ := pictureError(t, "received/kg-stv-N0CALL.png", want); most > 1 || len(entries) != 1 {
		t.Errorf("the picture is up to %g out, among %v", most, entries)
	}
}

func TestAPictureGoesThereAndBackInKGSTV(t *testing.T) {
	card := testkit.Recording(t, "kg-stv/card.png")
	t.Chdir(t.TempDir())
	write(t, "card.png", read(t, card))
	run(t, "tx --mode kg-stv --call N0CALL --file card.png --rate 8000 a.wav").
		want(t, exitOK, "346 frames of kg-stv, 117.")
	mustRun(t, "rx --mode kg-stv a.wav")
	if _, rms := pictureError(t, "received/kg-stv-N0CALL.png", card); 20*math.Log10(255/rms) < 30.95 {
		t.Errorf("the PSNR is %.2f dB", 20*math.Log10(255/rms))
	}
}

func TestTextGoesThereAndBackInEveryFormOfKGSTV(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, mode := range []string{"kg-stv", "kg-stv-coded", "kg-stv-4fsk", "kg-stv-4fsk-coded"} {
		mustRun(t, "tx --yes --call N0CALL --rate 8000 --text こんにちは\x1b[2J a.wav --mode "+mode)
		if got := mustRun(t, "rx --mode kg-stv a.wav").stdout; !strings.Contains(got, "<N0CALL> こんにちは\ufffd[2J") {
			t.Errorf("%s: %q", mode, got)
		}
	}
	write(t, "notes.txt", []byte("73"))
	if o := run(t, "tx --mode kg-stv --file notes.txt b.wav"); !strings.Contains(o.stderr, "no file but a picture") {
		t.Error(o.stderr)
	}
}

func TestAStationSendsKGSTV(t *testing.T) {
	t.Chdir(t.TempDir())
	script := strings.NewReader("/missing\n/repeat\n73\n/quit\n")
	o := runWith(t.Context(), script, "station", "--mode", "kg-stv", "--call", "N0CALL", "--sink", "out.wav")
	o.want(t, exitFailure, "no KG-STV picture")
	o.want(t, exitFailure, "nobody has asked")
	if heard := mustRun(t, "rx --mode kg-stv out.wav").stdout; !strings.Contains(heard, "<N0CALL> 73") {
		t.Errorf("heard %q", heard)
	}
}
