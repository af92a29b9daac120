package desk

import (
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
)

func TestTheAutomaticModesNeedNoScrolling(t *testing.T) {
	if choices := TransmitModes(); choices[0].Name != modem.Auto || choices[1].Name != modem.AutoRig {
		t.Errorf("the list begins with %v", choices[:2])
	}
}
