package modem

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/satellite/downlink"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// besideHz is how far from the dial a downlink may lie, and still share its channel.
	besideHz = 50e3
	// dopplerShare is a low orbit's speed over that of light. No such satellite is listed above lowOrbitTopHz.
	dopplerShare, lowOrbitTopHz = 25e-6, 2.5e9
	// listedErrorHz is allowed for the error of a listed frequency, and of the SDR's crystal.
	listedErrorHz = 3000
	// fmChannelHz is the spacing of the voice channels on which SSTV is sent, which leaves room for a worse crystal.
	fmChannelHz = 25e3
	// apartHz is the least that a downlink is sought on each side: 50 ppm in the 2 m band.
	apartHz = 7500
	// usualWidthHz is that of 9600 baud FSK, which few downlinks exceed.
	usualWidthHz = 20e3
)

// Downlinks are those of a satellite that are received together.
type Downlinks struct {
	Satellite *catalogue.Satellite
	List      []catalogue.Downlink
	// dialHz is the frequency of the input's centre. If it is 0, each downlink may lie anywhere in the input.
	dialHz float64
	apart  bool
}

// DownlinksOf returns those of a satellite that can be received. A mode's name, unless empty, keeps that mode's alone.
func DownlinksOf(s *catalogue.Satellite, modeName string) Downlinks {
	return Downlinks{Satellite: s, List: s.Receivable(modeName)}
}

// Near keeps those that share a channel on a frequency, and returns the rest too. If none is listed near it, all are
// sought there.
func (all Downlinks) Near(dialHz float64) (near Downlinks, elsewhere []catalogue.Downlink) {
	near.Satellite = all.Satellite
	for _, d := range all.List {
		if math.Abs(d.FrequencyHz-dialHz) <= besideHz {
			near.List = append(near.List, d)
		} else {
			elsewhere = append(elsewhere, d)
		}
	}
	if near.List == nil {
		return all, elsewhere
	}
	near.dialHz = dialHz
	return near, elsewhere
}

// Apart has each sought only near its own frequency, for an input that may hold other satellites too.
func (all Downlinks) Apart() Downlinks {
	all.apart = true
	return all
}

func (all Downlinks) offsetHz(d catalogue.Downlink) float64 {
	if all.dialHz == 0 {
		return 0
	}
	return d.FrequencyHz - all.dialHz
}

func dopplerHz(downlinkHz float64) float64 { return dopplerShare * min(downlinkHz, lowOrbitTopHz) }

// ReachHz returns how far from the dial any of the signals extends, at its greatest Doppler shift.
func (all Downlinks) ReachHz() (hz float64) {
	for _, d := range all.List {
		hz = max(hz, math.Abs(all.offsetHz(d))+dopplerHz(d.FrequencyHz)+widthHz(d)/2)
	}
	return hz
}

func widthHz(d catalogue.Downlink) float64 {
	if d.IsSSTV() {
		return fmSSTV.BandwidthHz
	}
	return downlink.Group{d.Downlink}.Mode().BandwidthHz
}

// Extent is all that a downlink may cover on the air during a pass: ReachHz on each side of CentreHz.
type Extent struct{ CentreHz, ReachHz float64 }

func extentOf(centreHz, widthHz float64) Extent {
	return Extent{centreHz, dopplerHz(centreHz) + listedErrorHz + widthHz/2}
}

// UsualExtent is that of a downlink of which only the frequency is known.
func UsualExtent(centreHz float64) Extent { return extentOf(centreHz, usualWidthHz) }

// Extents returns those of the downlinks in a channel on a frequency. There is at least one.
func (all Downlinks) Extents(dialHz float64) (extents []Extent) {
	for _, d := range all.List {
		extents = append(extents, extentOf(dialHz+all.offsetHz(d), widthHz(d)))
	}
	if extents == nil {
		return []Extent{UsualExtent(dialHz)}
	}
	return extents
}

// LowestHz returns the lowest centre as an offset from the dial, or 0 if none lies below that.
func (all Downlinks) LowestHz() (hz float64) {
	for _, d := range all.List {
		hz = min(hz, all.offsetHz(d))
	}
	return hz
}

// NewReceiver returns one that gives each frame under its own mode, and the downlinks that the input cannot hold.
// It fails if that is all of them.
func (all Downlinks) NewReceiver(c Config) (_ Receiver, misfits []catalogue.Downlink, _ error) {
	receivers := &together{tick: int(c.SampleRateHz/ticksPerSecond) + 1}
	var firstErr error
	for _, place := range all.places() {
		there := c
		if all.dialHz != 0 && (all.apart || len(catalogue.Frequencies(all.List)) > 1) {
			// Or a receiver could settle on its neighbour.
			there.CentreHz, there.SearchHz = all.offsetHz(place[0]), dopplerHz(place[0].FrequencyHz)+listedErrorHz
			if all.apart {
				there.SearchHz = max(there.SearchHz, apartHz)
			}
			if slices.ContainsFunc(all.List, catalogue.Downlink.IsSSTV) {
				there.SearchHz = max(there.SearchHz, fmChannelHz/2)
			}
		}
		var downlinks []downlink.Downlink
		for _, d := range place {
			downlinks = append(downlinks, d.Downlink)
		}
		add := func(g downlink.Group, receiver Receiver, err error) {
			if err == nil {
				receivers.receivers = append(receivers.receivers, receiver)
				return
			}
			firstErr = cmp.Or(firstErr, err)
			for _, d := range g {
				misfits = append(misfits, catalogue.Downlink{Downlink: d, FrequencyHz: place[0].FrequencyHz})
			}
		}
		for _, g := range downlink.Groups(downlinks) {
			receiver, err := newGroupReceiver(g, there)
			add(g, receiver, err)
		}
		if i := slices.IndexFunc(place, catalogue.Downlink.IsSSTV); i >= 0 {
			receiver, err := fmSSTV.NewReceiver(there)
			add(downlinks[i:i+1], receiver, err)
		}
	}
	if len(receivers.receivers) == 0 {
		return nil, misfits, firstErr
	}
	return namedReceiver{receivers, all.Satellite}, misfits, nil
}

// places sorts the downlinks by where in the input they are sought.
func (all Downlinks) places() (places [][]catalogue.Downlink) {
	for _, d := range all.List {
		hz := all.offsetHz(d)
		i := slices.IndexFunc(places, func(p []catalogue.Downlink) bool { return all.offsetHz(p[0]) == hz })
		if i < 0 {
			i, places = len(places), append(places, nil)
		}
		places[i] = append(places[i], d)
	}
	return places
}

// namedRows holds the modes that have been made for satellites, since modes compare by address.
var namedRows sync.Map

// ForSatellite returns a mode that receives all of a satellite's downlinks, and gives each frame under its own.
// It fails if none of them can be received.
func ForSatellite(s *catalogue.Satellite) (*Mode, error) {
	row, ok := namedRows.Load(s)
	if !ok {
		if !s.Decodable() {
			return nil, fmt.Errorf("%s cannot be decoded: %s", s.Name, s.Lacks())
		}
		row, _ = namedRows.LoadOrStore(s, DownlinksOf(s, "").mode())
	}
	mode, _ := row.(*Mode)
	return mode, nil
}

func (all Downlinks) mode() *Mode {
	mode := &Mode{Name: all.Satellite.Name, FromSatellite: true, ThresholdCN0dB: math.Inf(1)}
	var unverified []string
	for _, d := range all.List {
		row := fmSSTV
		if !d.IsSSTV() {
			row = rowOf(d.Downlink)
		}
		mode.SymbolRateHz = max(mode.SymbolRateHz, row.SymbolRateHz)
		mode.BandwidthHz, mode.FM = max(mode.BandwidthHz, row.BandwidthHz), mode.FM || row.FM
		mode.ThresholdCN0dB = min(mode.ThresholdCN0dB, row.ThresholdCN0dB)
		if row.Unverified != "" && !slices.Contains(unverified, row.Unverified) {
			unverified = append(unverified, row.Unverified)
		}
	}
	for _, hz := range catalogue.Frequencies(all.List) {
		mode.Satellites = append(mode.Satellites, format.Satellite{Name: mode.Name, DownlinkHz: hz})
	}
	mode.Description, mode.Unverified = catalogue.Describe(all.List), strings.Join(unverified, " ")
	mode.NewReceiver = func(c Config) (Receiver, error) {
		receiver, _, err := all.NewReceiver(c)
		return receiver, err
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

// usualFrequencies holds the results of UsualHz, by mode.
var usualFrequencies sync.Map

// UsualHz returns where an SDR starts in a mode if no frequency is given, or 0. That is on the first of the
// mode's Satellites that is not gone, or else on the catalogue's likeliest, or else on the first after all.
func (m *Mode) UsualHz() float64 {
	if len(m.Satellites) == 0 {
		return 0
	}
	known, ok := usualFrequencies.Load(m)
	if !ok {
		known, _ = usualFrequencies.LoadOrStore(m, m.findUsualHz())
	}
	hz, _ := known.(float64)
	return hz
}

func (m *Mode) findUsualHz() float64 {
	var living []float64
	for _, s := range catalogue.BuiltIn().Using(m.Name) {
		if s.State != catalogue.Gone {
			living = append(living, catalogue.Frequencies(s.Receivable(m.Name))...)
		}
	}
	for _, s := range m.Satellites {
		if slices.Contains(living, s.DownlinkHz) {
			return s.DownlinkHz
		}
	}
	return append(living, m.Satellites[0].DownlinkHz)[0]
}

// TakesAnyRate reports whether the symbol rate in the mode's name may be replaced by another, as in fsk2400-usp.
func (m *Mode) TakesAnyRate() bool {
	mode, _ := downlinkNamed(m.Name)
	return mode != nil
}
