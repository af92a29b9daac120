// Package kiss frames packets for packet-radio programs, and serves them over
// TCP (Chepponis and Karn, "The KISS TNC", 1987).
package kiss

import (
	"encoding/binary"
	"time"
)

// MaxFrameBytes is the longest frame that is received, without its type byte.
const MaxFrameBytes = 2048

// Type bytes, for port 0.
const (
	TypeData      = 0x00
	TypeTimestamp = 0x09 // an extension of gr-satellites
)

const (
	frameEnd      = 0xc0
	escape        = 0xdb
	escapedEnd    = 0xdc
	escapedEscape = 0xdd
	commandMask   = 0x0f
)

// Append appends one record to dst.
func Append(dst []byte, typeByte byte, data []byte) []byte {
	dst = appendEscaped(append(dst, frameEnd), typeByte)
	for _, b := range data {
		dst = appendEscaped(dst, b)
	}
	return append(dst, frameEnd)
}

func appendEscaped(dst []byte, b byte) []byte {
	switch b {
	case frameEnd:
		return append(dst, escape, escapedEnd)
	case escape:
		return append(dst, escape, escapedEscape)
	}
	return append(dst, b)
}

// AppendTimestamped appends a record of the time and then one of the frame, as
// gr-satellites does.
// A zero time is unknown, and has no record.
func AppendTimestamped(dst []byte, at time.Time, frame []byte) []byte {
	if !at.IsZero() {
		dst = Append(dst, TypeTimestamp, binary.BigEndian.AppendUint64(nil, uint64(at.UnixMilli())))
	}
	return Append(dst, TypeData, frame)
}

// Data returns the frame in a record with a type byte, if it is a data record
// of any port and is not empty.
func Data(record []byte) (frame []byte, ok bool) {
	if len(record) < 2 || record[0]&commandMask != TypeData {
		return nil, false
	}
	return record[1:], true
}

// Decoder splits a stream into records. It drops what precedes the first
// delimiter, and records that are empty, wrongly escaped, or longer than
// MaxFrameBytes and a type byte. The zero value is ready.
type Decoder struct {
	record  []byte
	open    bool // within a record that is sound so far
	escaped bool
}

// Process returns the records that the next bytes complete, for the caller to
// keep. Each begins with its type byte, if the stream has those.
func (d *Decoder) Process(in []byte) [][]byte {
	var records [][]byte
	for _, b := range in {
		if b == frameEnd {
			if d.open && !d.escaped && len(d.record) > 0 {
				records = append(records, d.record)
			}
			*d = Decoder{open: true}
		} else if d.open {
			d.take(b)
		}
	}
	return records
}

func (d *Decoder) take(b byte) {
	switch {
	case !d.escaped && b == escape:
		d.escaped = true
		return
	case d.escaped && b == escapedEnd:
		b = frameEnd
	case d.escaped && b == escapedEscape:
		b = escape
	case d.escaped:
		d.open = false
	}
	d.record, d.escaped = append(d.record, b), false
	d.open = d.open && len(d.record) <= 1+MaxFrameBytes
}
