package sim

import (
	"os"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/ldpc"
)

func codeErrors(t *testing.T, code *ldpc.Code, iterative bool, esN0dB float64, frames int) int {
	t.Helper()
	experiment, err := CodeExperiment(modem.Default(), code, iterative)
	if err != nil {
		t.Fatal(err)
	}
	return mustSweep(t, experiment, Options{Levels: []float64{esN0dB}, MaxFrames: frames, Seed: 1}).Points[0].Errors
}

func TestCodeAloneLosesAllOrNothingFarFromTheThreshold(t *testing.T) {
	if errors := codeErrors(t, nil, true, 16.5, codeBatchFrames); errors != 0 {
		t.Errorf("%d errors above the threshold", errors)
	}
	if errors := codeErrors(t, nil, false, 13, codeBatchFrames); errors != codeBatchFrames {
		t.Errorf("%d errors in %d frames below the threshold", errors, codeBatchFrames)
	}
}

// Its designer measured a frame error rate of 3.9e-2 at this level with AFF3CT.
func TestLongSimulatorReproducesTheReferenceCode(t *testing.T) {
	file, err := os.Open(testkit.Recording(t, "apsk/reference-3-27.alist"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close() //nolint:errcheck // It is only read.
	code, err := ldpc.ReadAlist(file)
	if err != nil {
		t.Fatal(err)
	}
	if errors := codeErrors(t, code, false, 15.68, 1000); errors < 22 || errors > 68 {
		t.Errorf("%d errors in 1000 frames, want about 39", errors)
	}
}

func TestLongOurCodeBeatsTheReference(t *testing.T) {
	// The reference loses about 78 of these; 2 would be a rate of 1e-3.
	if errors := codeErrors(t, nil, true, 15.68, 2000); errors > 2 {
		t.Errorf("%d errors in 2000 frames", errors)
	}
}
