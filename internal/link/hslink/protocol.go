package hslink

import (
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

// Protocol is HSModem's, behind the interface of a link protocol.
type Protocol struct{}

// Traits implements protocol.Protocol.
func (Protocol) Traits() protocol.Traits {
	return protocol.Traits{
		Name: "HSModem", Kind: modem.KindHSModem, ReceiveMode: "hsmodem",
		Foreign: true, OperatorDetails: true, NamesSenderLate: true,
	}
}
