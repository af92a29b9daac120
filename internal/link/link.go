// Package link carries chat, packets and files in the payloads of modem frames.
//
// Frames arrive intact or not at all, and their size may change at any time.
// docs/developers/link-layer.md specifies the format. A Sender or Receiver has no goroutine
// or clock, and is not safe for concurrent use.
package link

import (
	"errors"
	"fmt"
	"strings"
)

// Limits on what is sent.
const (
	MaxCallBytes   = 15
	MaxChatBytes   = 4096
	MaxPacketBytes = 2048
	MaxFileBytes   = 32 << 20
	// MinPayloadBytes is the smallest payload that is sure to carry data.
	MinPayloadBytes = 48
)

// ErrBusy reports that too many chats or packets are waiting to be sent.
var ErrBusy = errors.New("the transmit queue is full")

// ErrRefused reports a file that was heard, but is not fit to save. Nothing failed at this end.
var ErrRefused = errors.New("was not saved")

// ErrLeftover reports that a file was saved, but its partial file could not be deleted.
var ErrLeftover = errors.New("its partial file could not be deleted")

// ID identifies a chat message or a file, and is the same at both ends.
type ID uint32

// Report tells how the sender of a chat message hears the station Call.
type Report struct {
	Call  string
	CN0dB float64 // carried to 0.1 dB
}

// EventKind tells what an Event is about.
type EventKind int

// The kinds of event.
const (
	Heard     EventKind = iota // a valid frame; sets only From
	Text                       // a chat message; sets ID, Text and perhaps Report
	FileSaved                  // a whole, verified file; sets ID, Name, Path and Size
	Packet                     // a packet; sets Data
)

// Event is something that a Receiver heard.
type Event struct {
	Kind   EventKind
	From   string // a valid call sign, or empty
	ID     ID
	Text   string // valid UTF-8, as sent: show it through safetext.Line
	Report *Report
	Name   string // the sender's name for the file, made safe
	Path   string // where the file is, perhaps under another name
	Size   int64
	Data   []byte
}

// ParseCall checks a call sign and returns it in upper case. It may be empty.
func ParseCall(s string) (string, error) {
	call := strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' {
			return r - 'a' + 'A'
		}
		return r
	}, strings.TrimSpace(s))
	if !validCall(call) {
		return "", fmt.Errorf("call sign %q: want up to %d letters, digits, / and -, the first a letter or digit",
			s, MaxCallBytes)
	}
	return call, nil
}

func validCall(call string) bool {
	for i, r := range call {
		alphanumeric := r >= 'A' && r <= 'Z' || r >= '0' && r <= '9'
		separator := i > 0 && (r == '/' || r == '-')
		if !alphanumeric && !separator {
			return false
		}
	}
	return len(call) <= MaxCallBytes
}
