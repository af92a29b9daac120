package hdlc

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/qomodem/qomodem/internal/demod/hdlc/aprs"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// AddressBytes is the length of an AX.25 address: a call sign and its SSID.
	AddressBytes = callBytes + 1

	callBytes    = 6
	maxRepeaters = 8
	// previewBytes is how much of a text goes into a summary.
	previewBytes = 80
	// APRS is sent in UI frames that name no higher protocol. The poll bit may be set in any control byte.
	controlUI, pollBit, noLayer3 = 0x03, 0x10, 0xF0
)

// Plausible reports whether data begins with two addresses whose call signs hold
// only letters, digits, spaces and hyphens. Random bytes do so once in 2^24.
func Plausible(data []byte) bool {
	return len(data) >= 2*AddressBytes && isCall(data[:callBytes]) && isCall(data[AddressBytes:][:callBytes])
}

// IsCallByte reports whether b is a usual character of a call sign, as it is sent.
func IsCallByte(b byte) bool {
	c := b >> 1
	letter := c | ' '
	return b&1 == 0 && (letter >= 'a' && letter <= 'z' || c >= '0' && c <= '9' || c == ' ' || c == '-')
}

func isCall(call []byte) bool {
	for _, b := range call {
		if !IsCallByte(b) {
			return false
		}
	}
	return true
}

// address returns the address that begins data as text, or "" if there is none.
func address(data []byte) string {
	if len(data) < AddressBytes {
		return ""
	}
	var call []byte
	for _, b := range bytes.TrimRight(data[:callBytes], "\x00\x40") {
		if b&1 != 0 || !printable(b>>1) {
			return ""
		}
		call = append(call, b>>1)
	}
	if ssid := data[callBytes] >> 1 & 0x0F; ssid != 0 {
		return fmt.Sprintf("%s-%d", call, ssid)
	}
	return string(call)
}

// withoutStrayBit clears the low bit of one character in two addresses, if that makes them Plausible.
// Delfi-C3 sends such a bit. This is for showing a frame that has been accepted, never for accepting one.
func withoutStrayBit(addresses []byte) []byte {
	for i := range addresses {
		if i%AddressBytes < callBytes && addresses[i]&1 != 0 {
			mended := bytes.Clone(addresses)
			mended[i] &^= 1
			if Plausible(mended) {
				return mended
			}
			break
		}
	}
	return addresses
}

// repeaters returns the addresses that follow the source's. Some satellites never
// mark the last address, so a list counts only if it is well formed to its end.
func repeaters(frame []byte) []string {
	var path []string
	for at := 2 * AddressBytes; frame[at-1]&1 == 0; at += AddressBytes {
		if len(path) == maxRepeaters || len(frame) <= at+AddressBytes || !isCall(frame[at:][:callBytes]) {
			return nil
		}
		name := address(frame[at:])
		if frame[at+callBytes]&0x80 != 0 {
			name += "*"
		}
		path = append(path, name)
	}
	return path
}

// Describe returns a frame with the summary and fields of its AX.25 header and of any APRS report, and the
// information that follows the header. A frame need not have a header; then information is nil.
func Describe(data []byte) (frame format.Frame, information []byte) {
	frame = format.Frame{Data: data, Summary: "no AX.25 header"}
	if len(data) <= 2*AddressBytes {
		return frame, nil
	}
	header := withoutStrayBit(data[:2*AddressBytes])
	destination, source := address(header), address(header[AddressBytes:])
	if destination == "" || source == "" {
		return frame, nil
	}
	frame.Summary = source + ">" + destination
	frame.Fields = []format.Field{{Name: "source", Text: source}, {Name: "destination", Text: destination}}
	path := repeaters(data)
	if via := strings.Join(path, ","); via != "" {
		frame.Summary += "," + via
		frame.Fields = append(frame.Fields, format.Field{Name: "via", Text: via})
	}
	rest := data[(2+len(path))*AddressBytes:]
	control, information := rest[0], rest[1:]
	frame.Fields = append(frame.Fields, format.Field{Name: "control", Value: float64(control)})
	var report aprs.Report
	// Only I and UI frames name a protocol.
	if unnumbered := control&^pollBit == controlUI; (control&1 == 0 || unnumbered) && len(information) > 0 {
		if unnumbered && information[0] == noLayer3 {
			report = aprs.Parse(destination, information[1:])
		}
		frame.Fields = append(frame.Fields, format.Field{Name: "pid", Value: float64(information[0])})
		information = information[1:]
	}
	if text := plainText(information); text != "" {
		frame.Summary += ": " + text[:min(len(text), previewBytes)]
		frame.Fields = append(frame.Fields, format.Field{Name: "info", Text: text})
	}
	if report.Place != "" {
		frame.Summary += " (" + report.Place + ")"
	}
	frame.Fields = append(frame.Fields, report.Fields...)
	return frame, information
}

// plainText returns data as one line if it is ASCII text, and otherwise "".
func plainText(data []byte) string {
	text := bytes.Clone(bytes.TrimRight(data, "\x00\r\n "))
	for i, c := range text {
		if c == '\r' || c == '\n' || c == '\t' {
			text[i] = ' '
		} else if !printable(c) {
			return ""
		}
	}
	return string(text)
}

func printable(c byte) bool { return c >= ' ' && c <= '~' }
