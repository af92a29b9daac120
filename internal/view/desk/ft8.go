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
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
)

const (
	// maxDecodes is about six minutes of a busy channel.
	maxDecodes = 500
	// usualFT8DialHz is where stations meet on QO-100. A receiver hears up to ft8ReachHz above its dial.
	usualFT8DialHz, ft8ReachHz = 10489.54e6, 3900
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
	if hears(usualFT8DialHz) {
		return usualFT8DialHz
	}
	if i := slices.IndexFunc(s.Decodes, func(d Decode) bool { return hears(d.DialHz) }); i >= 0 {
		return s.Decodes[i].DialHz
	}
	return math.Round((downlinkHz-modem.AudioCentreHz)/1000) * 1000
}

// ft8Channels returns one sender for each dial and mode in which messages have lately come.
func (s *Snapshot) ft8Channels() (channels []Sender) {
	// A message is listed some time after it began, and the next may come in the slot after next.
	const decodedSeconds, onSeconds = 15, 30
	for _, d := range s.Decodes {
		agoSeconds := max(s.Station.Receive.Seconds-d.Seconds-decodedSeconds, 0)
		if d.Run != s.Run || agoSeconds > onSeconds+lingerSeconds {
			break
		}
		atHz, cn0dB := d.DialHz+modem.AudioCentreHz, d.SNRdB+dsp.DB(reportHz)
		i := slices.IndexFunc(channels, func(c Sender) bool { return c.AtHz == atHz && c.Mode == d.Mode })
		if i >= 0 {
			channels[i].CN0dB = max(channels[i].CN0dB, cn0dB)
		} else if d.DialHz != 0 {
			channels = append(channels, Sender{
				Heard: Heard{Station: logbook.Station{Mode: d.Mode, DownlinkHz: d.DialHz, CN0dB: cn0dB}},
				Role:  FT8Channel, Present: true, On: agoSeconds < onSeconds && s.Station.Listening,
				AgoSeconds: math.Floor(agoSeconds), AtHz: atHz, WidthHz: 2 * modem.AudioCentreHz,
			})
		}
	}
	return channels
}
