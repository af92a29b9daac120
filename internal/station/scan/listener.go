package scan

import (
	"math"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/channeliser"
)

// listener is a receiver of one family on one channel.
type listener struct {
	id       int
	family   *modem.Mode
	channel  *channeliser.Channel
	receiver modem.Receiver
	caller   protocols.Caller
	samples  []complex64
	heard    []modem.Reception // in the latest run
	// ending makes the next run its last, after which it has ended. If the input
	// has too, it is cut off, and its receiver must give up what it still holds.
	ending, ended, cutOff bool

	channeliser.Sighting // the latest; its centre follows the frames
	// These are times in the stream: of its opening, and of the latest sighting and frame.
	openedSeconds, sightedSeconds, heardSeconds float64
	mode                                        *modem.Mode // nil until it has heard a frame
	cn0dB                                       float64
	overEnded                                   bool // with the latest frame
	good, failed                                int
}

// run may be called for several listeners at once.
func (l *listener) run() {
	l.samples = l.channel.Read(l.samples[:0])
	l.heard, l.ended = l.receiver.Process(l.samples), l.ending
	if l.cutOff {
		l.heard = append(l.heard, l.receiver.Flush()...)
	}
}

// note takes a frame whose time and frequency are the stream's.
func (l *listener) note(r modem.Reception, nowSeconds float64) {
	l.mode, l.cn0dB, l.heardSeconds, l.overEnded = r.Mode, r.CN0dB, nowSeconds, endsOver(r)
	if !r.Decoded {
		l.failed++
		return
	}
	l.good++
	l.CentreHz, l.WidthHz = r.FreqHz, r.Mode.SymbolRateHz
	// One that has drifted too far is opened afresh, from the end of this frame.
	l.ending = l.ending || !l.channel.Follow(r.FreqHz-l.channel.CentreHz)
}

// quietSeconds returns the time since there was any sign of its signal.
func (l *listener) quietSeconds(nowSeconds float64) float64 {
	return nowSeconds - math.Max(l.sightedSeconds, l.heardSeconds)
}
