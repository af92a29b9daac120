package cli

import (
	"math"
	"strings"
	"testing"
)

func TestLowPeakRaisesTheMeanPowerOfWhatIsSent(t *testing.T) {
	t.Chdir(t.TempDir())
	var energy [2]float64
	for i, flag := range []string{"--low-peak=false", "--low-peak"} {
		mustRun(t, "tx --mode qpsk-2k4 --rate 8000 --text hello out.cs8 "+flag)
		for _, b := range read(t, "out.cs8") {
			energy[i] += float64(int8(b)) * float64(int8(b))
		}
		if heard := mustRun(t, "rx --rate 8000 out.cs8").stdout; !strings.Contains(heard, "hello") {
			t.Errorf("%s: heard %q", flag, heard)
		}
	}
	if riseDB := 10 * math.Log10(energy[1]/energy[0]); math.Abs(riseDB-4.3) > 0.2 {
		t.Errorf("the mean rose by %.2f dB", riseDB)
	}
	run(t, "sim --mode hs-7200 --low-peak").want(t, exitUsage, "cannot be reduced")
	if got := mustRun(t, "sim --crest --low-peak --frames 4 --json").stdout; !strings.Contains(got, `"peak_db":4.`) {
		t.Errorf("got %s", got)
	}
}
