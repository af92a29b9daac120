package hslink

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/safetext"
)

// fileKey tells files apart by all of block 0, as the ID alone is too short for that.
type fileKey [8]byte

// opening is block 0 of a file.
type opening struct {
	FileHeader
	frame    Frame
	fileType Type
	key      fileKey
}

// openingOf returns nil unless the frame is block 0 of a file that can exist.
func openingOf(f Frame) *opening {
	header, ok := f.FileHeader()
	if !ok || header.BodyBytes > MaxBodyBytes || f.Place == Only && header.Blocks() > 1 {
		return nil
	}
	f.Counter = 0
	unpadded := f.Payload[:min(PayloadBytes, FileHeaderBytes+header.BodyBytes)]
	sum := sha256.Sum256(append([]byte{byte(f.Type)}, unpadded...))
	return &opening{FileHeader: header, frame: f, fileType: f.Type, key: fileKey(sum[:])}
}

// hasRoomFor reports whether the file has a block n after its first, which is or is not its last.
func (o *opening) hasRoomFor(n int, last bool) bool {
	return n > 0 && n < o.Blocks() && last == (n == o.Blocks()-1)
}

func (o *opening) safeName() string { return safetext.FileName(toUTF8(o.Name)) }

// linkID names the file to the user interface.
func (o *opening) linkID() link.ID {
	if id, ok := chatID(o.Name); ok {
		return id
	}
	return link.ID(o.ID)
}

// confirmed stands for the run of a block that two runs agree on.
const confirmed = 0

// heldBlock is a block of a download, and the run that gave it. Its data never changes.
type heldBlock struct {
	data *block
	run  uint32
}

// download is a file that is being received. It is whole in memory; the journal is for later sessions.
type download struct {
	*opening
	latestBlock int64 // by store.blocks
	blocks      []heldBlock
	lastRun     uint32
	from        string
	// heard is zero for a download that is known only from its journal.
	heard Hearing
	// blockSeconds is the pace at which blocks come.
	blockSeconds float64
	// checked is set while the blocks are those that last failed to make the file.
	checked bool

	journal *folder.Partial // nil if the folder would not take one
	entries int
}

func newDownload(o *opening) *download {
	d := &download{opening: o, blocks: make([]heldBlock, o.Blocks())}
	d.blocks[0].data = &o.frame.Payload
	return d
}

// put takes block n from a run, and reports whether that told anything new.
//
// Of two blocks that differ, one is another file's. The later wins, so that nothing wrong stays for
// good, and all that rests only on the earlier one's run goes with it.
func (d *download) put(n int, data block, run uint32) bool {
	d.lastRun = max(d.lastRun, run)
	held := d.blocks[n]
	if held.data != nil && *held.data == data {
		if held.run == confirmed || held.run == run {
			return false
		}
		d.blocks[n].run = confirmed
		return true
	}
	for i, other := range d.blocks {
		if held.run != confirmed && other.run == held.run {
			d.blocks[i] = heldBlock{}
		}
	}
	d.blocks[n], d.checked = heldBlock{&data, run}, false
	return true
}

func (d *download) missing() (n int) {
	for _, b := range d.blocks {
		if b.data == nil {
			n++
		}
	}
	return n
}

// leading is the start of a body, up to the first gap.
type leading struct {
	blocks    []heldBlock
	bodyBytes int
}

func (d *download) leading() *leading {
	gap := slices.IndexFunc(d.blocks, func(b heldBlock) bool { return b.data == nil })
	if gap < 0 {
		gap = len(d.blocks)
	}
	return &leading{slices.Clone(d.blocks[:gap]), min(d.BodyBytes, gap*PayloadBytes-FileHeaderBytes)}
}

func (l *leading) Bytes() []byte {
	joined := make([]byte, 0, len(l.blocks)*PayloadBytes)
	for _, b := range l.blocks {
		joined = append(joined, b.data[:]...)
	}
	return joined[FileHeaderBytes:][:l.bodyBytes]
}

func (d *download) transfer() link.Transfer {
	missing := max(d.missing(), 1) // If none is, one at least is wrong.
	start := d.leading()
	if d.fileType.Zipped() {
		start = &leading{blocks: start.blocks[:1]} // The start of an archive is not the start of its file.
	}
	length := time.Duration(max(d.blockSeconds, d.heard.FrameSeconds) * float64(time.Second))
	return link.Transfer{
		ID: d.linkID(), From: d.from, Name: d.safeName(), Done: 1 - float64(missing)/float64(len(d.blocks)),
		LeftBytes: missing * PayloadBytes, BlockBytes: PayloadBytes, LeadingBytes: start.bodyBytes, Leading: start,
		Heard: link.Arrival{At: d.heard.At, Length: length, PayloadBytes: FrameBytes, Channel: d.heard.Channel},
	}
}

func (o *opening) describe(from string) string {
	if from == "" {
		return o.safeName()
	}
	return fmt.Sprintf("%s from %s", o.safeName(), from)
}
