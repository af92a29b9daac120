package kglink

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/japanese"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/safetext"
)

const (
	// maxTextBytes includes the call sign, and the prompt that follows it.
	maxTextBytes = 510
	prompt       = ">"
	// maxNameRunes bounds what is taken for a name, of a call sign frame that may hold as much as a text.
	maxNameRunes = 40
)

func frameOfBytes(command kgstv.Command, data []byte) kgstv.Frame {
	return kgstv.Frame{Command: command, Scale: usualScale, Bits: 8 * len(data), Data: data}
}

// textFrame returns a message in Shift-JIS, or why it cannot be one.
func textFrame(call, text string) (kgstv.Frame, error) {
	if !utf8.ValidString(text) {
		return kgstv.Frame{}, errors.New("the text is not valid UTF-8")
	}
	data, encoder := []byte(call+prompt), japanese.ShiftJIS.NewEncoder()
	room := maxTextBytes - len(data)
	for _, r := range text {
		coded, err := encoder.String(string(r))
		if err != nil {
			return kgstv.Frame{}, fmt.Errorf("KG-STV's text is in Shift-JIS, which has no %q", r)
		}
		data = append(data, coded...)
	}
	if len(data) > maxTextBytes {
		return kgstv.Frame{}, fmt.Errorf("the text has %d bytes, and KG-STV has room for %d: send it in parts",
			len(data)-len(call+prompt), room)
	}
	return frameOfBytes(kgstv.Text, data), nil
}

// textID is the same at both ends, since a frame has no place for one.
func textID(f kgstv.Frame) link.ID { return link.ID(crc32.ChecksumIEEE(f.Data)) }

// characters returns a frame's data as valid UTF-8.
func characters(f kgstv.Frame) string {
	text, _ := japanese.ShiftJIS.NewDecoder().Bytes(f.Data[:f.Bits/8]) // It replaces what it cannot read.
	return strings.TrimRight(string(text), "\x00")
}

// parseText returns the valid call sign before the prompt, if there is one, and the rest as it was sent.
func parseText(f kgstv.Frame) (call, text string) {
	whole := characters(f)
	before, after, prompted := strings.Cut(whole, prompt)
	call, _ = link.FindCall(before)
	if !prompted || call == "" && before != "" {
		return "", whole
	}
	return call, after
}

// parseCall reads a call sign frame, which holds whatever its operator typed. The result is safe to show.
func parseCall(f kgstv.Frame) (o protocol.Operator) {
	call, rest := link.FindCall(safetext.Line(characters(f)))
	if call == "" {
		return o
	}
	words := slices.DeleteFunc(strings.Fields(rest), func(word string) bool {
		locator, err := link.ParseLocator(word)
		if err == nil {
			o.Locator = locator
		}
		return err == nil
	})
	name := []rune(strings.Join(words, " "))
	o.Call, o.Name = call, string(name[:min(len(name), maxNameRunes)])
	return o
}
