package settings

import (
	"cmp"

	"github.com/qomodem/qomodem/internal/modem"
)

// Listening is a way to hear the tuned channel.
type Listening string

// The ways. Data sounds as USB does, but is tuned by the signal's centre.
const (
	Data Listening = "data"
	USB  Listening = "usb"
	LSB  Listening = "lsb"
	CW   Listening = "cw"
	FM   Listening = "fm"
)

// DialOffsetHz returns how far the frequency that people quote lies above the channel's centre. In a sideband
// that is the suppressed carrier.
func (l Listening) DialOffsetHz() float64 {
	switch l {
	case USB:
		return -modem.AudioCentreHz
	case LSB:
		return modem.AudioCentreHz
	case Data, CW, FM:
	}
	return 0
}

// QuotedHz returns the frequency that people quote for the tuned channel, or 0 if none is set.
func (s Settings) QuotedHz() float64 {
	if s.FrequencyHz == 0 {
		return 0
	}
	return s.FrequencyHz + s.Listen.Listening().DialOffsetHz()
}

// Listen says how the tuned channel sounds in the loudspeaker.
type Listen struct {
	// Mode is a Listening, and AGC is slow, fast or off.
	Mode, AGC string
	// WidthHz is the filter's, or 0 for the mode's usual.
	WidthHz, VolumeDB float64
	// StepHz is that of the wheel and the keys.
	StepHz float64
	// EchoDB lowers the sound while the station's own signal comes back. MutedDB silences it.
	EchoDB float64
}

// MutedDB is the lowest volume, and is silence.
const MutedDB = -60

// Listening returns the way that Mode names.
func (l Listen) Listening() Listening { return cmp.Or(Listening(l.Mode), Data) }

// Audio is the sound that passes between the station and its operator, or another program.
type Audio struct {
	// In is the card that is sent while Talk or a CAT client keys, and Out is given the channel's sound.
	In, Out string
	// MicGainDB and Compressor apply to Talk alone.
	MicGainDB  float64
	Compressor bool
}

func (l *Listen) fields() []Field {
	return []Field{
		{
			Key: "listen.mode", Flag: "listen", Use: Saving, Label: "Listen to", Change: Live,
			Choices: []string{"data", "usb", "lsb", "cw", "fm"},
			Help:    "hear the channel as `KIND`: data, usb, lsb, cw or fm",
			value:   text(&l.Mode, oneOf("data", "usb", "lsb", "cw", "fm")),
		},
		{
			Key: "listen.width", Flag: "filter", Use: Saving, Label: "Filter", Unset: "the usual", Change: Live,
			Help:  "width of the loudspeaker's filter in `HZ` (default: 2700, but 500 in CW and 12000 in FM)",
			value: hertz(50, 16000).unsetAtZero(&l.WidthHz),
		},
		{
			Key: "listen.volume_db", Flag: "volume", Use: Saving, Label: "Volume, dB", Change: Live,
			Help: "the loudspeaker's volume in `DB`, from -60 to 10", value: number(MutedDB, 10).at(&l.VolumeDB),
		},
		{
			Key: "listen.agc", Flag: "agc", Use: Saving, Label: "AGC", Change: Live,
			Choices: []string{"slow", "fast", "off"},
			Help:    "the loudspeaker's gain control, `AGC`: slow, fast or off",
			value:   text(&l.AGC, oneOf("slow", "fast", "off")),
		},
		{
			Key: "listen.step", Flag: "step", Use: Running, Label: "Tuning step", Change: Live,
			Help: "tune in steps of `HZ`", value: hertz(1, 100e3).at(&l.StepHz),
		},
		{
			Key: "listen.echo_db", Flag: "own-echo", Use: Running, Label: "Own echo, dB", Change: Live,
			Help: "hear your own echo at this level in `DB`; -60 mutes it", value: number(MutedDB, 0).at(&l.EchoDB),
		},
	}
}

func (a *Audio) fields() []Field {
	return []Field{
		{
			Key: "audio.in", Flag: "audio-in", Use: Running, Label: "Microphone", Unset: "none",
			Help:  "send this sound `CARD` while Talk or a CAT client keys: audio: or audio:NAME",
			value: text(&a.In, soundCard),
		},
		{
			Key: "audio.out", Flag: "audio-out", Use: Running, Label: "Sound for another program", Unset: "none",
			Help:  "give the channel, as upper sideband, to another program through this sound `CARD`",
			value: text(&a.Out, soundCard),
		},
		{
			Key: "audio.mic_gain_db", Flag: "mic-gain", Use: Running, Label: "Microphone gain, dB", Change: Live,
			Help: "the microphone's gain in `DB`, from -30 to 20", value: number(-30, 20).at(&a.MicGainDB),
		},
		{
			Key: "audio.compressor", Flag: "compressor", Use: Running, Label: "Speech compressor", Change: Live,
			Help: "raise the mean power of speech", value: boolean(&a.Compressor),
		},
	}
}
