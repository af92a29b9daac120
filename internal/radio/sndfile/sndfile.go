// Package sndfile decodes FLAC, Ogg Vorbis, Ogg Opus and MP3 through libsndfile,
// which it loads at run time.
package sndfile

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"unsafe"
)

const (
	// MaxHeaderBytes is the most that may come before the first sample. It leaves
	// room for cover art.
	MaxHeaderBytes = 16 << 20
	// endless is the size claimed for a stream. The library's own lengths that
	// come near it are made up.
	endless = 1 << 60
	// maxFrames is the longest length that is believed, and all that FLAC can state.
	maxFrames = 1 << 36
	// blockFrames are decoded at once. It sets the delay of a live stream.
	blockFrames = 1024
)

// ErrDamaged ends a stream that cannot be decoded any further.
var ErrDamaged = errors.New("the rest cannot be decoded")

// openMu guards the reason for a failed open, of which the library keeps one.
var openMu sync.Mutex

// Decoder reads as interleaved float32 samples, in the machine's byte order.
type Decoder struct {
	// RateHz and Channels are as the stream states them, and unchecked.
	RateHz, Channels int
	// Frames is the number of samples in each channel, or 0 if it is unknown.
	Frames int64

	library *library
	feed    *feed
	id      uintptr

	mu      sync.Mutex
	file    uintptr // 0 once closed
	block   []float32
	pending []byte // the part of block not yet read
	err     error
}

// NewDecoder reads the headers of a stream. It is meant for files too: one that
// can seek is read no further than its length, which for MP3 may be a low guess.
func NewDecoder(r io.Reader) (*Decoder, error) {
	stream := &rewinder{r: r, limit: MaxHeaderBytes}
	d, err := open(&feed{ReadSeeker: stream, size: endless})
	if err != nil && stream.overrun {
		err = fmt.Errorf("its headers are over the limit of %d MiB", MaxHeaderBytes>>20)
	}
	stream.limit = 0
	return d, err
}

// Length returns the number of samples in each channel of a file, or 0 if it cannot
// be told. For MP3 it may be an estimate.
func Length(file *io.SectionReader) int64 {
	d, err := open(&feed{ReadSeeker: file, size: file.Size()})
	if err != nil {
		return 0
	}
	d.Close()
	return d.Frames
}

func open(f *feed) (*Decoder, error) {
	l, err := loadLibrary()
	if err != nil {
		return nil, err
	}
	d := &Decoder{library: l, feed: f, id: lastFeed.Add(1)}
	feeds.Store(d.id, f)
	var stated info
	openMu.Lock()
	defer openMu.Unlock()
	d.file = l.open(callbacks(), modeRead, &stated, d.id)
	if d.file == 0 {
		feeds.Delete(d.id)
		if f.err != nil {
			return nil, f.err
		}
		return nil, fmt.Errorf("it is damaged, or of a kind that libsndfile lacks (%s)",
			strings.TrimRight(l.errorText(0), ". \n"))
	}
	d.RateHz, d.Channels = int(stated.rateHz), int(stated.channels)
	if stated.frames > 0 && stated.frames < maxFrames {
		d.Frames = stated.frames
	}
	return d, nil
}

// Read returns io.EOF or ErrDamaged at the end, or the error of the input.
func (d *Decoder) Read(p []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.pending) == 0 && d.err == nil {
		d.decodeBlock()
	}
	if len(d.pending) == 0 {
		return 0, d.err
	}
	n := copy(p, d.pending)
	d.pending = d.pending[n:]
	return n, nil
}

func (d *Decoder) decodeBlock() {
	if d.block == nil {
		d.block = make([]float32, blockFrames*d.Channels)
	}
	frames := d.library.readFloat(d.file, &d.block[0], blockFrames)
	d.pending = unsafe.Slice((*byte)(unsafe.Pointer(&d.block[0])), 4*d.Channels*int(max(frames, 0)))
	switch {
	case frames > 0:
	case d.feed.err != nil:
		d.err = d.feed.err
	case d.library.errorCode(d.file) != 0:
		d.err = ErrDamaged
	default:
		d.err = io.EOF
	}
}

// Close frees the decoder. It waits for a Read, so close the input first.
func (d *Decoder) Close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.file != 0 {
		d.library.close(d.file)
		feeds.Delete(d.id)
		d.file, d.pending, d.err = 0, nil, io.ErrClosedPipe
	}
}
