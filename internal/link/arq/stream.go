package arq

import "slices"

// maxSpans bounds the separate pieces that either side keeps track of.
const maxSpans = 256

// span is the bytes of a stream from one offset up to, but not including, another.
type span struct{ from, to int }

// spans are in rising order, and apart.
type spans []span

// with returns the set with one more span, unless that would make too many pieces.
func (s spans) with(next span) spans {
	first := 0
	for first < len(s) && s[first].to < next.from {
		first++
	}
	end := first
	for ; end < len(s) && s[end].from <= next.to; end++ {
		next = span{min(next.from, s[end].from), max(next.to, s[end].to)}
	}
	if next.from >= next.to || first == end && first > 0 && len(s) >= maxSpans {
		return s
	}
	s = slices.Replace(s, first, end, next)
	return s[:min(len(s), maxSpans)]
}

// gaps returns the parts of a span that are not in the set.
func (s spans) gaps(within span) (gaps spans) {
	for _, have := range s {
		if to := min(have.from, within.to); to > within.from {
			gaps = append(gaps, span{within.from, to})
		}
		within.from = max(within.from, have.to)
	}
	if within.from < within.to {
		gaps = append(gaps, within)
	}
	return gaps
}

func (s spans) bytes() (n int) {
	for _, one := range s {
		n += one.to - one.from
	}
	return n
}

// outgoing is a stream that is being sent.
type outgoing struct {
	acked   int    // the offset of buffer
	buffer  []byte // all that has been written and not acknowledged
	arrived spans  // as the other side has reported
	sentTo  int    // the end of all that has gone out
	limit   int    // the end of the other side's window
}

// missing returns what is still to arrive, as far as there is room for it.
func (o *outgoing) missing() spans {
	return o.arrived.gaps(span{o.acked, min(o.acked+len(o.buffer), o.limit)})
}

// acknowledge takes a report, however old. It ignores any claim to what has not been sent.
func (o *outgoing) acknowledge(r *record) {
	if r.acked > o.sentTo {
		return
	}
	o.limit, o.arrived = max(o.limit, r.acked+r.windowBytes), o.arrived.with(span{0, r.acked})
	for _, s := range r.spans {
		o.arrived = o.arrived.with(span{s.from, min(s.to, o.sentTo)})
	}
	if r.acked > o.acked {
		o.buffer, o.acked = o.buffer[r.acked-o.acked:], r.acked
	}
}

// incoming is a stream that is being received.
type incoming struct {
	next, consumed int    // all before next has been given out
	buffer         []byte // from next on, good where have says so
	have           spans
}

func (in *incoming) windowBytes() int { return in.consumed + BufferBytes - in.next }

// add returns the bytes that a segment brings into order.
func (in *incoming) add(s segment) (ready []byte) {
	from, to := max(s.offset, in.next), min(s.offset+len(s.data), in.consumed+BufferBytes)
	if from >= to {
		return nil
	}
	if more := to - in.next - len(in.buffer); more > 0 {
		in.buffer = append(in.buffer, make([]byte, more)...)
	}
	copy(in.buffer[from-in.next:], s.data[from-s.offset:to-s.offset])
	in.have = in.have.with(span{from, to})
	if in.have[0].from == in.next {
		n := in.have[0].to - in.next
		ready, in.buffer, in.next, in.have = in.buffer[:n:n], in.buffer[n:], in.next+n, in.have[1:]
	}
	return ready
}
