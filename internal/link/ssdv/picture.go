package ssdv

import (
	"bytes"
	"slices"
)

const maxPictureBytes = packetBytes << 16

// picture is the packets of one picture, in order.
type picture []packet

// parse returns nil unless data is a picture as Save writes them.
func parse(data []byte) picture {
	var held picture
	for p := range slices.Chunk(data, sizeOf(data)) {
		if !packet(p).valid() || held != nil && !held[len(held)-1].precedes(p) {
			return nil
		}
		held = append(held, p)
	}
	return held
}

// has ignores parity, which some programs leave as zeros.
func (held picture) has(p packet) bool {
	return slices.ContainsFunc(held, func(q packet) bool { return bytes.HasPrefix(q, p[:p.payloadEnd()]) })
}

// fits reports whether nothing in the picture contradicts a new packet.
func (held picture) fits(p packet) bool {
	return !slices.ContainsFunc(held, func(q packet) bool { return !p.precedes(q) && !q.precedes(p) })
}

// with returns the picture that has one packet more.
func (held picture) with(p packet) picture {
	all := append(slices.Clone(held), p)
	slices.SortFunc(all, func(a, b packet) int { return a.number() - b.number() })
	return all
}
