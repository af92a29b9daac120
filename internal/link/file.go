package link

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/qomodem/qomodem/internal/link/erasure"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/link/safetext"
)

// Redundancy is the share of a file that is sent in addition, to make up for lost frames.
const (
	DefaultRedundancy = 0.1
	MaxRedundancy     = 2.0
)

// File is a file that is ready to send. It never changes, so it may be prepared
// on one goroutine and sent, any number of times, on another.
type File struct {
	plan
	size   int
	stream []byte
}

// PrepareFile compresses and codes a file. Any folder part of the name is dropped.
// With any redundancy above 0, the file survives at least the loss of one frame.
func PrepareFile(name string, data []byte, redundancy float64) (*File, error) {
	p, object, err := planFile(name, data, redundancy)
	if err != nil {
		return nil, err
	}
	return p.encode(object, len(data)), nil
}

func planFile(name string, data []byte, redundancy float64) (plan, []byte, error) {
	name = safetext.FileName(name)
	if len(data) > MaxFileBytes {
		return plan{}, nil, fmt.Errorf("%s has %d bytes, over the limit of %d MiB", name, len(data), MaxFileBytes>>20)
	}
	if err := checkRedundancy(redundancy); err != nil {
		return plan{}, nil, err
	}
	object, err := packObject(name, data)
	if err != nil {
		return plan{}, nil, err
	}
	return plan{name, keyOf(object), redundancy, watchable(data)}, object, nil
}

func checkRedundancy(redundancy float64) error {
	if math.IsNaN(redundancy) || redundancy < 0 || redundancy > MaxRedundancy {
		return fmt.Errorf("redundancy %g: want 0 to %g", redundancy, MaxRedundancy)
	}
	return nil
}

func (p plan) encode(object []byte, size int) *File {
	return &File{p, size, p.key.layout().Encode(object)}
}

// Name is the name under which the file is sent.
func (f *File) Name() string { return f.name }

// Size is the length of the file in bytes, before compression.
func (f *File) Size() int { return f.size }

// Contents returns the file as a receiver will save it.
func (f *File) Contents() ([]byte, error) {
	_, data, err := unpackObject(f.key, f.stream[:f.key.shards*erasure.ShardBytes])
	return slices.Clone(data), err
}

// Frames is the number of frames that the file takes when it has them to itself.
// It allows for the longest call sign, so a transmission may be a little shorter.
func (f *File) Frames(payloadBytes int) int { return f.frames(payloadBytes) }

// FitPicture prepares a picture to take at most maxFrames. One that fits is sent
// unchanged, and any other as the best JPEG that does.
func FitPicture(name string, data []byte, maxFrames, payloadBytes int, redundancy float64) (*File, error) {
	if err := checkRedundancy(redundancy); err != nil {
		return nil, err
	}
	name = safetext.FileName(name)
	img, err := picture.Decode(data)
	if err != nil {
		return nil, err
	}
	if p, object, err := planFile(name, data, redundancy); err == nil && p.frames(payloadBytes) <= maxFrames {
		return p.encode(object, len(data)), nil
	}
	stem, _ := safetext.SplitExtension(name)
	jpegName := safetext.FileName(stem + ".jpg")
	maxBytes := sort.Search(MaxFileBytes, func(n int) bool {
		key := objectKey{shards: objectShards(jpegName, n+1)}
		return plan{jpegName, key, redundancy, n+1 >= minWatchedBytes}.frames(payloadBytes) > maxFrames
	})
	if data, err = img.FitJPEG(maxBytes); err != nil {
		return nil, fmt.Errorf("it needs more air time than %d frames: %w", maxFrames, err)
	}
	return PrepareFile(jpegName, data, redundancy)
}

// The name goes in a file's first frame, again for receivers that were slow to
// lock, and then at intervals.
const (
	secondNameFrame    = 4
	nameIntervalFrames = 32
)

// plan is all that decides how a file is spread over frames.
type plan struct {
	name       string
	key        objectKey
	redundancy float64
	watchable  bool // see order.go
}

// pass is the state of one transmission of a file.
type pass struct {
	frames       int
	sentBytes    int
	largestRange int
}

// targetBytes is how much of the stream a pass must send.
func (p plan) targetBytes(s pass) int {
	layout := p.key.layout()
	if p.redundancy == 0 {
		return layout.DataBytes()
	}
	// A lost frame also spoils the shards at its edges, and may fall unevenly on the blocks.
	oneFrame := s.largestRange + 2*layout.Blocks*erasure.ShardBytes
	if p.watchable { // So does the jump at the end of the lead.
		oneFrame += layout.Blocks * erasure.ShardBytes
	}
	return layout.DataBytes() + max(oneFrame, int(math.Ceil(p.redundancy*float64(layout.DataBytes()))))
}

// advance shares the free bytes of a frame between the stream and the name. The
// last frame is filled too, as parity costs no more than padding.
func (p plan) advance(s *pass, freeBytes int) (rangeBytes int, named bool) {
	nameBytes := recordHeaderBytes + keyBytes + len(p.name)
	named = (s.frames%nameIntervalFrames == 0 || s.frames == secondNameFrame) && 2*nameBytes <= freeBytes
	if named {
		freeBytes -= nameBytes
	}
	rangeBytes = recordRoom(freeBytes) - rangeHeaderBytes
	if rangeBytes <= 0 {
		return 0, false
	}
	s.frames++
	s.sentBytes += rangeBytes
	s.largestRange = max(s.largestRange, rangeBytes)
	return rangeBytes, named
}

func (p plan) frames(payloadBytes int) int {
	var s pass
	for s.sentBytes < p.targetBytes(s) {
		p.advance(&s, max(payloadBytes, MinPayloadBytes)-1-MaxCallBytes)
	}
	return s.frames
}
