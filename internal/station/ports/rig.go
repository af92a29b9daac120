package ports

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/ports/rig"
	"github.com/qomodem/qomodem/internal/station/ports/rigctl"
	"github.com/qomodem/qomodem/internal/station/ports/tci"
)

// openRig leaves the ports to the station, if this is a mere receiver that shares its settings.
func (p *Ports) openRig(station api.Station, config Config) (err error) {
	if config.TCI == "" && config.CAT == "" || config.ListenOnly {
		return nil
	}
	p.rig = rig.New(station)
	if config.TCI != "" {
		if p.tci, err = tci.Listen(config.TCI, p.rig); err != nil {
			return fmt.Errorf("cannot serve TCI on %q, as PORT or HOST:PORT (tci): %w", config.TCI, err)
		}
		p.notices = append(p.notices, event.Notef("TCI is on %s.", p.tci.Addr()))
	}
	if config.CAT != "" {
		if p.cat, err = rigctl.Listen(config.CAT, p.rig); err != nil {
			return fmt.Errorf("cannot serve CAT on %q, as PORT or HOST:PORT (cat): %w", config.CAT, err)
		}
		p.notices = append(p.notices, event.Notef("CAT is on %s.", p.cat.Addr()))
	}
	return nil
}
