package cli

import (
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestAnSSTVPictureIsSavedAndNamesItsSender(t *testing.T) {
	dir := t.TempDir()
	kissFile, taken := filepath.Join(dir, "out.kss"), filepath.Join(dir, "sstv-20240101-000039-Robot36-PU7MCV.png")
	if err := os.WriteFile(taken, []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	got := rxRecording(t, "sstv/robot36.wav", "--mode", "sstv", "--json", "--save-dir", dir, "--kiss-out", kissFile,
		"--start-time", "2024-01-01T00:00:00Z").records(t, 3)
	if got[0].Mode != "sstv" || got[1].From != "PU7MCV" || got[2].Event != "file" || got[2].From != "PU7MCV" ||
		!strings.HasPrefix(got[2].Path, strings.TrimSuffix(taken, ".png")) {
		t.Fatalf("got %+v", got)
	}
	size, err := png.DecodeConfig(strings.NewReader(string(read(t, got[2].Path))))
	if err != nil || size.Width != 320 || size.Height != 240 {
		t.Errorf("got %+v, %v", size, err)
	}
	if string(read(t, taken)) != "mine" || len(read(t, kissFile)) > 0 {
		t.Error("a file was replaced, or KISS got a frame")
	}
}

func TestTheISSsPictureIsSavedThoughCutOff(t *testing.T) {
	dir := t.TempDir()
	cut := filepath.Join(dir, "cut.wav")
	if err := os.WriteFile(cut, read(t, testkit.Recording(t, "sstv/iss_pd120.wav"))[:300_000], 0o666); err != nil {
		t.Fatal(err)
	}
	o := runWith(t.Context(), nil, "rx", cut, "--satellite", "ISS", "--save-dir", dir)
	if saved, _ := filepath.Glob(filepath.Join(dir, "sstv-*-PD120.png")); len(saved) != 1 ||
		!strings.Contains(o.stdout, "PD 120, 11 % of the lines") {
		t.Errorf("saved %q, and said %s%s", saved, o.stdout, o.stderr)
	}
}
