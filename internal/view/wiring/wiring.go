// Package wiring lists the usual ways to connect a station, and the settings that each needs.
package wiring

import (
	"maps"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
)

// Wiring is one way to connect a station.
type Wiring struct {
	Name, Help string
	// Profile is the name that is offered for a new profile.
	Profile string
	// Presets are where its settings start, by key. Asked are those that the guide shows.
	Presets map[string]string
	Asked   []string
	// more are the other settings of the input and the output that bear on it.
	more []string
}

const usualDownlink, usualLNB = "10489.62M", "9750M"

var (
	// calls are the settings of the station itself that need a transmitter.
	calls    = []string{"tnc", "answer", "audio.in", "audio.mic_gain_db", "audio.compressor"}
	sdrInput = []string{"receive.rate", "receive.gain_db", "receive.beacon_lock", "receive.doppler", "receive.monitor"}
	keying   = append([]string{
		"transmit.ptt", "transmit.low_peak", "transmit.lead_ms", "transmit.tail_ms", "transmit.limit_s",
	}, calls...)
	cards = []string{"receive.channels", "receive.centre", "receive.monitor", "transmit.channels", "transmit.centre"}
)

// The wirings. Other shows every setting.
var (
	Pluto = &Wiring{
		Name: "ADALM-Pluto", Profile: "Pluto",
		Help: "The Pluto receives from the LNB and transmits into the amplifier. Its transmit gain runs from 0 to 89: start low.",
		Presets: map[string]string{
			"receive.source": "pluto://192.168.2.1", "transmit.sink": "pluto://192.168.2.1",
			"frequency": usualDownlink, "receive.lnb_offset": usualLNB, "transmit.gain_db": "40",
		},
		Asked: []string{"receive.source", "transmit.sink", "frequency", "receive.lnb_offset", "transmit.gain_db", "transmit.ptt"},
		more:  slices.Concat(sdrInput, keying, []string{"transmit.uplink_error", "transmit.hold_uplink"}),
	}
	RTLSDR = &Wiring{
		Name: "RTL-SDR with an LNB", Profile: "RTL-SDR",
		Help:    "This only receives. Start rtl_tcp first, and power the LNB through a bias tee of its own.",
		Presets: map[string]string{"receive.source": "rtltcp://localhost:1234", "frequency": usualDownlink, "receive.lnb_offset": usualLNB},
		Asked:   []string{"receive.source", "frequency", "receive.lnb_offset"},
		more:    slices.Concat(sdrInput, []string{"receive.ppm", "receive.bias_tee"}),
	}
	Program = &Wiring{
		Name: "SDR program", Profile: "SDR program",
		Help:    "Another program runs the radio, in upper sideband with a 2700 Hz filter. A virtual cable carries its audio.",
		Presets: map[string]string{"receive.source": "audio:", "transmit.sink": "audio:"},
		Asked:   []string{"receive.source", "transmit.sink", "transmit.ptt"},
		more:    slices.Concat(cards, keying, []string{"receive.rate", "receive.format"}),
	}
	Rig = &Wiring{
		Name: "SSB rig", Profile: "SSB rig",
		Help: "A sound card is wired to the rig's data input and output. Start rigctld first, and set the dial 1500 Hz low.",
		Presets: map[string]string{
			"receive.source": "audio:", "transmit.sink": "audio:", "transmit.ptt": "rigctld://localhost:4532/data",
			"frequency": usualDownlink, "mode": modem.AutoRig,
		},
		Asked: []string{"receive.source", "transmit.sink", "frequency", "transmit.ptt"},
		more:  slices.Concat(cards, keying),
	}
	Other = &Wiring{
		Name: "Something else", Profile: "My radio",
		Help: "For a LimeSDR, a HackRF, or one radio to receive and another to transmit. You choose the devices under Settings.",
	}
)

// All returns the wirings, Other last.
func All() []*Wiring { return []*Wiring{Pluto, RTLSDR, Program, Rig, Other} }

// Named returns a wiring, or for any other name the one that some settings suggest.
func Named(name string, s settings.Settings) *Wiring {
	if i := slices.IndexFunc(All(), func(w *Wiring) bool { return w.Name == name }); i >= 0 {
		return All()[i]
	}
	switch kind := radio.KindOf(s.Receive.Name); {
	case kind == radio.Pluto:
		return Pluto
	case kind == radio.RTLTCP && s.Transmit.Name == "":
		return RTLSDR
	case kind == radio.Audio && s.FixedMode().Ladder == modem.AutoRig:
		return Rig
	case kind == radio.Audio || kind == radio.UDP:
		return Program
	}
	return Other
}

// Shows reports whether a form should have a row for a setting. One that has been
// changed is never hidden, since it still has its effect.
func (w *Wiring) Shows(field settings.Field) bool {
	usual, _ := new(settings.Default()).Field(field.Key)
	return w == Other || !ofStream(field.Key) && !slices.Contains(calls, field.Key) || field.String() != usual.String() ||
		slices.Contains(w.Asked, field.Key) || slices.Contains(w.more, field.Key)
}

func ofStream(key string) bool {
	return strings.HasPrefix(key, "receive.") || strings.HasPrefix(key, "transmit.")
}

// Start returns the values of a new profile. It takes over only the downlink from the settings in use.
func (w *Wiring) Start(s settings.Settings) map[string]string {
	values := map[string]string{}
	maps.Copy(values, w.Presets)
	if _, ok := values["frequency"]; ok && s.FrequencyHz != 0 {
		values["frequency"] = settings.FormatHz(s.FrequencyHz)
	}
	return values
}
