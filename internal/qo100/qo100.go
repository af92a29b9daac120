// Package qo100 holds the band plan of the QO-100 narrowband transponder, as
// drawn up by AMSAT-DL in February 2020.
package qo100

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
)

// Frequencies of the transponder, on the downlink.
const (
	BeaconHz    = 10489.750e6 // the middle beacon, 400 bit/s BPSK
	LowerEdgeHz = 10489.500e6
	UpperEdgeHz = 10490.000e6
	// MultimediaBeaconHz is the centre of the beacon that sends news, spots and spectra.
	MultimediaBeaconHz = 10489.995e6
	// FT8DialHz is where FT8 and FT4 are sent by custom, up to 3 kHz above it.
	FT8DialHz = 10489.540e6
	// TranslationHz is the downlink less the uplink.
	TranslationHz = 8089.500e6
)

const narrowHz, widestHz = modem.NarrowHz, 2700

// Segment is a stretch of the downlink with one use.
type Segment struct {
	LowHz, HighHz float64
	Use           string
	// MaxBandwidthHz is 0 where the plan gives no figure.
	MaxBandwidthHz float64
	// Beacon marks a segment in which nobody may transmit.
	Beacon bool

	wideDigital, voice, emergency bool
}

// Segments returns the plan from edge to edge, in rising order.
func Segments() []Segment {
	return []Segment{
		{LowHz: LowerEdgeHz, HighHz: 10489.505e6, Use: "lower beacon", Beacon: true},
		{LowHz: 10489.505e6, HighHz: 10489.540e6, Use: "CW only"},
		{LowHz: 10489.540e6, HighHz: 10489.580e6, Use: "narrow digital", MaxBandwidthHz: narrowHz},
		{LowHz: 10489.580e6, HighHz: 10489.650e6, Use: "digital", MaxBandwidthHz: widestHz, wideDigital: true},
		{LowHz: 10489.650e6, HighHz: 10489.745e6, Use: "SSB only", MaxBandwidthHz: widestHz, voice: true},
		{LowHz: 10489.745e6, HighHz: 10489.755e6, Use: "middle beacon", Beacon: true},
		{LowHz: 10489.755e6, HighHz: 10489.850e6, Use: "SSB only", MaxBandwidthHz: widestHz, voice: true},
		{LowHz: 10489.850e6, HighHz: 10489.858e6, Use: "broadcasts"},
		{LowHz: 10489.858e6, HighHz: 10489.865e6, Use: "emergency traffic", MaxBandwidthHz: widestHz, emergency: true},
		{
			LowHz: 10489.865e6, HighHz: 10489.990e6, Use: "mixed modes", MaxBandwidthHz: widestHz,
			wideDigital: true, voice: true,
		},
		{LowHz: 10489.990e6, HighHz: 10489.997e6, Use: "multimedia beacon", Beacon: true},
		{LowHz: 10489.997e6, HighHz: UpperEdgeHz, Use: "upper beacon", Beacon: true},
	}
}

// NarrowOnly reports whether a frequency is in the segment for narrow digital signals.
func NarrowOnly(downlinkHz float64) bool {
	return slices.ContainsFunc(Segments(), func(s Segment) bool {
		return s.MaxBandwidthHz == narrowHz && downlinkHz >= s.LowHz && downlinkHz < s.HighHz
	})
}

// DigitalChannels returns, in rising order, the centres of a grid of channels in the digital segment that
// suits a signal: 1 kHz apart in the narrow one, and else 3 kHz.
func DigitalChannels(bandwidthHz float64) (downlinksHz []float64) {
	lowHz, highHz, stepHz := 10489.582e6, 10489.648e6, 3e3
	if bandwidthHz <= narrowHz {
		lowHz, highHz, stepHz = 10489.541e6, 10489.579e6, 1e3
	}
	for hz := lowHz; hz <= highHz; hz += stepHz {
		downlinksHz = append(downlinksHz, hz)
	}
	return downlinksHz
}

// touches reports whether any part of a signal is in the segment. A bare carrier
// on a boundary is in both neighbours.
func (s Segment) touches(centreHz, bandwidthHz float64) bool {
	half := max(bandwidthHz/2, 0.5)
	return centreHz+half > s.LowHz && centreHz-half < s.HighHz
}

func inside(downlinkHz, bandwidthHz float64) bool {
	return downlinkHz-bandwidthHz/2 >= LowerEdgeHz && downlinkHz+bandwidthHz/2 <= UpperEdgeHz
}

// CheckUplink refuses a signal centred on uplinkHz if any part of it is in a
// beacon segment or outside the transponder.
func CheckUplink(uplinkHz, bandwidthHz float64) error {
	if !(bandwidthHz >= 0) {
		return fmt.Errorf("a bandwidth of %g Hz is not zero or more", bandwidthHz)
	}
	downlinkHz := uplinkHz + TranslationHz
	if !inside(downlinkHz, bandwidthHz) {
		return fmt.Errorf("an uplink on %.4f MHz reaches outside the QO-100 transponder (%.3f to %.3f MHz)",
			uplinkHz/1e6, (LowerEdgeHz-TranslationHz)/1e6, (UpperEdgeHz-TranslationHz)/1e6)
	}
	for _, s := range Segments() {
		if s.Beacon && s.touches(downlinkHz, bandwidthHz) {
			return fmt.Errorf(
				"an uplink on %.4f MHz comes down on %.4f MHz, in the segment of the %s (%.3f to %.3f MHz)",
				uplinkHz/1e6, downlinkHz/1e6, s.Use, s.LowHz/1e6, s.HighHz/1e6)
		}
	}
	return nil
}

// Protected returns the beacon or emergency segment that a signal centred on
// downlinkHz reaches into, if there is one. No stray signal may fall there.
func Protected(downlinkHz, bandwidthHz float64) (Segment, bool) {
	for _, s := range Segments() {
		if (s.Beacon || s.emergency) && s.touches(downlinkHz, bandwidthHz) {
			return s, true
		}
	}
	return Segment{}, false
}

// Advice says why the plan does not provide for a digital signal centred on
// downlinkHz. It is empty where the plan does.
func Advice(downlinkHz, bandwidthHz float64) string {
	return cmp.Or(PlaceAdvice(downlinkHz, bandwidthHz), WidthAdvice(bandwidthHz))
}

// PlaceAdvice is the part of Advice that is about the segments that a signal reaches into.
func PlaceAdvice(downlinkHz, bandwidthHz float64) string {
	instead := "; wide digital signals belong in 10489.580 to 10489.650 MHz"
	if bandwidthHz <= narrowHz {
		instead = "; narrow digital signals belong in 10489.540 to 10489.580 MHz"
	}
	if !inside(downlinkHz, bandwidthHz) {
		return fmt.Sprintf("%.4f MHz is outside the QO-100 transponder%s", downlinkHz/1e6, instead)
	}
	for _, s := range Segments() {
		narrowDigital := s.MaxBandwidthHz < widestHz && bandwidthHz <= s.MaxBandwidthHz
		if s.touches(downlinkHz, bandwidthHz) && !s.wideDigital && (!narrowDigital || s.MaxBandwidthHz == 0) {
			return s.marking() + instead
		}
	}
	return ""
}

// AudioAdvice says why the plan does not provide for speech, or for another program's signal, in a channel centred on
// downlinkHz. The latter may be narrow or wide, and is taken to be data. It is empty where sending is refused outright.
func AudioAdvice(downlinkHz float64, speech bool) string {
	if CheckUplink(downlinkHz-TranslationHz, widestHz) != nil {
		return ""
	}
	for _, s := range Segments() {
		switch data := s.wideDigital || s.MaxBandwidthHz == narrowHz; {
		case !s.touches(downlinkHz, widestHz), speech && s.voice, !speech && data:
		case speech:
			return s.marking() + "; SSB belongs in 10489.650 to 10489.850 MHz"
		default:
			return s.marking() + "; digital signals belong in 10489.540 to 10489.650 MHz"
		}
	}
	return ""
}

func (s Segment) marking() string {
	return fmt.Sprintf("the band plan marks %.3f to %.3f MHz as %q", s.LowHz/1e6, s.HighHz/1e6, s.Use)
}

// WidthAdvice is the part of Advice that holds in every segment.
func WidthAdvice(bandwidthHz float64) string {
	if bandwidthHz > widestHz {
		return fmt.Sprintf("the signal is %.0f Hz wide, and the band plan allows %d Hz", bandwidthHz, widestHz)
	}
	return ""
}
