package hslink

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/qomodem/qomodem/internal/link"
)

// StreamKind is the first byte of a stream frame's payload.
type StreamKind uint8

// The streams of the multimedia beacon.
const (
	StreamDX StreamKind = iota
	StreamNarrowband
	StreamCW
	StreamWideband
)

// MaxLevel is the top of a spectrum's scale, to which the transponder's beacon is set.
const MaxLevel = link.MaxLevel

const (
	levelBits = 6
	// dxJunkBytes end a DX spot's payload, and are no part of its text.
	dxJunkBytes = 4
	// maxSpotHz is above every amateur band. It keeps nonsense such as "Inf" out of tables and JSON.
	maxSpotHz = 1e12
)

// Spot is a link.Spot that can make the beacon's frame.
type Spot link.Spot

// Spectrum is a link.Spectrum that can make the beacon's frame.
type Spectrum link.Spectrum

var (
	spotTime     = regexp.MustCompile(`^\d{4}Z$`)
	decimalComma = regexp.MustCompile(`,(\d\d?)$`)
)

// Spot reports false unless the frame holds one.
func (f Frame) Spot() (Spot, bool) {
	var fields [7]string
	split := func(text []byte, comment int) bool {
		parts := strings.Split(untilZero(text), "~")
		// A comment may hold the separator. It ends at the time.
		for end := len(parts) - 1; end > comment+1; end-- {
			if spotTime.MatchString(parts[end]) {
				parts = slices.Replace(parts, comment, end, strings.Join(parts[comment:end], "~"))
				break
			}
		}
		for i, part := range parts[:min(len(parts), len(fields))] {
			fields[i] = safeField(part)
		}
		return fields[0] != "" || fields[2] != ""
	}
	var spot Spot
	switch kind := StreamKind(f.Payload[0]); {
	case f.Type != TypeStream:
		return Spot{}, false
	case kind == StreamDX && split(f.Payload[2:PayloadBytes-dxJunkBytes], 3):
		spot = Spot{Comment: fields[3], Time: fields[4], Locator: fields[5]}
	case kind == StreamCW && split(f.Payload[1:], 5):
		spot = Spot{CW: true, SNRdB: leadingNumber(fields[3]), WPM: leadingNumber(fields[4])}
		spot.Comment, spot.Time = fields[5], fields[6]
	default:
		return Spot{}, false
	}
	spot.Spotter, spot.Call = fields[0], fields[2]
	kHz := decimalComma.ReplaceAllString(fields[1], ".$1")
	if hz, err := strconv.ParseFloat(kHz+"e3", 64); err == nil && hz > 0 && hz < maxSpotHz {
		spot.FreqHz = hz
	}
	return spot, true
}

// leadingNumber reads "12" and "12 dB" alike, and anything else as 0.
func leadingNumber(field string) int {
	n, _ := strconv.ParseInt(strings.TrimRightFunc(field, func(r rune) bool { return r < '0' || r > '9' }), 10, 16)
	return int(n)
}

// Spectrum reports false unless the frame holds one.
func (f Frame) Spectrum() (Spectrum, bool) {
	var s Spectrum
	switch kind := StreamKind(f.Payload[0]); {
	case f.Type == TypeStream && kind == StreamNarrowband:
		s = Spectrum{FirstHz: 10489.475e6, StepHz: 2e3, Levels: make([]uint8, 275)}
	case f.Type == TypeStream && kind == StreamWideband:
		s = Spectrum{Wideband: true, FirstHz: 10491.5e6, StepHz: 30e3, Levels: make([]uint8, 266)}
	default:
		return Spectrum{}, false
	}
	for i := range s.Levels { // They are packed lowest bit first.
		packed, shift := f.Payload[1+i*levelBits/8:], i*levelBits%8
		s.Levels[i] = uint8((int(packed[0]) | int(packed[1])<<8) >> shift & MaxLevel)
	}
	return s, true
}
