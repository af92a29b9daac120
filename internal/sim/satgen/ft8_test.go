package satgen

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/ft8"
)

func TestStandardFT8MessagesReadAsTheyWereWritten(t *testing.T) {
	if got := FT8Standard("CQ", "K1ABC", "FN42"); hex.EncodeToString(got[:]) != "000000204def1a8a1988" {
		t.Errorf("%x is not what WSJT-X sends", got)
	}
	for _, text := range []string{"Q1AAA Q2ZBC -07", "Q1AAA Q2ZBC R+02", "Q1AAA Q2ZBC RR73", "Q9XYZ Q0AAA 73"} {
		words := strings.Fields(text)
		if got, _ := new(ft8.Calls).Read(FT8Standard(words[0], words[1], words[2])); got.Text != text {
			t.Errorf("%q reads as %q", text, got.Text)
		}
	}
}
