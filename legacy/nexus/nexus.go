// Package nexus receives the π/4-DQPSK downlink of NEXUS (FO-99), in which each
// Reed-Solomon block holds an AX.25 frame.
package nexus

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/legacy/format"
)

var waveform = psk.Waveform{SymbolRateHz: 19200, RollOff: 0.35, Quadrature: true}

// Mode is NEXUS's 38400 bit/s downlink.
var Mode = &format.Mode{
	Name:           "nexus",
	Description:    "AX.25 in 19200 baud π/4-DQPSK with a Reed-Solomon code",
	Satellites:     []format.Satellite{{Name: "NEXUS (FO-99)", DownlinkHz: 435.900e6}},
	SymbolRateHz:   waveform.SymbolRateHz,
	BandwidthHz:    waveform.BandwidthHz(),
	ThresholdCN0dB: 51.1,
	Unverified: "Never tried on a signal off the air. " +
		"The roll-off, the preamble and what lies between blocks are unknown.",
	NewReceiver: func(config format.Config) (format.Receiver, error) {
		return psk.NewReceiver(waveform, config, func() psk.Deframer { return new(deframer) })
	},
}

var packetTypes = map[byte]string{
	0xA0: "stored housekeeping",
	0xA1: "live housekeeping",
	0xB0: "field strength",
	0xC0: "camera memory status",
	0xC1: "image",
}

// describe returns a frame with the fields of its AX.25 header and, if it is one of
// the known packets, that packet's own.
func describe(data []byte) format.Frame {
	const packetHeaderBytes = 5
	frame, packet := hdlc.Describe(data)
	if len(packet) < packetHeaderBytes {
		return frame
	}
	kind, known := packetTypes[packet[0]]
	if !known {
		return frame
	}
	number := int(packet[1])<<16 | int(packet[2])<<8 | int(packet[3])
	frame.Summary += fmt.Sprintf(": %s, packet %d", kind, number)
	frame.Fields = append(frame.Fields,
		format.Field{Name: "packet_type", Text: kind},
		format.Field{Name: "packet_number", Value: float64(number)},
		format.Field{Name: "uplink_number", Value: float64(packet[4])})
	return frame
}
