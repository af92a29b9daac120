package cli

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
)

// A real recording has packet 43, and a simulated pass brings packet 1.
func TestTwoPassesOfJY1SatGiveTheReferencesJPEG(t *testing.T) {
	dir, pass := t.TempDir(), filepath.Join(t.TempDir(), "pass.cf32")
	jpeg := filepath.Join(dir, "jy1sat-009.jpg")
	o := rxRecording(t, "ssdv/jy1sat.wav", "--mode", "funcube", "--save-dir", dir)
	if !strings.Contains(o.stdout, jpeg) {
		t.Errorf("the JPEG is not named in:\n%s", o.stdout)
	}
	frame, _ := hex.DecodeString(strings.Fields(string(read(t, testkit.Recording(t, "ssdv/jy1sat_two.frames"))))[0])
	samples, _ := binary.Append(nil, binary.LittleEndian, satgen.FUNcubeSignal([][]byte{frame}, 4800))
	if err := os.WriteFile(pass, samples, 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{"rx", pass, "--rate", "4800", "--mode", "funcube", "--json", "--save-dir", dir}
	file := runWith(t.Context(), nil, args...).want(t, exitOK, "").records(t, 2)[1]
	if file.Event != "file" || file.JPEG != jpeg || len(read(t, file.Path)) != 2*200 {
		t.Errorf("got %+v", file)
	}
	if !bytes.Equal(read(t, jpeg), read(t, testkit.Recording(t, "ssdv/jy1sat_two.jpg"))) {
		t.Error("the JPEG is not the reference's")
	}
}
