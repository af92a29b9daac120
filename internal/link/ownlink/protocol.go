// Package ownlink puts qomodem's own link layer, which is package link, behind the interface of a link protocol.
package ownlink

import (
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

// Protocol is qomodem's own.
type Protocol struct{}

// Traits implements protocol.Protocol.
func (Protocol) Traits() protocol.Traits {
	return protocol.Traits{
		Name: "qomodem", Kind: modem.KindLink,
		Packets: true, Connections: true, Reports: true, RawFrames: true, ModeMayChange: true, Numbered: true,
		OperatorDetails: true,
	}
}
