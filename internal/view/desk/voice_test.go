//go:build cgo && linux

package desk

import (
	"errors"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestTheLoudspeakersMonitorIsNoMicrophone(t *testing.T) {
	pulse := testkit.StartPulse(t, testkit.Cable{Name: "speakers"}, testkit.Cable{Name: "headset"})
	for input, want := range map[string]error{"speakers": errOnlyAMonitor, "headset": nil} {
		pulse.Use(t, "speakers", input)
		source, err := openMicrophone("audio:")
		if !errors.Is(err, want) {
			t.Errorf("with the monitor of %s as the default input: %v, want %v", input, err, want)
		}
		if err == nil {
			succeed(t, source.Close())
		}
	}
}
