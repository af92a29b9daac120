package hslink

import (
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

// Protocol is HSModem's, behind the interface of a link protocol.
type Protocol struct{}

// Traits implements protocol.Protocol.
func (Protocol) Traits() protocol.Traits {
	return protocol.Traits{Name: "HSModem", Kind: modem.KindHSModem, Foreign: true, NamesSenderLate: true}
}

// Describe implements protocol.Protocol.
func (Protocol) Describe(payload []byte) protocol.Description {
	f, ok := ParseFrame(payload)
	if !ok {
		return protocol.Description{}
	}
	return protocol.Description{Type: f.Type.String(), Summary: f.Summary(), Voice: f.Type == TypeVoice}
}

// ParseBulletin implements protocol.Protocol.
func (Protocol) ParseBulletin(name string, data []byte) (link.Bulletin, bool) {
	return ParseBulletin(name, data)
}
