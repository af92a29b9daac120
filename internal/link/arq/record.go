package arq

import (
	"encoding/binary"
	"time"

	"github.com/qomodem/qomodem/internal/link"
)

type kind uint8

const (
	kindData kind = iota
	kindCall
	kindEnd // both streams have arrived whole
	kindAbort
	kindCQ
)

const (
	flagFromCaller = 0x10 >> iota
	flagClosing
	flagDone
	flagWantsAnswer
)

const (
	kindShift                 = 5
	segmentHeaderBytes        = 6
	maxReportedSpans          = 15
	windowUnitBytes           = 256
	leftUnit                  = time.Second / 8
	reportStepsPerDB          = 4
	maxStreamBytes            = 1 << 30
	mask24             uint32 = 1<<24 - 1
)

// session tells a connection from all others. Each side draws half, so that neither can be taken for
// itself before a restart. called is 0 in a call.
type session struct{ caller, called uint32 }

// record is all that a frame says. docs/developers/connections-format.md has its form.
type record struct {
	kind                                   kind
	fromCaller, closing, done, wantsAnswer bool
	session
	burst uint8
	// left is how long the burst goes on after this frame.
	left time.Duration
	// reportDB is the C/N0 at which the sender hears the other side, or 0.
	reportDB float64

	Parties // in a call or a CQ

	// All before acked has arrived, and so have the spans. The sender has room for windowBytes past acked.
	acked, windowBytes int
	spans              spans
	segments           []segment
}

type segment struct {
	offset int
	data   []byte
}

func append24(dst []byte, v uint32) []byte { return append(dst, byte(v>>16), byte(v>>8), byte(v)) }

func (r *record) encode() []byte {
	first := byte(r.kind) << kindShift
	for i, set := range []bool{r.fromCaller, r.closing, r.done, r.wantsAnswer} {
		if set {
			first |= flagFromCaller >> i
		}
	}
	dst := append24(append24([]byte{first}, r.caller), r.called)
	dst = append(dst, r.burst, byte(min((r.left+leftUnit-1)/leftUnit, 255)),
		byte(min(max(r.reportDB*reportStepsPerDB+0.5, 0), 255)))
	switch r.kind {
	case kindCall, kindCQ:
		dst = append(append(dst, byte(r.Service), byte(len(r.Caller))), r.Caller...)
		dst = append(append(dst, byte(len(r.Called))), r.Called...)
	case kindData:
		dst = binary.BigEndian.AppendUint32(dst, uint32(r.acked))
		dst = append(binary.BigEndian.AppendUint16(dst, uint16(r.windowBytes/windowUnitBytes)), byte(len(r.spans)))
		for _, s := range r.spans {
			dst = append24(append24(dst, uint32(s.from-r.acked)), uint32(s.to-s.from))
		}
		for _, s := range r.segments {
			dst = binary.BigEndian.AppendUint32(dst, uint32(s.offset))
			dst = binary.BigEndian.AppendUint16(dst, uint16(len(s.data)))
			dst = append(dst, s.data...)
		}
	}
	return dst
}

// reader gives zeros once it has run out, and notes that.
type reader struct {
	rest  []byte
	short bool
}

func (r *reader) bytes(n int) (b []byte) {
	r.short = r.short || n > len(r.rest)
	if !r.short {
		b, r.rest = r.rest[:n], r.rest[n:]
	}
	return b
}

func (r *reader) number(bytes int) (v uint32) {
	for _, b := range r.bytes(bytes) {
		v = v<<8 | uint32(b)
	}
	return v
}

func (r *reader) offset() int {
	v := r.number(4)
	r.short = r.short || v > maxStreamBytes
	return int(min(v, maxStreamBytes))
}

func (r *reader) call() string {
	text := string(r.bytes(int(r.number(1))))
	call, err := link.ParseCall(text)
	r.short = r.short || err != nil || call != text
	return call
}

// parseRecord reports whether a body is well formed. The segments point into it.
func parseRecord(body []byte) (record, bool) {
	in := reader{rest: body}
	first := in.number(1)
	r := record{
		kind: kind(first >> kindShift), fromCaller: first&flagFromCaller != 0, closing: first&flagClosing != 0,
		done: first&flagDone != 0, wantsAnswer: first&flagWantsAnswer != 0,
	}
	r.caller, r.called, r.burst = in.number(3), in.number(3), uint8(in.number(1))
	r.left, r.reportDB = time.Duration(in.number(1))*leftUnit, float64(in.number(1))/reportStepsPerDB
	switch r.kind {
	case kindCall, kindCQ:
		r.Service, r.Caller, r.Called = Service(in.number(1)), in.call(), in.call()
		return r, !in.short && r.Caller != "" && (r.Called == "") == (r.kind == kindCQ)
	case kindData:
		r.acked, r.windowBytes = in.offset(), int(in.number(2))*windowUnitBytes
		for range in.number(1) {
			from := r.acked + int(in.number(3))
			r.spans = append(r.spans, span{from, from + int(in.number(3))})
		}
		for len(in.rest) > 0 && !in.short {
			r.segments = append(r.segments, segment{in.offset(), in.bytes(int(in.number(2)))})
		}
	}
	return r, !in.short && r.kind <= kindCQ
}
