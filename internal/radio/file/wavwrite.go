package file

import "github.com/qomodem/qomodem/internal/radio/pcm"

// simulatedInfo is the body of the LIST chunk that marks a file as made up: a comment, which other programs show.
const simulatedInfo = "INFO" + "ICMT\x16\x00\x00\x00" + "Simulated by qomodem.\x00"

// wavHeader has, in a recording of an input, room for its time.
func (s *Sink) wavHeader(dataBytes int64) []byte {
	var chunks []byte
	if s.live {
		chunks = auxiChunk(s.firstTime, s.layout, dataBytes)
	}
	if s.simulated {
		chunks = append(appendChunkHeader(chunks, "LIST", uint32(len(simulatedInfo))), simulatedInfo...)
	}
	return wavHeaderFor(s.layout, dataBytes, chunks...)
}

// wavHeaderFor returns the header for dataBytes of samples, with any more chunks before those.
//
// With unknownSize it is the header for a pipe, plainly of 44 bytes. Otherwise its
// length does not depend on the size, so that it can be rewritten in place: a
// JUNK chunk keeps room for the ds64 chunk that RF64 needs past 4 GiB.
func wavHeaderFor(l layout, dataBytes int64, chunks ...byte) []byte {
	const overhead = 4 + 3*chunkHeaderBytes + ds64Bytes + fmtBytes // "WAVE" up to the samples
	riffSize := overhead + int64(len(chunks)) + dataBytes
	dataSize := uint32(sizeElsewhere)

	var b []byte
	switch {
	case dataBytes == unknownSize:
		b = append(appendChunkHeader(b, "RIFF", sizeElsewhere), "WAVE"...)
	case riffSize < sizeElsewhere:
		b = append(appendChunkHeader(b, "RIFF", uint32(riffSize)), "WAVE"...)
		b = append(appendChunkHeader(b, "JUNK", ds64Bytes), make([]byte, ds64Bytes)...)
		dataSize = uint32(dataBytes)
	default:
		b = append(appendChunkHeader(b, "RF64", sizeElsewhere), "WAVE"...)
		b = appendChunkHeader(b, "ds64", ds64Bytes)
		b = le.AppendUint64(b, uint64(riffSize))
		b = le.AppendUint64(b, uint64(dataBytes))
		b = le.AppendUint64(b, uint64(dataBytes)/uint64(l.frameBytes()))
		b = le.AppendUint32(b, 0) // no table of further sizes
	}

	tag := uint16(tagInteger)
	if l.encoding == pcm.F32LE {
		tag = tagFloat
	}
	b = appendChunkHeader(b, "fmt ", fmtBytes)
	b = le.AppendUint16(b, tag)
	b = le.AppendUint16(b, uint16(l.channels))
	b = le.AppendUint32(b, uint32(l.rateHz))
	b = le.AppendUint32(b, uint32(l.rateHz)*uint32(l.frameBytes()))
	b = le.AppendUint16(b, uint16(l.frameBytes()))
	b = le.AppendUint16(b, uint16(8*l.encoding.Size()))
	return appendChunkHeader(append(b, chunks...), "data", dataSize)
}

func appendChunkHeader(b []byte, id string, size uint32) []byte {
	return le.AppendUint32(append(b, id...), size)
}
