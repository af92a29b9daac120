//go:build cgo

package audio

import (
	"cmp"
	"encoding/gob"
	"errors"
	"math"
	"os"
	"slices"
	"time"

	"github.com/gordonklaus/portaudio"
)

// unreportedLatency allows for what lies beyond the buffer that PortAudio knows
// of: a sound server's own mixing buffer, USB transfers and the converter.
const unreportedLatency = 150 * time.Millisecond

// errUnavailable is set only in builds without PortAudio.
var errUnavailable error

// A worker uses blocking transfers because Go holds back callbacks from C
// threads until initialisation is over.
func init() {
	if os.Getenv(workerVariable) != "" {
		serve(gob.NewDecoder(os.Stdin), gob.NewEncoder(os.Stdout))
		os.Exit(0)
	}
}

// serve is a worker's whole life. It ends when its standard input does.
func serve(in *gob.Decoder, out *gob.Encoder) {
	var req request
	if in.Decode(&req) != nil {
		return
	}
	queue := new(player)
	go func() {
		for {
			var c command
			if in.Decode(&c) != nil {
				os.Exit(0)
			}
			queue.obey(c)
		}
	}()
	c, hello, err := answer(req)
	if err != nil {
		hello.Failure = err.Error()
	}
	if out.Encode(hello) != nil || c == nil {
		return
	}
	reports := make(chan report, inputBlocks)
	go func() {
		var err error
		if req.Output {
			err = c.play(queue, reports)
		} else {
			err = c.record(reports)
		}
		reports <- report{Failure: cmp.Or(err.Error(), "it was unplugged, or the sound server ended")}
	}()
	for r := range reports {
		if out.Encode(r) != nil || r.Failure != "" {
			return
		}
	}
}

func (c *card) record(reports chan<- report) error {
	var glitches int64
	for {
		err := c.stream.Read()
		overflowed := errors.Is(err, portaudio.InputOverflowed)
		if err != nil && !overflowed {
			return err
		}
		if c.slip.lost(time.Now()) || overflowed {
			glitches++
		}
		select {
		case reports <- report{Samples: slices.Clone(c.block), Glitches: glitches}:
		default:
			glitches++
		}
	}
}

func (c *card) play(queue *player, reports chan<- report) error {
	queue.tailBlocks = c.tailBlocks()
	for ranDry := false; ; {
		// A device takes blocks in bursts, and still has plenty in hand then, so
		// a late writer is given time before silence goes in.
		for start := time.Now(); queue.short(len(c.block)) && time.Since(start) < c.buffer*3/4; {
			time.Sleep(2 * time.Millisecond)
		}
		reports <- queue.fill(c.block, ranDry)
		err := c.stream.Write()
		ranDry = errors.Is(err, portaudio.OutputUnderflowed)
		if err != nil && !ranDry {
			return err
		}
		ranDry = c.slip.lost(time.Now()) || ranDry
	}
}

func (c *card) tailBlocks() int {
	latency := c.stream.Info().OutputLatency + unreportedLatency
	return int(math.Ceil(latency.Seconds()*blocksPerSecond)) + 1
}
