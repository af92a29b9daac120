package kglink

import (
	"errors"
	"fmt"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
)

// tunedChannel is the one that the station transmits on.
const tunedChannel = 0

var _ protocol.Repeater = (*sender)(nil)

// repeats is what a sender knows for KG-STV's "BSR", the requests for blocks and their answers.
type repeats struct {
	// heard has other stations' pictures. A receiver's own album belongs to the goroutine that waits for the disk.
	heard album
	// ours is the latest picture sent. A request names no picture, so it is nil again once another has followed it.
	ours    *packed
	asked   [pictureBlocks]bool
	askedBy string
	// asking is set from a request until its end.
	asking bool
}

func (r *repeats) setOurs(picture *packed) {
	r.ours, r.asked, r.askedBy, r.asking = picture, [pictureBlocks]bool{}, "", false
}

// noteSent takes each frame that goes out, and its file or nil.
func (r *repeats) noteSent(f kgstv.Frame, file *packed) {
	switch place, _ := placeOf(f); {
	case f.Command == kgstv.Block && place == 0:
		r.setOurs(file)
	case f.Command == kgstv.RepeatedBlock:
		r.asked[place] = false
	}
}

func (s *sender) Hear(frame protocol.Heard) (asked bool) {
	f, err := kgstv.Parse(frame.Payload)
	if err != nil || frame.Echo || frame.From == s.call && s.call != "" {
		return false
	}
	s.heard.hear(f, frame)
	s.heard.ended = nil
	if frame.Channel != tunedChannel || s.ours == nil {
		return false
	}
	switch place, inside := placeOf(f); {
	case f.Command == kgstv.Block && frame.From != "":
		s.setOurs(nil)
	case f.Command == kgstv.Request && inside:
		s.asked[place], s.askedBy, s.asking = true, frame.From, true
	case f.Command == kgstv.End:
		asked, s.asking = s.asking, false
	}
	return asked
}

// latestFrom takes the empty call sign for whoever was on the tuned channel.
func (r *repeats) latestFrom(call string) *arrival {
	return r.heard.latest(func(p *arrival) bool {
		return p.call != "" && (p.call == call || call == "" && p.channel == tunedChannel)
	})
}

func countBlocks(n int) string {
	if n == 1 {
		return "1 block"
	}
	return fmt.Sprintf("%d blocks", n)
}

func (s *sender) Request(call string) (protocol.Packed, error) {
	call, err := link.ParseCall(call)
	p := s.latestFrom(call)
	switch {
	case err != nil:
		return nil, err
	case p == nil && call == "":
		return nil, errors.New("no KG-STV picture with a call sign has been heard on this channel")
	case p == nil:
		return nil, fmt.Errorf("no KG-STV picture has been heard from %s", call)
	case p.held == pictureBlocks:
		return nil, fmt.Errorf("the latest picture from %s is whole", p.call)
	case p.open:
		return nil, fmt.Errorf("the picture from %s is still arriving", p.call)
	}
	request := &packed{name: fmt.Sprintf("the request to %s for %s", p.call, countBlocks(pictureBlocks-p.held))}
	for place, f := range p.blocks {
		if f.Bits == 0 {
			request.body = append(request.body,
				kgstv.Frame{Command: kgstv.Request, X: place % columns, Y: place / columns, Scale: usualScale})
		}
	}
	return request, nil
}

func (s *sender) Repeat() (protocol.Packed, error) {
	// Listeners would put the repeats into a picture that went out before them.
	if slices.ContainsFunc(s.queue, func(o *outgoing) bool { return o.file != nil && o.file.command() != kgstv.Request }) {
		return nil, errors.New("a picture is still going out")
	}
	repeat := &packed{}
	for place, asked := range s.asked {
		if asked {
			f := s.ours.body[place]
			f.Command = kgstv.RepeatedBlock
			repeat.body = append(repeat.body, f)
		}
	}
	if repeat.body == nil {
		return nil, errors.New("nobody has asked for blocks of your latest KG-STV picture")
	}
	repeat.name = countBlocks(len(repeat.body)) + " of " + s.ours.name
	return repeat, nil
}

func (r *repeats) Elapse(seconds float64) {
	r.heard.expire(seconds)
	r.heard.ended = nil
}

func (r *repeats) Repeats() protocol.Repeats {
	state := protocol.Repeats{AskedBy: r.askedBy}
	for _, asked := range r.asked {
		if asked {
			state.AskedBlocks++
		}
	}
	if p := r.latestFrom(""); p != nil && !p.open {
		state.MissingBlocks, state.From = pictureBlocks-p.held, p.call
	}
	return state
}
