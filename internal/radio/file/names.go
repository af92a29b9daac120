package file

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// nameHints is what a file's name tells. A zero field is unknown.
type nameHints struct {
	rateHz, tunedHz float64
	format          string
}

const numberInName = `(?:^|[^a-z0-9.,]|[a-z][.,])([0-9]+(?:[.,][0-9]+)?) ?([kmg]?)`

var (
	// gqrx alone writes bare numbers: the frequency, and for I/Q the rate.
	gqrxName = regexp.MustCompile(`gqrx_[0-9]{8}_[0-9]{6}_([0-9]+)(?:_([0-9]+)_fc)?`)
	rateName = regexp.MustCompile(numberInName + `sps\b`)
	// The names of SDR++, SDR#, HDSDR and SDR Console all have a number of hertz.
	tunedName = regexp.MustCompile(numberInName + `hz\b`)
	// Older SatDump gave I/Q the extensions that elsewhere mean mono audio.
	oldSatDumpName = regexp.MustCompile(`[0-9]{4}-[0-9-]{5}_[0-9-]{8,}_[0-9]+sps_[0-9]+hz\.(s16|f32)$`)
	// What gqrx, SDR++, SDR# and HDSDR call their demodulated audio.
	audioName = regexp.MustCompile(`(?i)gqrx_[0-9]{8}_[0-9]{6}_[0-9]+\.|audio_[0-9]+hz|hz_af\b`)
	// A number of hertz in any other name may as well be a rate or a bandwidth.
	programName = regexp.MustCompile(`(?:baseband|audio) [0-9]+hz [0-9]{2}-|(?:sdrsharp|hdsdr|sdruno) [0-9]{8} |` +
		`[0-9]{2}-\pL{3}-[0-9]{4} [0-9]{6}|[0-9]sps [0-9]+hz`)
)

func parseName(path string) nameHints {
	name := strings.ToLower(filepath.Base(path))
	if m := gqrxName.FindStringSubmatch(name); m != nil {
		h := nameHints{tunedHz: plausibleHz(scaled(m[1], "")), rateHz: plausibleRate(scaled(m[2], ""))}
		if m[2] != "" {
			h.format = "cf32"
		}
		return h
	}
	var h nameHints
	if m := oldSatDumpName.FindStringSubmatch(name); m != nil {
		h.format = "c" + m[1]
	}
	name = strings.ReplaceAll(name, "_", " ") // so that it ends a word
	h.rateHz = plausibleRate(soleNumber(rateName, name))
	if programName.MatchString(name) {
		h.tunedHz = plausibleHz(soleNumber(tunedName, name))
	}
	return h
}

// soleNumber returns the value that pattern finds, or 0 if it finds two that differ.
func soleNumber(pattern *regexp.Regexp, name string) (value float64) {
	for i, m := range pattern.FindAllStringSubmatch(name, -1) {
		next := scaled(m[1], m[2])
		if i > 0 && next != value {
			return 0
		}
		value = next
	}
	return value
}

// scaled returns the value of a decimal number with an SI prefix, or 0.
func scaled(digits, prefix string) float64 {
	exponent := map[string]string{"k": "e3", "m": "e6", "g": "e9"}[prefix]
	value, _ := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1)+exponent, 64)
	return value
}

func plausibleRate(rateHz float64) float64 {
	if checkRate(rateHz) != nil {
		return 0
	}
	return rateHz
}

// maxNarrowRateHz is the fastest I/Q that SDR programs send through their audio recorders.
const maxNarrowRateHz = 48000

// adoptHints takes the frequency from the auxi chunk or else the name, unless SigMF
// gave one. A binary chunk wraps at 2^32 Hz, so a name that agrees with it knows better.
func (s *Source) adoptHints(path string) {
	h := parseName(path)
	hz, origin := s.auxiHz, "auxi chunk"
	if h.tunedHz > hz && (hz == 0 || math.Mod(h.tunedHz, 1<<32) == hz) {
		hz, origin = h.tunedHz, "name"
	}
	if hz == 0 || s.tuning.hz() != 0 {
		return
	}
	s.note(fmt.Sprintf("going by its %s, it was tuned to %.12g MHz", origin, hz/1e6))
	// Stereo audio can pass for I/Q, but its frequency is a dial's and not the centre of a band.
	looksWide := s.channels == IQ && s.layout.rateHz > maxNarrowRateHz
	if !looksWide || !audioName.MatchString(filepath.Base(path)) {
		s.tuning.set(hz)
	}
}

// rateOrName returns the given rate, or else that in the name.
func (s *Source) rateOrName(givenHz float64, h nameHints) float64 {
	if givenHz != 0 || h.rateHz == 0 {
		return givenHz
	}
	s.note(fmt.Sprintf("going by its name, the rate is %.10g S/s", h.rateHz))
	return h.rateHz
}
