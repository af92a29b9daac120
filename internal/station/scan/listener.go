package scan

import (
	"math"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/channeliser"
	"github.com/qomodem/qomodem/internal/qo100/emission"
)

// listener is a receiver of one family on one channel.
type listener struct {
	id       int
	family   *modem.Mode
	channel  *channeliser.Channel
	receiver modem.Receiver
	caller   protocols.Caller
	samples  []complex64       // that come before those of its channel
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

	// form is that of the lead that it follows, or 0 if the survey sighted its signal.
	form emission.Form
	// drawing is set from the first lines of SSTV until its picture has ended.
	drawing     bool
	onUsualDial bool
}

// run may be called for several listeners at once, each with a buffer that it may grow.
func (l *listener) run(buffer *[]complex64) {
	*buffer = l.channel.Read(append((*buffer)[:0], l.samples...))
	l.heard, l.ended, l.samples = l.receiver.Process(*buffer), l.ending, nil
	if l.cutOff || l.ended && l.form != 0 {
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
	if l.form == emission.FT8 {
		return // Its channel is that of many.
	}
	l.CentreHz, l.WidthHz = r.FreqHz, r.Mode.SymbolRateHz
	l.drawing = r.Drawing != nil && !r.Drawing.Ended
	// One that has drifted too far is opened afresh, from the end of this frame. That would cut a picture in two.
	followed := l.channel.Follow(r.FreqHz - l.channel.CentreHz)
	l.ending = l.ending || !followed && l.form == 0
}

// quietSeconds returns the time since there was any sign of its signal.
func (l *listener) quietSeconds(nowSeconds float64) float64 {
	return nowSeconds - math.Max(l.sightedSeconds, l.heardSeconds)
}

// hears reports whether it has had frames, and is not merely waiting for the next transmission.
func (l *listener) hears(nowSeconds float64) bool {
	const betweenFramesSeconds = 2
	return l.mode != nil && (l.form == 0 || l.form == emission.FT8 || l.drawing ||
		nowSeconds-l.heardSeconds < betweenFramesSeconds)
}
