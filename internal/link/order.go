package link

import (
	"math"
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/link/erasure"
	"github.com/qomodem/qomodem/internal/link/picture"
)

// The first pass of a picture is a lead of parity from a random place, then the stream from its
// start, so that listeners can watch it arrive. Parity goes first because the first frames are
// the likeliest to be lost, and without its header nothing of a picture can be drawn. Besides,
// receivers take a jump after a file is complete for the start of another transmission.

const (
	// A smaller picture is over too soon to watch, and the lead alone might complete it.
	minWatchedBytes = 4 << 10
	maxLeadShare    = 0.5
)

// watchable reports whether a file is sent so that it can be drawn as it arrives.
func watchable(data []byte) bool { return len(data) >= minWatchedBytes && picture.IsJPEG(data) }

// leadBytes is the least that a picture's first pass sends before shard 0.
func (p plan) leadBytes() int {
	return int(math.Ceil(min(p.redundancy, maxLeadShare) * float64(p.key.layout().DataBytes())))
}

// firstOffset chooses where in the stream a file's first pass begins. A lead keeps clear of
// what the rest of its pass will send.
func (p plan) firstOffset(random *rand.Rand) int {
	first, end := 0, p.key.layout().StreamBytes()
	if p.watchable {
		end -= p.leadBytes() + maxRecordBytes
		first = min(p.targetBytes(pass{largestRange: maxRecordBytes})+maxRecordBytes, end-erasure.ShardBytes)
	}
	return (first/erasure.ShardBytes + random.IntN((end-first)/erasure.ShardBytes)) * erasure.ShardBytes
}
