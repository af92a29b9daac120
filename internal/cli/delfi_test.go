package cli

import (
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestDelfiC3sFramesHaveTheirAddresses(t *testing.T) {
	recording := testkit.Recording(t, "faults/delfi-c3.wav")
	t.Chdir(t.TempDir())
	o := runWith(t.Context(), nil, "rx", "--mode", "bpsk1200-ax25", recording).want(t, exitOK, "3 frames good")
	if strings.Count(o.stdout, "DLFIC3>TLM") != 3 {
		t.Errorf("printed %s", o.stdout)
	}
}
