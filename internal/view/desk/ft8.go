package desk

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
)

const (
	// maxDecodes is about six minutes of a busy channel.
	maxDecodes = 500
	// ft8ReachHz is how far above its dial a receiver hears.
	ft8ReachHz = 3900
	// reportHz is the bandwidth in which FT8's operators state the noise.
	reportHz = 2500
)

// Decode is a message in FT8 or FT4, made safe to show.
type Decode struct {
	// Time is zero if it is unknown. Seconds is the place in the input at which the message began.
	Time       time.Time
	Seconds    float64
	Mode, Text string
	// SNRdB is in 2500 Hz.
	SNRdB float64
	// OffsetHz is its lowest tone above DialHz, which is 0 unless the frequency on the air is known.
	OffsetHz, DialHz float64
	// Elsewhere marks one that did not come on the tuned channel.
	Elsewhere bool
	// Run is that of the station which heard it.
	Run       int
	recording string
}

// When returns the time of day, or else the place in the recording.
func (d Decode) When() string {
	if d.Time.IsZero() {
		return fmt.Sprintf("+%d:%02d", int(d.Seconds)/60, int(d.Seconds)%60)
	}
	return d.Time.UTC().Round(time.Second).Format(time.TimeOnly)
}

// IsCQ reports whether it calls anyone who will answer.
func (d Decode) IsCQ() bool {
	return strings.HasPrefix(d.Text, "CQ ") || strings.HasPrefix(d.Text, "QRZ ")
}

// Names reports whether a call sign is a word of it.
func (d Decode) Names(call string) bool { return logbook.Message{Text: d.Text}.Names(call) }

func (s *state) addDecode(frame event.Frame) {
	d := Decode{
		Time: frame.Time, Seconds: frame.StartSeconds, Mode: frame.Mode.Name, Text: safetext.Line(frame.Text),
		SNRdB: frame.CN0dB - dsp.DB(reportHz), OffsetHz: frame.FreqHz, Elsewhere: logbook.Scanned(frame.Channel),
		Run: s.nextRun, recording: s.recordingName,
	}
	if frame.DownlinkHz != 0 {
		d.DialHz = s.view.ft8DialHz(frame.DownlinkHz)
		d.OffsetHz = frame.DownlinkHz - d.DialHz
	}
	// A part that is played again brings nothing new, nor does the scanner's hearing of a channel that was tuned.
	isRepeat := func(old Decode) bool {
		return old.Text == d.Text && math.Abs(old.Seconds-d.Seconds) < 1 && old.recording == d.recording &&
			(old.Run == d.Run || d.recording != "")
	}
	s.view.Decodes = prepended(slices.DeleteFunc(slices.Clone(s.view.Decodes), isRepeat), d, maxDecodes)
	s.nextSerial()
}

// ft8DialHz returns the dial under a signal on the air. No message tells it, so away from the usual one it is that of
// earlier messages, or else a round one.
func (s *Snapshot) ft8DialHz(downlinkHz float64) float64 {
	hears := func(dialHz float64) bool { return downlinkHz > dialHz && downlinkHz < dialHz+ft8ReachHz }
	if hears(qo100.FT8DialHz) {
		return qo100.FT8DialHz
	}
	if i := slices.IndexFunc(s.Decodes, func(d Decode) bool { return hears(d.DialHz) }); i >= 0 {
		return s.Decodes[i].DialHz
	}
	return math.Round((downlinkHz-modem.AudioCentreHz)/1000) * 1000
}
