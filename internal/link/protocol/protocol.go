// Package protocol is the one interface of a link protocol. Package protocols finds that of a mode or a frame.
package protocol

import "github.com/qomodem/qomodem/internal/modem"

// Protocol carries chat and files in frames of one kind. It has no state, so any goroutine may use it.
// What it makes is not safe for concurrent use.
type Protocol interface {
	Traits() Traits
	Sending
	Receiving
}

// Traits are a protocol's name, and what it can do.
type Traits struct {
	// Name is for the operator. It is that of the program whose protocol this is.
	Name string
	// Kind is that of its frames.
	Kind modem.Kind
	// ReceiveMode names the mode that receives all of its modes.
	ReceiveMode string
	// Foreign marks another program's protocol.
	Foreign bool
	// Packets, Connections, Reports and RawFrames say that its modes carry a KISS client's packets, connections,
	// signal reports with the chat, and frames of bytes with no structure.
	Packets, Connections, Reports, RawFrames bool
	// OperatorDetails is set if the locator and the name go out with the call sign.
	OperatorDetails bool
	// ModeMayChange is set if its listeners hear all its modes at once, and so follow a change.
	ModeMayChange bool
	// Numbered is set if frames count through a transmission and mark its end. Otherwise each stands alone.
	Numbered bool
	// NamesSenderLate is set if only some frames bear the call sign, so that a station has no name at first.
	NamesSenderLate bool
	// CommonFrames is set if different stations send the very same frames, so that a frame's bytes alone do not
	// show it to be an echo.
	CommonFrames bool
	// OnlyPictures is set if no other file can be sent, and a picture goes at one size whatever its air time.
	OnlyPictures bool
}
