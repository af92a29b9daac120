package modem

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/satellite/downlink"
	"github.com/qomodem/qomodem/legacy/format"
)

// namedRows holds the modes that have been made for satellites, since modes compare by address.
var namedRows sync.Map

// ForSatellite returns a mode that receives all of a satellite's downlinks, and gives each frame under its own.
// It fails if none of them can be received.
func ForSatellite(s *catalogue.Satellite) (*Mode, error) {
	row, ok := namedRows.Load(s)
	if !ok {
		if !s.Decodable() {
			return nil, fmt.Errorf("%s cannot be decoded: %s", s.Name, strings.Join(s.Lacks(), "; "))
		}
		row, _ = namedRows.LoadOrStore(s, newNamedMode(s))
	}
	mode, _ := row.(*Mode)
	return mode, nil
}

func newNamedMode(s *catalogue.Satellite) *Mode {
	mode := &Mode{Name: s.Name, FromSatellite: true, ThresholdCN0dB: math.Inf(1)}
	var downlinks []downlink.Downlink
	var names []string
	for _, d := range s.Downlinks {
		if d.Lack() != nil {
			continue
		}
		row := rowOf(d.Downlink)
		downlinks = append(downlinks, d.Downlink)
		mode.SymbolRateHz = max(mode.SymbolRateHz, row.SymbolRateHz)
		mode.BandwidthHz, mode.FM = max(mode.BandwidthHz, row.BandwidthHz), mode.FM || row.FM
		mode.ThresholdCN0dB = min(mode.ThresholdCN0dB, row.ThresholdCN0dB)
		if at := (format.Satellite{Name: s.Name, DownlinkHz: d.FrequencyHz}); !slices.Contains(mode.Satellites, at) {
			mode.Satellites = append(mode.Satellites, at)
		}
		if !slices.Contains(names, row.Name) {
			names = append(names, row.Name)
		}
	}
	mode.Description = strings.Join(names, ", ")
	groups := downlink.Groups(downlinks)
	mode.NewReceiver = func(c Config) (Receiver, error) {
		all := &together{tick: int(c.SampleRateHz/ticksPerSecond) + 1}
		var misfit error
		for _, g := range groups {
			if receiver, err := newGroupReceiver(g, c); err == nil {
				all.receivers = append(all.receivers, receiver)
			} else {
				misfit = err
			}
		}
		if len(all.receivers) == 0 {
			return nil, misfit
		}
		return namedReceiver{all, s}, nil
	}
	return mode
}

// namedReceiver says whose its frames are.
type namedReceiver struct {
	Receiver
	satellite *catalogue.Satellite
}

func (n namedReceiver) Process(samples []complex64) []Reception {
	return n.mark(n.Receiver.Process(samples))
}

func (n namedReceiver) Flush() []Reception { return n.mark(n.Receiver.Flush()) }

func (n namedReceiver) mark(heard []Reception) []Reception {
	for i := range heard {
		heard[i].Satellite, heard[i].NORAD = n.satellite.Name, n.satellite.NORAD
	}
	return heard
}
