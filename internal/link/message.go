package link

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	pieceHeaderBytes   = 8
	maxChatBodyBytes   = 1 + MaxCallBytes + 2 + MaxChatBytes
	maxPartialMessages = 256
	reportStepsPerDB   = 10
)

// message is a chat or packet that is being sent.
type message struct {
	kind recordType
	id   ID
	body []byte
	sent int
}

// appendPiece appends a record with the next n bytes of the message.
func (m *message) appendPiece(dst []byte, n int) []byte {
	dst = appendRecordHeader(dst, m.kind, pieceHeaderBytes+n)
	dst = binary.BigEndian.AppendUint32(dst, uint32(m.id))
	dst = binary.BigEndian.AppendUint16(dst, uint16(len(m.body)))
	dst = binary.BigEndian.AppendUint16(dst, uint16(m.sent))
	m.sent += n
	return append(dst, m.body[m.sent-n:m.sent]...)
}

// chatBody joins a report and a text. A report on a station without a call sign is left out.
func chatBody(text string, report *Report) ([]byte, error) {
	if report == nil {
		report = &Report{}
	}
	call, err := ParseCall(report.Call)
	if err != nil {
		return nil, fmt.Errorf("signal report: %w", err)
	}
	body := append([]byte{byte(len(call))}, call...)
	if call != "" {
		steps := math.Round(report.CN0dB * reportStepsPerDB)
		if math.IsNaN(steps) || math.Abs(steps) > math.MaxInt16 {
			return nil, fmt.Errorf("signal report: a C/N0 of %g dB-Hz is out of range", report.CN0dB)
		}
		body = binary.BigEndian.AppendUint16(body, uint16(int16(steps)))
	}
	return append(body, text...), nil
}

func parseChat(body []byte) (text string, report *Report, ok bool) {
	callBytes, rest := int(body[0]), body[1:]
	if callBytes > 0 {
		if len(rest) < callBytes+2 || !validCall(string(rest[:callBytes])) {
			return "", nil, false
		}
		steps := int16(binary.BigEndian.Uint16(rest[callBytes:]))
		report = &Report{Call: string(rest[:callBytes]), CN0dB: float64(steps) / reportStepsPerDB}
		rest = rest[callBytes+2:]
	}
	return strings.ToValidUTF8(string(rest), "\ufffd"), report, len(rest) <= MaxChatBytes
}

type messageKey struct {
	from       string
	kind       recordType
	id         ID
	totalBytes int
}

type partialMessage struct {
	key  messageKey
	body []byte
}

// reassembler joins the pieces of chats and packets, which arrive in order.
type reassembler struct {
	waiting []partialMessage // the longest unheard first
}

// add takes a chat or packet record, and returns an event if it completes a message.
func (a *reassembler) add(from string, r record) (Event, bool) {
	if len(r.body) <= pieceHeaderBytes {
		return Event{}, false
	}
	key := messageKey{from, r.kind, ID(binary.BigEndian.Uint32(r.body)), int(binary.BigEndian.Uint16(r.body[4:]))}
	offset, piece := int(binary.BigEndian.Uint16(r.body[6:])), r.body[pieceHeaderBytes:]
	limit := maxChatBodyBytes
	if r.kind == recordPacket {
		limit = MaxPacketBytes
	}
	if key.totalBytes > limit || offset+len(piece) > key.totalBytes {
		return Event{}, false
	}
	body := a.join(key, offset, piece)
	if body == nil {
		return Event{}, false
	}
	if r.kind == recordPacket {
		return Event{Kind: Packet, From: from, Data: body}, true
	}
	text, report, ok := parseChat(body)
	return Event{Kind: Text, From: from, ID: key.id, Text: text, Report: report}, ok
}

// join returns the message if the piece completes it. A gap ends the message.
func (a *reassembler) join(key messageKey, offset int, piece []byte) []byte {
	var body []byte
	if i := slices.IndexFunc(a.waiting, func(m partialMessage) bool { return m.key == key }); i >= 0 {
		body = a.waiting[i].body
		a.waiting = slices.Delete(a.waiting, i, i+1)
	}
	if offset > len(body) {
		return nil
	}
	body = append(body[:offset], piece...)
	if len(body) == key.totalBytes {
		return body
	}
	if len(a.waiting) == maxPartialMessages {
		a.waiting = slices.Delete(a.waiting, 0, 1)
	}
	a.waiting = append(a.waiting, partialMessage{key, body})
	return nil
}
