package link

import (
	"encoding/binary"

	"github.com/qomodem/qomodem/internal/link/erasure"
)

const (
	formatVersion     = 1
	recordHeaderBytes = 2
	maxRecordBytes    = 1<<12 - 1
	keyBytes          = 7
	rangeHeaderBytes  = keyBytes + 4
)

type recordType uint8

const (
	recordEnd recordType = iota
	recordChat
	recordPacket
	recordFileRange
	recordFileName
	recordConnection
	recordDetails
)

type record struct {
	kind recordType
	body []byte
}

// frame is a parsed payload. Its records point into the payload.
type frame struct {
	version int
	from    string
	records []record
}

func appendFrameHeader(dst []byte, call string) []byte {
	return append(append(dst, formatVersion<<4|byte(len(call))), call...)
}

func appendRecordHeader(dst []byte, kind recordType, bodyBytes int) []byte {
	return binary.BigEndian.AppendUint16(dst, uint16(kind)<<12|uint16(bodyBytes))
}

// recordRoom is the largest record body that fits in freeBytes.
func recordRoom(freeBytes int) int { return min(freeBytes-recordHeaderBytes, maxRecordBytes) }

// parseFrame reports whether payload is a link frame. Of a later version it
// reads only the header.
func parseFrame(payload []byte) (frame, bool) {
	if len(payload) == 0 {
		return frame{}, false
	}
	version, end := int(payload[0]>>4), 1+int(payload[0]&0xf)
	if version == 0 || end > len(payload) || !validCall(string(payload[1:end])) {
		return frame{}, false
	}
	f := frame{version: version, from: string(payload[1:end])}
	for rest := payload[end:]; version == formatVersion && len(rest) >= recordHeaderBytes; rest = rest[end:] {
		header := binary.BigEndian.Uint16(rest)
		kind := recordType(header >> 12)
		if kind == recordEnd {
			break
		}
		end = recordHeaderBytes + int(header&maxRecordBytes)
		if end > len(rest) {
			return frame{}, false
		}
		f.records = append(f.records, record{kind, rest[recordHeaderBytes:end]})
	}
	return f, true
}

// From returns the call sign in a link frame, or "" if it has none or payload is
// something else.
func From(payload []byte) string {
	f, _ := parseFrame(payload)
	return f.from
}

// ConnectionRoom returns the longest body that ConnectionPayload fits into so many bytes.
func ConnectionRoom(call string, payloadBytes int) int {
	return recordRoom(payloadBytes - 1 - len(call))
}

// ConnectionPayload returns the payload from a station that holds one record of a connection.
func ConnectionPayload(call string, body []byte) []byte {
	return append(appendRecordHeader(appendFrameHeader(nil, call), recordConnection, len(body)), body...)
}

// ConnectionRecord returns the body of the first such record in a payload, or nil.
func ConnectionRecord(payload []byte) []byte {
	f, _ := parseFrame(payload)
	for _, r := range f.records {
		if r.kind == recordConnection {
			return r.body
		}
	}
	return nil
}

// objectKey names a file on the air, and begins each of its records.
type objectKey struct {
	id     ID
	shards int
}

func (k objectKey) layout() erasure.Layout { return erasure.NewLayout(k.shards) }

func (k objectKey) append(dst []byte) []byte {
	dst = binary.BigEndian.AppendUint32(dst, uint32(k.id))
	return append(dst, byte(k.shards>>16), byte(k.shards>>8), byte(k.shards))
}

// fileRecord is a parsed record of either file type.
type fileRecord struct {
	record
	key    objectKey
	offset int    // of data in the stream
	data   []byte // empty in a name record
	name   string // as sent
}

// parseFileRecord reports whether r is a well-formed file record within the limits.
func parseFileRecord(r record) (fileRecord, bool) {
	if len(r.body) <= keyBytes {
		return fileRecord{}, false
	}
	f := fileRecord{record: r, key: objectKey{
		id:     ID(binary.BigEndian.Uint32(r.body)),
		shards: int(r.body[4])<<16 | int(binary.BigEndian.Uint16(r.body[5:])),
	}}
	switch {
	case f.key.shards == 0 || f.key.shards > maxObjectShards:
	case r.kind == recordFileName:
		f.name = string(r.body[keyBytes:])
		return f, true
	case r.kind == recordFileRange && len(r.body) > rangeHeaderBytes:
		offset := binary.BigEndian.Uint32(r.body[keyBytes:])
		f.offset, f.data = int(offset), r.body[rangeHeaderBytes:]
		return f, offset < uint32(f.key.layout().StreamBytes())
	}
	return fileRecord{}, false
}
