package hslink

import (
	"bytes"
	"slices"
)

// leastOpeningFrames come before block 1 of a station's file: six copies of block 0, and two station frames.
const leastOpeningFrames = 8

type block = [PayloadBytes]byte

// run is a series of blocks on one channel, between which no other file can have begun. Only block 0
// names its file, so a run that lacks it is loose until its content shows where it belongs.
type run struct {
	fileType Type
	// opening is nil while the run is loose, and blocks nil once it is not.
	opening *opening
	blocks  map[int]*block
	// number tells the run from the others of its download. It is 0 until it has given that a block.
	number uint32
	latest Frame
	// unheard counts the frames that were missed since latest.
	unheard float64
	// streamed marks a run with streams between its blocks, as the beacon's are.
	streamed bool
	from     string
	// firstBlock was heard at firstSeconds.
	firstBlock   int
	firstSeconds float64
}

// takes reports whether a block other than 0 is the run's next, or a repeat of its latest.
func (r *run) takes(f Frame) bool {
	switch {
	case f.Type != r.fileType, r.opening != nil && !r.opening.hasRoomFor(f.Counter, f.Place == Last):
		return false
	case f.Counter == r.latest.Counter && f != r.latest, f.Counter < r.latest.Counter:
		return false
	case r.latest.Place == Last && f != r.latest:
		return false
	}
	// For this to be another file's, all of that file's earlier frames must have been missed.
	needed := leastOpeningFrames + f.Counter - 1
	if r.streamed && r.opening != nil && r.fileType.Zipped() {
		// The beacon has no opening, but it finishes each file, and sends every block twice.
		needed = max(needed, 2*(r.opening.Blocks()-1-r.latest.Counter+f.Counter))
	}
	return r.unheard < float64(needed)
}

// blockSeconds returns the time from one block to the next if streams slow the run, or else 0.
func (r *run) blockSeconds(latestSeconds float64) float64 {
	if blocks := r.latest.Counter - r.firstBlock; r.streamed && blocks > 0 {
		return (latestSeconds - r.firstSeconds) / float64(blocks)
	}
	return 0
}

// belongsTo reports whether a loose run has shown itself to be part of a download.
//
// It must contradict nothing, and end at the very byte at which the file does. For an archive one
// block in common will do instead, as its CRC-32 has the last word. Pictures have only the 16-bit ID,
// and unrelated ones do have blocks in common: their tables, or an even background.
func (r *run) belongsTo(d *download) bool {
	if r.fileType != d.fileType {
		return false
	}
	overlaps := false
	for n, b := range r.blocks {
		if !d.hasRoomFor(n, r.latest.Place == Last && n == r.latest.Counter) {
			return false
		}
		if held := d.blocks[n].data; held != nil && *held != *b {
			return false
		} else if held != nil {
			overlaps = true
		}
	}
	return overlaps && r.fileType.Zipped() || r.latest.Place == Last && r.endsLike(d.opening)
}

// endsLike reports whether the run's last block closes a JPEG or an archive at the length that o gives.
func (r *run) endsLike(o *opening) bool {
	used := FileHeaderBytes + o.BodyBytes - r.latest.Counter*PayloadBytes
	tail, padding := r.latest.Payload[:used], r.latest.Payload[used:]
	if before := r.blocks[r.latest.Counter-1]; before != nil {
		tail = slices.Concat(before[:], tail)
	}
	mark, fromEnd := "\xff\xd9", 2 // End of image.
	if r.fileType.Zipped() {
		mark, fromEnd = "PK\x05\x06", 22 // End of central directory.
	}
	return len(bytes.Trim(padding, "\x00")) == 0 && bytes.HasPrefix(tail[max(0, len(tail)-fromEnd):], []byte(mark))
}
