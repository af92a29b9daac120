package echo

import (
	"errors"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/station/world"
)

func TestASearchThatHearsNothingAdvisesOnThisTransmitter(t *testing.T) {
	for _, c := range [][3]string{
		{"pluto://127.0.0.1", "none", "no PTT is set"},
		{"pluto://127.0.0.1", "pluto://127.0.0.1/gpo0", "raise the transmit gain"},
		{"audio:", "rigctld://127.0.0.1", "the rig is in USB"},
	} {
		var view world.View
		view.Transmit.Name, view.Transmit.PTT, view.FrequencyHz = c[0], c[1], 10489.62e6
		if err := unheard(&view); !errors.Is(err, ErrNoEcho) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: %v", c[0], err)
		}
	}
}
