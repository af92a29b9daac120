// Package kglink carries pictures and text as JJ0OBZ's KG-STV does, behind the interface of a link protocol.
// Package kgstv has the frames and their waveform.
package kglink

import (
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

const protocolName = "KG-STV"

// Protocol is KG-STV's.
type Protocol struct{}

// Traits implements protocol.Protocol.
func (Protocol) Traits() protocol.Traits {
	return protocol.Traits{
		Name: protocolName, Kind: modem.KindKGSTV, ReceiveMode: "kg-stv",
		Foreign: true, NamesSenderLate: true, CommonFrames: true, OnlyPictures: true,
	}
}
