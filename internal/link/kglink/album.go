package kglink

import (
	"bytes"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link/protocol"
)

const (
	// silenceSeconds without a frame end a picture.
	silenceSeconds = 30
	// maxPictures bounds those that are arriving, together with those that are kept for their repeats.
	maxPictures = 64
	// abutSeconds is a fraction of the shortest frame.
	abutSeconds = 0.05
)

// arrival is a picture that is being received, or has been.
type arrival struct {
	blocks blocks
	held   int
	// call is empty until the sender has named itself. channel is that of the latest block.
	call    string
	channel int
	echo    bool
	open    bool
	// onlyRepeats is set while it has no block of a first transmission.
	onlyRepeats bool
	// endSeconds is when its latest frame ended, and afterCall is set if that was the call sign.
	endSeconds float64
	afterCall  bool
	// joined is set once its blocks have gone into an earlier picture.
	joined bool

	// These are the receiver's.
	showing showing
	file    savedFile
}

// contradicts reports whether a block must be of another picture.
func (p *arrival) contradicts(f kgstv.Frame) bool {
	place, _ := placeOf(f)
	held := p.blocks[place]
	if held.Bits == 0 || f.Command == kgstv.RepeatedBlock && f.Scale != held.Scale {
		return false
	}
	return f.Scale != held.Scale || !bytes.Equal(f.Data, held.Data)
}

func (p *arrival) add(f kgstv.Frame) {
	if place, _ := placeOf(f); p.blocks[place].Bits == 0 {
		f.Data = slices.Clone(f.Data)
		p.blocks[place] = f
		p.held++
	}
}

// album sorts the blocks of every channel into pictures. It has no clock or I/O.
//
// Nothing on the air numbers a picture, and only every eleventh frame names its sender. So blocks gather on their
// channel, and once the sender is known they join that station's earlier picture if they carry it on: as repeats, or
// because the station has jumped to another channel.
type album struct {
	// pictures are in the order of their latest blocks.
	pictures []*arrival
	// ended are those that have closed, for the owner to take.
	ended []*arrival
}

func (a *album) latest(matches func(*arrival) bool) *arrival {
	for _, p := range slices.Backward(a.pictures) {
		if matches(p) {
			return p
		}
	}
	return nil
}

// onChannel returns the picture that is arriving on a frame's channel, unless that is another station's.
func (a *album) onChannel(h protocol.Heard) *arrival {
	return a.latest(func(p *arrival) bool {
		return p.open && p.channel == h.Channel && (p.call == h.From || p.call == "" || h.From == "")
	})
}

func (a *album) hear(f kgstv.Frame, h protocol.Heard) {
	a.expire(h.StartSeconds)
	p := a.onChannel(h)
	if f.Command == kgstv.Block || f.Command == kgstv.RepeatedBlock {
		a.addBlock(p, f, h)
		return
	}
	if p == nil {
		p = a.latest(func(p *arrival) bool { return p.open && p.call != "" && p.call == h.From })
	}
	if p == nil {
		return
	}
	switch f.Command {
	case kgstv.Call:
		if p.afterCall && math.Abs(h.StartSeconds-p.endSeconds) < abutSeconds {
			a.close(p) // Only the start of a transmission has two in a row, so the end was lost.
		}
		p.endSeconds, p.afterCall = h.StartSeconds+h.Seconds(), true
	case kgstv.End, kgstv.Abort:
		a.close(a.name(p, h.From))
	case kgstv.Text, kgstv.Request:
		a.close(p)
	}
}

// addBlock is given the picture of the block's channel, or nil.
func (a *album) addBlock(p *arrival, f kgstv.Frame, h protocol.Heard) {
	if !soundBlock(f) {
		return
	}
	if p != nil && p.contradicts(f) {
		a.close(p)
	}
	if p == nil || !p.open {
		p = &arrival{open: true, onlyRepeats: true}
	}
	p.add(f)
	p.onlyRepeats = p.onlyRepeats && f.Command == kgstv.RepeatedBlock
	p.channel, p.echo = h.Channel, p.echo || h.Echo
	p.endSeconds, p.afterCall = h.StartSeconds+h.Seconds(), false
	a.remove(p)
	a.pictures = append(a.pictures, p)
	a.name(p, h.From)
	if len(a.pictures) > maxPictures {
		oldest := a.pictures[max(slices.IndexFunc(a.pictures, func(p *arrival) bool { return !p.open }), 0)]
		a.close(oldest)
		a.remove(oldest)
	}
}

// name gives a picture its sender, if it has none, and returns the picture that its blocks are then in.
func (a *album) name(p *arrival, call string) *arrival {
	if p.call != "" || call == "" {
		return p
	}
	earlier := a.latest(func(p *arrival) bool { return p.call == call })
	p.call = call
	if earlier == nil || !earlier.open && !p.onlyRepeats ||
		slices.ContainsFunc(p.blocks[:], func(f kgstv.Frame) bool { return f.Bits > 0 && earlier.contradicts(f) }) {
		return p
	}
	for _, f := range p.blocks {
		if f.Bits > 0 {
			earlier.add(f)
		}
	}
	earlier.open, earlier.channel, earlier.endSeconds, earlier.afterCall = true, p.channel, p.endSeconds, p.afterCall
	a.remove(earlier)
	a.pictures[slices.Index(a.pictures, p)] = earlier
	p.joined = true
	a.close(p)
	return earlier
}

func (a *album) remove(p *arrival) {
	a.pictures = slices.DeleteFunc(a.pictures, func(other *arrival) bool { return other == p })
}

// close keeps a picture only if repeats could be matched to it.
func (a *album) close(p *arrival) {
	if p.open {
		p.open, a.ended = false, append(a.ended, p)
	}
	if p.call == "" {
		a.remove(p)
	}
}

// expire closes the pictures that have not been heard near a time. An input that has begun again counts from 0.
func (a *album) expire(seconds float64) {
	silent := func(p *arrival) bool { return p.open && math.Abs(seconds-p.endSeconds) > silenceSeconds }
	for i := slices.IndexFunc(a.pictures, silent); i >= 0; i = slices.IndexFunc(a.pictures, silent) {
		a.close(a.pictures[i])
	}
}
