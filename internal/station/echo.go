package station

import (
	"bytes"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
)

const (
	// rememberedFrames is over two minutes' worth, which allows for a WebSDR's delay.
	rememberedFrames = 512
	// echoSeconds is how long after one of our frames a garbled one may be its echo.
	echoSeconds = 3
)

// sentFrame is a frame whose echo may yet come.
type sentFrame struct {
	modem.Frame
	// atSeconds is its middle on the station's clock, and correctedHz the error that
	// the uplink was then corrected for.
	atSeconds, correctedHz float64
	// levelDB is the level at its start.
	levelDB float64
	// finding marks a frame of the burst that finds the uplink, which its own search measures.
	finding bool
}

// echoes tells our own frames from those of other stations. Station.mu guards it.
type echoes struct{ awaited []sentFrame }

func (e *echoes) expect(frame sentFrame) {
	e.awaited = append(e.awaited[max(len(e.awaited)-rememberedFrames+1, 0):], frame)
}

// claim returns the frame that a decoded one repeats, byte for byte. Each is
// claimed once, so that a recording of it, played back, is no echo. Of a run of
// copies it takes the oldest whose echo is not overdue, as they come back in order.
func (e *echoes) claim(heard modem.Frame) (sentFrame, bool) {
	found, oldestSeconds := -1, math.Inf(-1)
	for i, sent := range slices.Backward(e.awaited) {
		if sent.atSeconds < oldestSeconds {
			break
		}
		if sent.Mode == heard.Mode && sent.Sequence == heard.Sequence && bytes.Equal(sent.Payload, heard.Payload) {
			if found < 0 {
				oldestSeconds = sent.atSeconds - echoSeconds - sent.Mode.FrameSeconds
			}
			found = i
		}
	}
	if found < 0 {
		return sentFrame{}, false
	}
	sent := e.awaited[found]
	e.awaited = slices.Delete(e.awaited, found, found+1)
	return sent, true
}

// due reports whether the echo of a frame in a mode could be arriving now. That is
// all that can be known of a frame which did not decode.
func (e *echoes) due(mode *modem.Mode, seconds float64) bool {
	_, due := e.likeliest(mode, seconds)
	return due
}

// likeliest returns the oldest frame whose echo is due.
func (e *echoes) likeliest(mode *modem.Mode, seconds float64) (sentFrame, bool) {
	for _, sent := range e.awaited {
		if sent.Mode == mode && !sent.finding && seconds-sent.atSeconds < max(echoSeconds, 2*mode.FrameSeconds) {
			return sent, true
		}
	}
	return sentFrame{}, false
}
