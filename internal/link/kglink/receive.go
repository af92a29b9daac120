package kglink

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"image"
	"image/png"
	"math"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
)

const (
	// minSavedBlocks is half a row. A picture with fewer is shown, and kept for its repeats.
	minSavedBlocks = 10
	// drawingSeconds of input lie between two drawings of a picture.
	drawingSeconds = 1
)

// NewCaller implements protocol.Receiving.
func (Protocol) NewCaller() protocol.Caller { return &caller{} }

// NewReceiver implements protocol.Receiving.
func (Protocol) NewReceiver(saveIn *folder.Folder) protocol.Receiver {
	return &receiver{saveIn: saveIn, introduced: map[int]protocol.Operator{}}
}

// Describe implements protocol.Receiving.
func (Protocol) Describe(payload []byte) protocol.Description {
	f, err := kgstv.Parse(payload)
	if err != nil {
		return protocol.Description{}
	}
	place := fmt.Sprintf("column %d, row %d", f.X, f.Y)
	switch f.Command {
	case kgstv.Text:
		return protocol.Description{Type: "text", Summary: fmt.Sprintf("%d bytes", f.Bits/8)}
	case kgstv.Block:
		return protocol.Description{Type: "block", Summary: place}
	case kgstv.RepeatedBlock:
		return protocol.Description{Type: "repeat", Summary: place}
	case kgstv.Request:
		return protocol.Description{Type: "request", Summary: place}
	case kgstv.End:
		return protocol.Description{Type: "end"}
	case kgstv.Abort:
		return protocol.Description{Type: "abort"}
	case kgstv.Call:
		return protocol.Description{Type: "station", Summary: strings.Join(strings.Fields(safetext.Line(characters(f))), " ")}
	}
	return protocol.Description{Type: "unknown", Summary: fmt.Sprintf("command %d", f.Command)}
}

// ParseBulletin finds none.
func (Protocol) ParseBulletin(string, []byte) (link.Bulletin, bool) { return link.Bulletin{}, false }

// caller keeps a call sign through the frames that bear none, up to the last of the end frames.
type caller struct {
	call       string
	ending     bool
	endSeconds float64
}

func (c *caller) From(frame modem.Reception) string {
	// endingSeconds is longer than all the end frames.
	const endingSeconds = 2
	f, err := kgstv.Parse(frame.Payload)
	if err != nil {
		return ""
	}
	ending, gapSeconds := f.Command == kgstv.End || f.Command == kgstv.Abort, math.Abs(frame.StartSeconds-c.endSeconds)
	switch {
	case f.Command == kgstv.Call:
		c.call = parseCall(f).Call
	case f.Command == kgstv.Text:
		c.call, _ = parseText(f)
	case gapSeconds > silenceSeconds, c.ending && (!ending || gapSeconds > endingSeconds):
		c.call = ""
	}
	c.ending, c.endSeconds = ending, frame.StartSeconds+frame.Seconds()
	return c.call
}

// showing is how much of a picture has been told of.
type showing struct {
	// number is 0 unless it is on show. It stays on the channel where that began, though its station may move.
	number, channel int
	blocks          int
	seconds         float64
}

// savedFile is a picture's in the save folder. It is zero until there is one.
type savedFile struct {
	path   string
	data   []byte
	blocks int
}

type receiver struct {
	saveIn *folder.Folder
	album  album
	shown  int
	// introduced has, for each channel, the details that its present transmission has given.
	introduced map[int]protocol.Operator
}

func (r *receiver) Handle(frame protocol.Heard) []protocol.News {
	f, err := kgstv.Parse(frame.Payload)
	if err != nil {
		return nil
	}
	r.album.hear(f, frame)
	news := r.pictureNews(frame.StartSeconds + frame.Seconds())
	told := protocol.News{Channel: frame.Channel, Echo: frame.Echo}
	switch f.Command {
	case kgstv.Text:
		call, text := parseText(f)
		told.Message = &link.Event{Kind: link.Text, ID: textID(f), From: call, Text: text}
		return append(news, told)
	case kgstv.Call:
		if o := parseCall(f); o.Locator+o.Name != "" && o != r.introduced[frame.Channel] {
			if len(r.introduced) >= folder.MaxOpen {
				clear(r.introduced)
			}
			r.introduced[frame.Channel], told.Operator = o, &o
			return append(news, told)
		}
	case kgstv.End, kgstv.Abort:
		delete(r.introduced, frame.Channel)
	}
	return news
}

func (r *receiver) Waiting() bool {
	return slices.ContainsFunc(r.album.pictures, func(p *arrival) bool { return p.open })
}

func (r *receiver) Overdue(seconds float64) []protocol.News {
	r.album.expire(seconds)
	return r.pictureNews(seconds)
}

// Progress lists none, since a picture shows as its drawings.
func (*receiver) Progress() []link.Transfer { return nil }

func (*receiver) Close() error { return nil }

// pictureNews saves the pictures that have ended, and draws those that have grown.
func (r *receiver) pictureNews(seconds float64) (news []protocol.News) {
	for _, p := range r.album.ended {
		news = append(news, r.end(p)...)
	}
	r.album.ended = nil
	for _, p := range r.album.pictures {
		due := p.showing.number == 0 || seconds-p.showing.seconds >= drawingSeconds
		if p.open && due && p.held > p.showing.blocks && !r.mayJoinAnother(p) {
			p.showing.seconds = seconds
			news = append(news, r.draw(p))
		}
	}
	return news
}

// mayJoinAnother holds back the first few blocks of a station that has perhaps only jumped, until it names itself.
func (r *receiver) mayJoinAnother(p *arrival) bool {
	return p.call == "" && p.showing.number == 0 && p.held <= blocksPerCall &&
		r.album.latest(func(other *arrival) bool { return other.call != "" && (other.open || p.onlyRepeats) }) != nil
}

func (r *receiver) draw(p *arrival) protocol.News {
	if p.showing.number == 0 {
		r.shown++
		p.showing.number, p.showing.channel = r.shown, p.channel
	}
	p.showing.blocks = p.held
	return protocol.News{Channel: p.showing.channel, Echo: p.echo, Drawing: &link.Drawing{
		Number: p.showing.number, Form: protocolName, From: p.call,
		Image: p.blocks.draw(), Done: float64(p.held) / pictureBlocks,
	}}
}

// end says nothing of repeats that have added nothing.
func (r *receiver) end(p *arrival) []protocol.News {
	unsaved := !p.joined && p.held >= minSavedBlocks && p.held > p.file.blocks
	if !unsaved && p.showing.number == 0 && (p.joined || p.held == p.showing.blocks) {
		return nil
	}
	last := r.draw(p)
	last.Drawing.Ended, p.showing.number = true, 0
	if !unsaved {
		return []protocol.News{last}
	}
	saved := protocol.News{Channel: last.Channel, Echo: last.Echo}
	saved.Message, saved.Err = r.save(p, last.Drawing.Image)
	return []protocol.News{last, saved}
}

// save writes a picture's file, or brings it up to date.
func (r *receiver) save(p *arrival, img *image.RGBA) (_ *link.Event, err error) {
	name := strings.TrimSuffix("kg-stv-"+strings.ReplaceAll(p.call, "/", "_"), "-") + ".png"
	file := savedFile{data: encodePNG(img), blocks: p.held}
	if p.file.path == "" {
		file.path, err = r.saveIn.Save(name, file.data)
	} else {
		file.path, err = r.saveIn.Improve(p.file.path, p.file.data, file.data)
	}
	if err != nil {
		return nil, fmt.Errorf("the picture %s was not saved: %w", name, err)
	}
	p.file = file
	return &link.Event{
		Kind: link.FileSaved, ID: link.ID(crc32.ChecksumIEEE(file.data)), From: p.call,
		Name: name, Path: file.path, Size: int64(len(file.data)),
	}, nil
}

func encodePNG(img *image.RGBA) []byte {
	var out bytes.Buffer
	_ = png.Encode(&out, img) // It fails only for a picture without pixels.
	return out.Bytes()
}
