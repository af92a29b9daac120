package sndfile

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/ebitengine/purego"
)

// virtualIO is an SF_VIRTUAL_IO: the functions through which the library reads.
type virtualIO struct {
	length, seek, read uintptr
	_                  uintptr // write
	tell               uintptr
}

// feed is the input of one decoder.
type feed struct {
	io.ReadSeeker
	size int64
	err  error // the first failure to read, which the library takes for the end
}

// C may not keep a Go pointer, so the callbacks find their feed by number.
var (
	feeds    sync.Map
	lastFeed atomic.Uintptr
)

func feedOf(id uintptr) *feed {
	value, _ := feeds.Load(id)
	f, _ := value.(*feed)
	return f
}

// callbacks are made once, as they can never be freed. Windows allows them only
// word-sized arguments.
var callbacks = sync.OnceValue(func() *virtualIO {
	return &virtualIO{
		length: purego.NewCallback(func(id uintptr) uintptr { return uintptr(feedOf(id).size) }),
		seek: purego.NewCallback(func(offset, whence, id uintptr) uintptr {
			return feedOf(id).seek(int64(offset), int(int32(whence)))
		}),
		tell: purego.NewCallback(func(id uintptr) uintptr { return feedOf(id).seek(0, io.SeekCurrent) }),
		read: purego.NewCallback(func(p *byte, n, id uintptr) uintptr { return feedOf(id).fill(unsafe.Slice(p, n)) }),
	}
})

func (f *feed) seek(offset int64, whence int) uintptr {
	position, err := f.Seek(offset, whence)
	if err != nil {
		position = -1
	}
	return uintptr(position)
}

func (f *feed) fill(p []byte) uintptr {
	n, err := io.ReadFull(f, p)
	if f.err == nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		f.err = err
	}
	return uintptr(n)
}

var errNoSeek = errors.New("a stream cannot seek there")

// rewinder lets the library move about in the start of a stream, which it does to
// tell the format. Any other seek fails, and it then does without.
type rewinder struct {
	r        io.Reader
	head     []byte // the start of the stream
	limit    int64  // of the head, or 0 once it has stopped growing
	position int64
	overrun  bool // the headers went past the limit
}

func (r *rewinder) Read(p []byte) (n int, err error) {
	switch {
	case r.position < int64(len(r.head)):
		n = copy(p, r.head[r.position:])
	case r.limit == 0:
		n, err = r.r.Read(p)
	case r.position >= r.limit:
		r.overrun, err = true, io.EOF
	default:
		n, err = r.r.Read(p)
		r.head = append(r.head, p[:n]...)
	}
	r.position += int64(n)
	return n, err
}

func (r *rewinder) Seek(offset int64, whence int) (int64, error) {
	if whence == io.SeekCurrent {
		offset += r.position
	}
	held := int64(len(r.head))
	switch {
	case whence == io.SeekEnd || offset < 0:
		return 0, errNoSeek
	case offset <= held && r.position <= held:
		r.position = offset
	case offset < r.position || offset > endless/2:
		return 0, errNoSeek
	case offset > r.limit:
		r.overrun = true
		return 0, errNoSeek
	}
	_, err := io.CopyN(io.Discard, r, offset-r.position)
	return r.position, err
}
