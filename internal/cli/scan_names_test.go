package cli

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestScanNamesACarrierInItsTableAndInJSON(t *testing.T) {
	const rateHz, hz = 12000, 2500
	t.Chdir(t.TempDir())
	samples := make([]complex64, 5*rateHz)
	for i := range samples {
		samples[i] = dsp.Scale(dsp.Phasor(2*math.Pi*hz*float64(i)/rateHz), 0.1)
	}
	channel.NewNoise(1).Add(samples, 0.01)
	var data bytes.Buffer
	if err := binary.Write(&data, binary.LittleEndian, samples); err != nil {
		t.Fatal(err)
	}
	write(t, "carrier.cf32", data.Bytes())
	o := mustRun(t, "scan --json --rate 12000 carrier.cf32").want(t, exitOK, "+2.5 kHz  -            carrier")
	var got emissionRecord
	if err := json.Unmarshal([]byte(o.stdout), &got); err != nil || got.Event != "emission" ||
		got.Emission != "carrier" || math.Abs(got.FreqHz-hz) > 10 || math.Abs(*got.CN0dB-dsp.DB(rateHz)) > 1 {
		t.Errorf("got %s: %v", o.stdout, err)
	}
}

func TestLongScanPrintsFT8AndPicturesFromAudio(t *testing.T) {
	for name, want := range map[string][]string{
		"ft8/ft4_sim.wav":     {"ft4: CQ K1ABC FN42", "+2.5 kHz  ft4: "},
		"sstv/robot36.wav":    {"sstv: Robot 36", "PU7MCV", ".png"},
		"kg-stv/msk_conv.wav": {"N0CALL", ".png"},
	} {
		path := testkit.Recording(t, name)
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			o := mustRun(t, "scan "+path)
			for _, text := range want {
				if !strings.Contains(o.stdout, text) || strings.Count(o.stdout, "\n") > 10 {
					t.Errorf("want %q in a few lines, got\n%s", text, o.stdout)
				}
			}
		})
	}
}
