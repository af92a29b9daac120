package apsk

import (
	"slices"

	"github.com/qomodem/qomodem/internal/dsp/constellation"
	"github.com/qomodem/qomodem/ldpc"
)

// Everything here but the descriptions, thresholds and crests is on-air format.

var (
	fullPulse = pulse{2570, 0.05, 64}
	// rigPulse fits the 300 to 2700 Hz of an SSB rig, and narrowPulse 500 Hz.
	rigPulse    = pulse{2250, 0.05, 64}
	narrowPulse = pulse{476, 0.05, 64}
	// steepPulse leaves hardly any of 2700 Hz unused.
	steepPulse = pulse{2673, 0.01, 96}
)

var (
	qpskHalf = newCoding("qpsk-1-2", constellation.QPSK, crest{6.4, 2.1, 0, 15.7},
		design(49, position{{10, 14}, {12, 4}}, position{{48, 2}}))
	qpskTwoThirds = newCoding("qpsk-2-3", constellation.QPSK, crest{6.4, 2.1, 0, 15.7},
		design(32, position{{14, 13}}, position{{32, 2}}))
	qpskFourFifths = newCoding("qpsk-4-5", constellation.QPSK, crest{6.4, 2.1, 0, 15.7},
		design(19, position{{12, 10}, {10, 4}}, position{{19, 2}}))
	psk8TwoThirds = newCoding("8psk-2-3", constellation.PSK8, crest{6.1, 2.3, 0.8, 16.9},
		design(49, position{{25, 2}}, position{{24, 2}}, position{{20, 12}}))

	apsk16TwoThirds = newCoding("16apsk-2-3", constellation.APSK16, crest{6.7, 3.0, 1.8, 18.2},
		design(65, position{{30, 2}}, position{{12, 16}}, position{{35, 2}}, position{{12, 16}}))
	apsk16FourFifths = newCoding("16apsk-4-5", constellation.APSK16, crest{6.7, 3.3, 2.4, 20.7},
		design(39, position{{39, 2}}, position{{22, 12}}, nil, nil))
	apsk32SevenNinths = newCoding("32apsk-7-9", constellation.APSK32, crest{7.1, 4.0, 3.3, 23.7},
		design(53, position{{49, 2}}, position{{4, 2}}, nil, nil, position{{20, 14}}))
	apsk32EightNinths = newCoding("32apsk", constellation.APSK32, crest{7.1, 4.4, 3.9, 28.5},
		design(27, position{{27, 2}, {6, 14}}, nil, nil, nil, position{{12, 14}}))

	// The counts are near exp(-0.025 a²), which carries the most at 50 dB-Hz.
	qam64Shaped = newShapedCoding("64qam", []int{1138, 932, 625, 343}, crest{8.2, 5.3, 4.8, 30.7},
		design(41, position{{21, 2}}, position{{20, 2}}, position{{13, 14}}, position{{13, 14}}, nil, nil))
	// These are near exp(-0.027 a²). Flatter ones gain less than their extra parity loses.
	qam256Shaped = newShapedCoding("256qam", []int{1088, 880, 575, 304, 130, 45, 13, 3}, crest{9.4, 6.4, 5.9, 28},
		design(64, nil, nil, position{{4, 2}}, position{{4, 2}},
			position{{16, 16}, {28, 2}}, position{{16, 16}, {28, 2}}, nil, nil))
)

var mode32APSK = newMode("32apsk", 0, fullPulse, apsk32EightNinths, 49.25, 50.10,
	"32APSK, rate 8/9: the default, at the beacon's power")

// modes has each one's name, pilot sequence, pulse, coding, and thresholds without and with low peaks.
var modes = []*Mode{
	newMode("qpsk-2k4", 1, fullPulse, qpskHalf, 35.36, 35.79, "QPSK, rate 1/2: for a weak station"),
	newMode("qpsk-3k3", 2, fullPulse, qpskTwoThirds, 37.32, 37.79, "QPSK, rate 2/3"),
	newMode("qpsk-4k0", 3, fullPulse, qpskFourFifths, 39.13, 39.77, "QPSK, rate 4/5"),
	newMode("8psk-4k9", 4, fullPulse, psk8TwoThirds, 40.84, 41.35, "8PSK, rate 2/3"),
	newMode("16apsk-6k6", 5, fullPulse, apsk16TwoThirds, 42.90, 43.52, "16APSK, rate 2/3"),
	newMode("16apsk-8k0", 6, fullPulse, apsk16FourFifths, 45.06, 45.73, "16APSK, rate 4/5"),
	newMode("32apsk-9k8", 7, fullPulse, apsk32SevenNinths, 47.05, 47.71, "32APSK, rate 7/9"),
	mode32APSK,
	newMode("64qam-12k", 8, fullPulse, qam64Shaped, 49.89, 50.57, "shaped 64QAM, for a linear amplifier"),
	newMode("rig-2k1", 12, rigPulse, qpskHalf, 34.85, 35.31, "QPSK, rate 1/2, through an SSB rig's filter"),
	newMode("rig-2k9", 9, rigPulse, qpskTwoThirds, 36.91, 37.36, "QPSK, rate 2/3, through an SSB rig's filter"),
	newMode("rig-3k5", 13, rigPulse, qpskFourFifths, 38.64, 39.27, "QPSK, rate 4/5, through an SSB rig's filter"),
	newMode("rig-4k3", 14, rigPulse, psk8TwoThirds, 40.40, 40.94, "8PSK, rate 2/3, through an SSB rig's filter"),
	newMode("rig-5k8", 10, rigPulse, apsk16TwoThirds, 42.78, 43.47, "16APSK, rate 2/3, through an SSB rig's filter"),
	newMode("rig-7k0", 15, rigPulse, apsk16FourFifths, 44.63, 45.30, "16APSK, rate 4/5, through an SSB rig's filter"),
	newMode("rig-8k6", 16, rigPulse, apsk32SevenNinths, 46.84, 47.50, "32APSK, rate 7/9, through an SSB rig's filter"),
	newMode("rig-9k7", 11, rigPulse, apsk32EightNinths, 48.82, 49.61, "32APSK, rate 8/9, through an SSB rig's filter"),
	newMode("narrow-450", 17, narrowPulse, qpskHalf, 28.04, 28.48, "QPSK, rate 1/2, in 500 Hz: for a portable station"),
	newMode("256qam-13k", 18, steepPulse, qam256Shaped, 49.97, 51.69,
		"shaped 256QAM: the fastest, for a linear amplifier"),
}

// DataSymbols is 49 times 31, so each bit position of the labels fills 49 block
// columns of a quasi-cyclic code.
const (
	circulantSize      = 31
	columnsPerPosition = DataSymbols / circulantSize
)

// position gives the degrees of the first block columns of one bit position. The
// rest have degree 3. The profiles come from a search by simulation, with the
// demapper in the loop: the positions differ both in how reliable they are and
// in how much they gain from knowing the others.
type position []struct{ columns, degree int }

func design(blockRows int, positions ...position) ldpc.Design {
	d := ldpc.Design{CirculantSize: circulantSize, BlockRows: blockRows, Seed: 1}
	for _, p := range positions {
		degrees := slices.Repeat([]int{3}, columnsPerPosition)
		rest := degrees
		for _, run := range p {
			rest = rest[copy(rest, slices.Repeat([]int{run.degree}, run.columns)):]
		}
		d.Degrees = append(d.Degrees, degrees...)
	}
	return d
}
