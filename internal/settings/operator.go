package settings

import (
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/protocols"
)

// Operator returns who the station says it is.
func (s Settings) Operator() protocol.Operator {
	return protocol.Operator{Call: s.Call, Locator: s.Locator, Name: s.Name}
}

// These are parts of help texts.
var (
	sentWithDetails = "sent on the air in " + protocols.List("and", func(t protocol.Traits) (string, bool) {
		return t.Name + "'s", t.OperatorDetails
	}) + " modes"
	foreignModes = protocols.List("and", func(t protocol.Traits) (string, bool) { return t.ReceiveMode, t.Foreign })
)
