// Package protocol is the one interface of a link protocol. Package protocols finds that of a mode or a frame.
package protocol

import (
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
)

// Protocol carries chat and files in frames of one kind. It has no state, so any goroutine may use it.
type Protocol interface {
	Traits() Traits
	// Describe says what a frame's payload holds, if the protocol has words for that.
	Describe(payload []byte) Description
	// ParseBulletin reports false unless a saved file is one.
	ParseBulletin(name string, data []byte) (link.Bulletin, bool)
}

// Traits are a protocol's name, and what it can do.
type Traits struct {
	// Name is for the operator. It is that of the program whose protocol this is.
	Name string
	// Kind is that of its frames.
	Kind modem.Kind
	// Foreign marks another program's protocol.
	Foreign bool
	// Packets, Connections, Reports and RawFrames say that its modes carry a KISS client's packets, connections,
	// signal reports with the chat, and frames of bytes with no structure.
	Packets, Connections, Reports, RawFrames bool
	// ModeMayChange is set if its listeners hear all its modes at once, and so follow a change.
	ModeMayChange bool
	// Numbered is set if frames count through a transmission and mark its end. Otherwise each stands alone.
	Numbered bool
	// NamesSenderLate is set if only some frames bear the call sign, so that a station has no name at first.
	NamesSenderLate bool
}

// Description is what a frame holds. It is safe to show.
type Description struct {
	// Type is one word, and Summary a few.
	Type, Summary string
	// Voice marks digital voice.
	Voice bool
}
