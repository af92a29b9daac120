package ptt

import (
	"time"

	"github.com/qomodem/qomodem/internal/radio/pluto"
)

// gpoLine keys with general-purpose outputs of an ADALM-Pluto.
type gpoLine struct {
	*pluto.GPO
	setAt time.Time
}

func (g *gpoLine) prepare() error { return nil }
func (g *gpoLine) close() error   { return g.Close() }

func (g *gpoLine) set(on bool) error {
	g.setAt = time.Now()
	return g.Set(on)
}

// dropped raises the pins again while the firmware may have lowered them, having seen no samples yet.
func (g *gpoLine) dropped() bool {
	if time.Since(g.setAt) < pluto.ContestedTime && g.Set(true) == nil {
		return false
	}
	on, err := g.Get()
	return err == nil && !on
}
