package echo

import (
	"bytes"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/link/protocols"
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

// frames tells our own from those of other stations.
type frames struct{ awaited []sentFrame }

func (f *frames) expect(frame sentFrame) {
	f.awaited = append(f.awaited[max(len(f.awaited)-rememberedFrames+1, 0):], frame)
}

// sameWaveform allows for the frames that a protocol's modes have in common, which may come back as any of them.
func sameWaveform(sent, heard *modem.Mode) bool {
	return sent == heard || sent.Carries == heard.Carries && protocols.Traits(sent).CommonFrames
}

// claim returns the frame that a decoded one repeats, byte for byte. Each is
// claimed once, so that a recording of it, played back, is no echo. Of a run of
// copies it takes the oldest whose echo is not overdue, as they come back in order.
func (f *frames) claim(heard modem.Frame) (sentFrame, bool) {
	found, oldestSeconds := -1, math.Inf(-1)
	for i, sent := range slices.Backward(f.awaited) {
		if sent.atSeconds < oldestSeconds {
			break
		}
		if sameWaveform(sent.Mode, heard.Mode) && sent.Sequence == heard.Sequence &&
			bytes.Equal(sent.Payload, heard.Payload) {
			if found < 0 {
				oldestSeconds = sent.atSeconds - echoSeconds - sent.Seconds()
			}
			found = i
		}
	}
	if found < 0 {
		return sentFrame{}, false
	}
	sent := f.awaited[found]
	f.awaited = slices.Delete(f.awaited, found, found+1)
	return sent, true
}

// likeliest returns the oldest frame whose echo is due.
func (f *frames) likeliest(mode *modem.Mode, seconds float64) (sentFrame, bool) {
	for _, sent := range f.awaited {
		if sameWaveform(sent.Mode, mode) && !sent.finding && seconds-sent.atSeconds < max(echoSeconds, 2*sent.Seconds()) {
			return sent, true
		}
	}
	return sentFrame{}, false
}
