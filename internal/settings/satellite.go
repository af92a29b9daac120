package settings

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
)

// OwnSatellites is what has come of the user's own file of satellites. It is never changed.
type OwnSatellites struct {
	// all has the built-in satellites too, and with a fault only those.
	all   catalogue.Catalogue
	fault error
}

// SatellitesPath returns where the user's own satellites lie, beside a settings file.
func SatellitesPath(settingsPath string) string {
	return filepath.Join(filepath.Dir(settingsPath), catalogue.FileName)
}

// LoadSatellites returns nil if there is no file beside the settings.
func LoadSatellites(settingsPath string) *OwnSatellites {
	all, err := catalogue.Load(SatellitesPath(settingsPath))
	if all == nil {
		return nil
	}
	return &OwnSatellites{all, err}
}

// Fault says why the file was left out, if it was.
func (o *OwnSatellites) Fault() error {
	if o == nil {
		return nil
	}
	return o.fault
}

// Catalogue returns the user's satellites with the built-in ones.
func (o *OwnSatellites) Catalogue() catalogue.Catalogue {
	if o == nil {
		return catalogue.BuiltIn()
	}
	return o.all
}

// Satellite returns the one that is named, or nil. It fails for one that is not listed, and for one that cannot be
// decoded unless a mode is named too. Set does not check that, so a fault in the user's file stops only what needs it.
func (s Settings) Satellite() (*catalogue.Satellite, error) {
	if s.Receive.Satellite == "" {
		return nil, nil //nolint:nilnil // To name none is no fault.
	}
	found, err := s.Own.Catalogue().Find(s.Receive.Satellite)
	if fault := s.Own.Fault(); fault != nil && errors.Is(err, catalogue.ErrNotListed) {
		return nil, fmt.Errorf("%q is not built in, and your own satellites cannot be read: %w",
			s.Receive.Satellite, fault)
	}
	if err == nil && s.Receive.Mode == "" {
		_, err = modem.ForSatellite(found)
	}
	if err != nil {
		return nil, err
	}
	return found, nil
}

// Downlinks returns those of the satellite that are to be received: all, or those in the mode if one is named too.
// There are none without a satellite, or if it does not list that mode.
func (s Settings) Downlinks() modem.Downlinks {
	found, _ := s.Satellite()
	if found == nil {
		return modem.Downlinks{}
	}
	return modem.DownlinksOf(found, s.Receive.Mode)
}

// Receiving returns the name of the mode to receive, or else the satellite's. It is empty for the usual modes.
func (r Receive) Receiving() string {
	if r.Mode != "" {
		return r.Mode
	}
	return r.Satellite
}
