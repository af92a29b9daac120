package ptt

import (
	"github.com/qomodem/qomodem/internal/radio/pluto"
)

// gpoLine keys with general-purpose outputs of an ADALM-Pluto.
type gpoLine struct{ *pluto.GPO }

func (g gpoLine) prepare() error    { return nil }
func (g gpoLine) set(on bool) error { return g.Set(on) }
func (g gpoLine) close() error      { return g.Close() }

func (g gpoLine) dropped() bool {
	on, err := g.Get()
	return err == nil && !on
}
