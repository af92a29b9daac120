package settings

import (
	"strings"

	"github.com/qomodem/qomodem/internal/radio"
)

// PlutoName returns the name of the Pluto at an address, which may be that name already.
func PlutoName(address string) string {
	if address = strings.TrimSpace(address); address == "" || radio.KindOf(address) != radio.File {
		return address
	}
	return string(radio.Pluto) + address
}

// MovePTT returns a PTT method for a Pluto that has a new name. Only one on that Pluto's pins changes.
func MovePTT(ptt, from, to string) string {
	if pins, ok := strings.CutPrefix(ptt, from+"/"); ok && radio.KindOf(from) == radio.Pluto {
		return to + "/" + pins
	}
	return ptt
}

// ptt lets "gpo0" stand for that pin of the Pluto that transmits.
func (t *Transmit) ptt(text string) (string, error) {
	if strings.HasPrefix(text, "gpo") && radio.KindOf(t.Name) == radio.Pluto {
		text = t.Name + "/" + text
	}
	return pttMethod(text)
}
