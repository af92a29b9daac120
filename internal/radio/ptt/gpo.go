package ptt

import (
	"fmt"
	"strings"

	"github.com/qomodem/qomodem/internal/radio/pluto"
)

// gpoLine keys with general-purpose outputs of an ADALM-Pluto.
type gpoLine struct{ *pluto.GPO }

// parseGPO reads what follows "pluto:", as in //HOST/gpo0,gpo2.
func parseGPO(rest string) (t target, err error) {
	host, names, _ := strings.Cut(strings.TrimPrefix(rest, "//"), "/")
	t.kind = kindPluto
	for name := range strings.SplitSeq(strings.ToLower(names), ",") {
		if len(name) != len("gpo0") || name < "gpo0" || name > "gpo3" {
			return t, fmt.Errorf("name the pins after the host, from gpo0 to gpo3, as in pluto://%s/gpo0", host)
		}
		t.pins |= 1 << (name[3] - '0')
	}
	t.address, err = pluto.ParseAddress(host)
	return t, err
}

func openGPO(t target) (line, error) {
	gpo, err := pluto.OpenGPO(t.address, t.pins)
	return gpoLine{gpo}, err
}

func (g gpoLine) prepare() error    { return nil }
func (g gpoLine) set(on bool) error { return g.Set(on) }
func (g gpoLine) close() error      { return g.Close() }

func (g gpoLine) dropped() bool {
	on, err := g.Get()
	return err == nil && !on
}
