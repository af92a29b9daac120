// Package ownlink puts qomodem's own link layer, which is package link, behind the interface of a link protocol.
package ownlink

import (
	"github.com/qomodem/qomodem/internal/link"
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
	}
}

// Describe has no words for a frame, since one may hold parts of several things.
func (Protocol) Describe([]byte) protocol.Description { return protocol.Description{} }

// ParseBulletin finds none.
func (Protocol) ParseBulletin(string, []byte) (link.Bulletin, bool) { return link.Bulletin{}, false }
