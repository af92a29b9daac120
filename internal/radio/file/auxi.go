package file

import (
	"bytes"
	"regexp"
	"strconv"
	"time"
)

const (
	// maxAuxiBytes of an auxi chunk are examined, and the rest is skipped.
	maxAuxiBytes = 64 << 10
	// auxiFrequencyOffset follows the start and stop times of the binary form.
	auxiFrequencyOffset = 32
	// auxiBytes is the length of the binary form, as SpectraVue defined it.
	auxiBytes = 164
	// maxTunedHz is the top of the radio spectrum.
	maxTunedHz = 300e9
)

var auxiFrequency = regexp.MustCompile(`\bRadioCenterFreq\s*=\s*["']([0-9.]+)["']`)

// auxiTunedHz returns the centre frequency in an auxi chunk, or 0. Most SDR programs
// write a binary record there; SDR Console writes XML in UTF-16.
func auxiTunedHz(body []byte) float64 {
	// All that matters in the XML is ASCII, which UTF-16 only pads with zeros.
	text := bytes.TrimLeft(bytes.ReplaceAll(body, []byte{0}, nil), "\xff\xfe\xef\xbb\xbf \r\n")
	if bytes.HasPrefix(text, []byte("<")) {
		if m := auxiFrequency.FindSubmatch(text); m != nil {
			hz, _ := strconv.ParseFloat(string(m[1]), 64) // 0 if malformed
			return plausibleHz(hz)
		}
		return 0
	}
	if len(body) < auxiFrequencyOffset+4 {
		return 0
	}
	return float64(le.Uint32(body[auxiFrequencyOffset:]))
}

// auxiChunk returns a chunk that dates dataBytes of samples, or with a zero start a JUNK chunk of the same length.
// It leaves out the frequency, for 32 bits cannot hold QO-100's.
func auxiChunk(start time.Time, l layout, dataBytes int64) []byte {
	if start.IsZero() {
		return append(appendChunkHeader(nil, "JUNK", auxiBytes), make([]byte, auxiBytes)...)
	}
	b := appendChunkHeader(nil, "auxi", auxiBytes)
	for _, t := range []time.Time{start.UTC(), start.Add(l.duration(dataBytes)).UTC()} {
		for _, word := range []int{
			t.Year(), int(t.Month()), int(t.Weekday()), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond() / 1e6,
		} {
			b = le.AppendUint16(b, uint16(word))
		}
	}
	return append(b, make([]byte, auxiBytes-auxiFrequencyOffset)...)
}

// plausibleHz returns 0 for what cannot be a radio frequency.
func plausibleHz(hz float64) float64 {
	if hz > 0 && hz <= maxTunedHz {
		return hz
	}
	return 0
}
