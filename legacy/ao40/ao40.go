// Package ao40 receives the formats that descend from AO-40's telemetry: the
// QO-100 middle beacon, and FUNcube. Their FEC block is Phil Karn's ("Proposed
// Coded AO-40 Telemetry Format", 2002).
package ao40

import (
	"fmt"
	"strings"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/legacy/format"
)

// The symbols stay counted through the longest fade that a FEC block can survive.
var (
	beaconWaveform  = psk.Waveform{SymbolRateHz: 400, RollOff: 0.35, Manchester: true, HoldSymbols: maxMissingSymbols}
	funcubeWaveform = psk.Waveform{SymbolRateHz: 1200, RollOff: 0.5, HoldSymbols: maxMissingSymbols}
)

// QO100Beacon is the middle beacon of QO-100. A frame is a FEC block's 256 bytes
// or an uncoded block's 512.
var QO100Beacon = &format.Mode{
	Name:           "qo100-beacon",
	Description:    "QO-100 middle beacon: 400 bit/s BPSK bulletins, uncoded and with FEC",
	Satellites:     []format.Satellite{{Name: "QO-100", DownlinkHz: 10489.750e6}},
	SymbolRateHz:   beaconWaveform.SymbolRateHz,
	BandwidthHz:    beaconWaveform.BandwidthHz(),
	Keying:         format.Manchester,
	ThresholdCN0dB: 25.3,
	NewReceiver: func(config format.Config) (format.Receiver, error) {
		return psk.NewReceiver(beaconWaveform, config, newBeaconDeframer)
	},
}

// FUNcube is the telemetry of AO-73 and its relatives. A frame has 256 bytes.
var FUNcube = &format.Mode{
	Name:        "funcube",
	Description: "FUNcube telemetry: 1200 bit/s BPSK with AO-40 FEC",
	Satellites: []format.Satellite{
		{Name: "AO-73 (FUNcube-1)", DownlinkHz: 145.935e6},
		{Name: "UKube-1", DownlinkHz: 145.840e6},
		{Name: "JY1-Sat", DownlinkHz: 145.840e6},
		{Name: "Nayif-1", DownlinkHz: 145.940e6},
	},
	SymbolRateHz:   funcubeWaveform.SymbolRateHz,
	BandwidthHz:    funcubeWaveform.BandwidthHz(),
	ThresholdCN0dB: 30.1,
	Unverified:     "UKube-1 has not been checked against a real signal.",
	NewReceiver: func(config format.Config) (format.Receiver, error) {
		return psk.NewReceiver(funcubeWaveform, config, newFUNcubeDeframer)
	},
}

// lineBytes is the width of a bulletin, which is sent without line ends.
const lineBytes = 64

// bulletin describes a block of the beacon.
func bulletin(data []byte) format.Frame {
	coding := "uncoded"
	if len(data) == fecDataBytes {
		coding = "FEC"
	}
	frame := format.Frame{Data: data, Fields: []format.Field{{Name: "coding", Text: coding}}}
	lines, ok := textLines(data)
	if !ok {
		frame.Summary = fmt.Sprintf("%s block of %d binary bytes", coding, len(data))
		return frame
	}
	frame.Text = strings.TrimRight(strings.Join(lines, "\n"), "\n")
	frame.Summary = strings.TrimSpace(coding + " block: " + strings.Join(strings.Fields(lines[0]), " "))
	if name := data[0]; name >= 'A' && name <= 'Z' {
		frame.Fields = append(frame.Fields, format.Field{Name: "block", Text: string(rune(name))})
	}
	return frame
}

// textLines cuts data into lines, with a space for all but printable ASCII. It
// fails if under half is printable.
func textLines(data []byte) (lines []string, ok bool) {
	text, printable := []byte(strings.Repeat(" ", len(data))), 0
	for i, b := range data {
		if b >= ' ' && b <= '~' {
			text[i] = b
			printable++
		}
	}
	for ; len(text) > 0; text = text[lineBytes:] {
		lines = append(lines, strings.TrimRight(string(text[:lineBytes]), " "))
	}
	return lines, 2*printable >= len(data)
}
