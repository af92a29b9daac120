package settings

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/ptt/method"
)

const (
	maxFrequencyHz = 300e9
	// maxUplinkErrorHz is 100 ppm at 2.4 GHz, four times what a Pluto's crystal may be off.
	maxUplinkErrorHz = 240e3
	// PlutoOverUSB is offered in menus. Nothing connects to it unless it is chosen.
	PlutoOverUSB = "pluto://192.168.2.1"
)

// Fields returns every setting, in the order of the file and the form.
func (s *Settings) Fields() []Field {
	rx, tx := &s.Receive, &s.Transmit
	return slices.Concat([]Field{
		{
			Key: "call", Flag: "call", Use: Keying | Naming | Watching, Label: "Call sign", Unset: "needed on a radio",
			Help: "your call sign `CALL`, sent in every transmission", value: text(&s.Call, link.ParseCall),
		},
		{
			Key: "locator", Flag: "locator", Use: Keying | Tracking, Label: "Locator", Unset: "such as JO00AA",
			Help: "your Maidenhead `LOCATOR`, " + sentWithDetails, value: text(&s.Locator, link.ParseLocator),
		},
		{
			Key: "name", Flag: "name", Use: Keying, Label: "Name", Unset: "none",
			Help: "your `NAME`, " + sentWithDetails, value: text(&s.Name, protocols.FitName),
		},
		{
			Key: "position", Flag: "position", Use: Tracking, Label: "Position", Unset: "the middle of the locator",
			Change: Retunes,
			Help:   "the station's place as `LAT,LON[,METRES]`, with north and east positive", value: text(&s.Position, position),
		},
		{
			Key: "mode", Flag: "mode", Use: Keying, Label: "Mode", Change: Live,
			Help:  "transmit in mode `M`; auto or auto-rig lets a station choose by its echo",
			value: text(&s.Mode, transmitMode),
		},
		{
			Key: "frequency", Flag: "frequency", Use: Dial, Label: "Downlink", Unset: "such as 10489.62 MHz",
			Change: Retunes,
			Help:   "centre of the signal on the downlink, in `HZ`, as in 10489.62M",
			value:  downlink.unsetAtZero(&s.FrequencyHz),
		},
		{
			Key: "auto_margin_db", Flag: "margin", Use: Running, Label: "Auto mode's margin, dB", Change: Live,
			Help: "with mode auto, keep this margin in `DB`", value: number(0, 20).at(&s.AutoMarginDB),
		},
		{
			Key: "kiss", Flag: "kiss", Use: Saving, Label: "KISS port", Unset: "off; usually 8001",
			Help: "serve KISS on this `PORT` of the loopback interface, or on HOST:PORT", value: text(&s.KISS, nil),
		},
		{
			Key: "kiss_echo", Flag: "kiss-echo", Use: Running, Label: "KISS gets its own echo",
			Help: "give KISS clients the station's own packets when they come back", value: boolean(&s.KISSEcho),
		},
		{
			Key: "kiss_timestamps", Flag: "kiss-timestamps", Use: Saving, Label: "KISS gets timestamps",
			Help:  "on the KISS port, send each frame's time before it, as gr-satellites does",
			value: boolean(&s.KISSTimestamps),
		},
		{
			Key: "kiss_wait", Flag: "kiss-wait", Use: Saving, Label: "KISS waits for a client",
			Help:  "hold a recording, or the frames of a live input, until the first KISS client connects",
			value: boolean(&s.KISSWait),
		},
		{
			Key: "tnc", Flag: "tnc", Use: Running, Label: "TNC port, as VARA", Unset: "off; usually 8300",
			Help:  "serve VARA's host interface on this `PORT` of the loopback interface, and data on the next",
			value: port.unsetAtZero(&s.TNCPort),
		},
		{
			Key: "tci", Flag: "tci", Use: Running, Label: "TCI port", Unset: "off; usually 40001",
			Help:  "be a TCI radio, with its audio, on this `PORT` of the loopback interface, or on HOST:PORT",
			value: text(&s.TCI, nil),
		},
		{
			Key: "cat", Flag: "cat", Use: Running, Label: "CAT port, as rigctld", Unset: "off; usually 4532",
			Help:  "answer as rigctld on this `PORT` of the loopback interface, or on HOST:PORT",
			value: text(&s.CAT, nil),
		},
		{
			Key: "web", Flag: "web", Use: Showing, Label: "Web page's port", Unset: "off; such as 8080",
			Help:  "serve a read-only web page on this `PORT` of the loopback interface, or on HOST:PORT",
			value: text(&s.Web, nil),
		},
		{
			Key: "answer", Flag: "answer", Use: Running, Label: "Answer calls with files", Change: Live,
			Help: "transmit, unasked, to take a file from a station that calls this one; " +
				"on QO-100, an unattended station needs AMSAT-DL's permission",
			value: boolean(&s.Answer),
		},
		{
			Key: "files.save_dir", Flag: "save-dir", Use: Saving, Label: "Save folder",
			Help: "save received files in folder `DIR`", value: text(&s.Files.SaveDir, notEmpty),
		},
		{
			Key: "files.disk_cap_mb", Flag: "disk-cap", Use: Saving, Label: "Folder's limit, MB",
			Help: "let the save folder grow to `MB` megabytes", value: number(1, 1e9).at(&s.Files.DiskCapMB),
		},
		{
			Key: "files.redundancy_percent", Flag: "redundancy", Use: Sending, Label: "Parity in files, %",
			Change: Live,
			Help:   "add this `PERCENT` of parity to a file that is sent",
			value:  number(0, 100).at(&s.Files.RedundancyPercent),
		},
		{
			Key: "receive.source", Flag: "source", Label: "Device", Unset: "none",
			Choices: []string{PlutoOverUSB, "rtltcp://localhost:1234", "udp://localhost:7355"},
			Help:    "the `SOURCE` to listen to", value: text(&rx.Name, nil),
		},
		{
			Key: "receive.centre", Flag: "freq", Use: Input, Label: "Signal centre", Unset: "automatic",
			Change: Retunes,
			Help:   "search within 1 kHz of this centre in `HZ` (default: the whole input)",
			value:  hertz(-50e6, 50e6).optional(&rx.CentreHz),
		},
	}, rx.fields("receive.", Input, "automatic", Restarts), []Field{
		{
			Key: "receive.mode", Flag: "mode", Use: Decoding, Label: "Mode to receive", Change: Retunes,
			Help: "decode only mode `M`, or find it out with any " +
				"(default: all of qomodem's own; a station also hears " + foreignModes + ")",
			value: text(&rx.Mode, receiveMode),
		},
		{
			Key: "receive.satellite", Flag: "satellite", Use: Naming, Label: "Satellite", Change: Retunes,
			Help:  "decode the downlinks of the satellite with this `NAME` or NORAD number, and tune an SDR to it",
			value: text(&rx.Satellite, nil),
		},
		{
			Key: "receive.lnb_offset", Flag: "lnb-offset", Use: Tuning, Label: "LNB oscillator",
			Unset: "none; usually 9750 MHz",
			Help:  "oscillator of the LNB in `HZ`, as in 9750M",
			value: lnbHz.unsetAtZero(&rx.ConverterHz),
		},
		{
			Key: "receive.beacon_lock", Flag: "beacon-lock", Use: Tuning, Label: "Beacon lock",
			Help:  "with an SDR on QO-100, take out the LNB's error by the middle beacon",
			value: boolean(&rx.BeaconLock),
		},
		{
			Key: "receive.scan", Flag: "scan", Use: Running, Label: "Scan the band",
			Help:  "with an SDR, also decode every other " + protocols.Names("and") + " station in view",
			value: boolean(&rx.Scan),
		},
		{
			Key: "receive.doppler", Flag: "doppler", Use: Tuning, Label: "Gpredict port", Unset: "off; usually 4532",
			Help:  "with an SDR, take Doppler tuning from Gpredict on this `PORT`, usually 4532",
			value: text(&rx.Doppler, nil),
		},
		{
			Key: "receive.ppm", Flag: "ppm", Use: Tuning, Label: "rtl_tcp error, ppm",
			Help: "with rtl_tcp, the error of the dongle's crystal in `PPM`", value: number(-1000, 1000).at(&rx.PPM),
		},
		{
			Key: "receive.bias_tee", Flag: "bias-tee", Use: Tuning, Label: "rtl_tcp bias tee",
			Help: "with rtl_tcp, put the dongle's bias voltage on its antenna port", value: boolean(&rx.BiasTee),
		},
		{
			Key: "receive.monitor", Flag: "monitor", Use: Saving, Label: "Loudspeaker", Unset: "the default output",
			Help:  "play the tuned channel through this sound `CARD`: audio: or audio:NAME",
			value: text(&rx.Monitor, soundCard),
		},
		{
			Key: "transmit.sink", Flag: "sink", Label: "Device", Unset: "none",
			Choices: []string{PlutoOverUSB},
			Help:    "the `SINK` to transmit into", value: text(&tx.Name, nil),
		},
		{
			Key: "transmit.centre", Flag: "freq", Use: Output, Label: "Signal centre", Unset: "1500 Hz in audio",
			Help:  "centre of the signal in `HZ` (default: 1500 in audio, 0 in I/Q)",
			value: hertz(-50e6, 50e6).optional(&tx.CentreHz),
		},
	}, tx.fields("transmit.", Output, "low", Live), []Field{
		{
			Key: "transmit.upconverter_offset", Flag: "upconverter-offset", Use: Keying, Label: "Upconverter adds",
			Unset: "nothing",
			Help:  "what the upconverter adds, in `HZ`",
			value: converterHz.unsetAtZero(&tx.ConverterHz),
		},
		{
			Key: "transmit.uplink_error", Flag: "uplink-error", Use: Keying, Label: "Uplink error",
			Unset: "set by Find uplink",
			Help:  "how many `HZ` too high the SDR transmits, as a station's /find measures it",
			value: hertz(-maxUplinkErrorHz, maxUplinkErrorHz).optional(&tx.UplinkErrorHz),
		},
		{
			Key: "transmit.hold_uplink", Flag: "hold-uplink", Use: Running, Label: "Hold it by the echo",
			Help: "once the uplink's error is known, follow its drift by the echo", value: boolean(&tx.HoldUplink),
		},
		{
			Key: "transmit.level_db", Flag: "level", Use: Keying, Label: "Level, dB", Change: Live,
			Help: "level of the signal in `DB`, from -60 to 0", value: number(-60, 0).at(&tx.LevelDB),
		},
		{
			Key: "transmit.hold_level", Flag: "hold-level", Use: Running, Label: "Hold it to the beacon", Change: Live,
			Help: "lower the level when the echo is stronger than the beacon", value: boolean(&tx.HoldLevel),
		},
		{
			Key: "transmit.low_peak", Flag: "low-peak", Use: Keying, Label: "Low peaks",
			Help:  "keep the peak level, and raise the mean power by 3 to 4 dB; for an amplifier that is at its limit",
			value: boolean(&tx.LowPeak),
		},
		{
			Key: "transmit.ptt", Flag: "ptt", Use: Keying, Label: "PTT", Unset: "none",
			Choices: []string{
				"none", "rigctld://localhost:4532", "rigctld://localhost:4532/data", PlutoOverUSB + "/gpo0",
				"rts:/dev/ttyUSB0", "dtr:/dev/ttyUSB0",
			},
			Help: "key by `METHOD`: " + method.Forms, value: text(&tx.PTT, tx.ptt),
		},
		{
			Key: "transmit.lead_ms", Flag: "ptt-lead", Use: Keying, Label: "PTT lead, ms",
			Help:  "wait `MS` milliseconds between keying and the signal",
			value: number(0, 5000).duration(&tx.Lead, time.Millisecond),
		},
		{
			Key: "transmit.tail_ms", Flag: "ptt-tail", Use: Keying, Label: "PTT tail, ms",
			Help:  "wait `MS` milliseconds between the signal and unkeying",
			value: number(0, 5000).duration(&tx.Tail, time.Millisecond),
		},
		{
			Key: "transmit.limit_s", Flag: "time-limit", Use: Keying, Label: "Time limit, s",
			Help:  "end any live transmission after this many `SECONDS`",
			value: number(1, 86400).duration(&tx.Limit, time.Second),
		},
	}, s.Listen.fields(), s.Audio.fields(), s.orbitFields())
}

func (s *Stream) fields(prefix string, use Use, unsetGain string, gainChange Change) []Field {
	channels := []string{"auto", "iq", "left", "right"}
	return []Field{
		{
			Key: prefix + "rate", Flag: "rate", Use: use, Label: "Sample rate", Unset: "automatic",
			Help:  "sample rate in `HZ`, where the stream does not give it",
			value: sampleRateHz.unsetAtZero(&s.RateHz),
		},
		{
			Key: prefix + "channels", Flag: "channels", Use: use, Label: "Channels", Unset: "auto",
			Choices: channels,
			Help:    "`USE` of two channels: iq, left, right or auto", value: text(&s.Channels, oneOf(channels...)),
		},
		{
			Key: prefix + "format", Flag: "format", Use: use, Label: "Sample type", Unset: "automatic",
			Help:  "sample `TYPE`, in place of a file's extension: wav, cf32, cs16, cu8, s16, ...",
			value: text(&s.Format, nil),
		},
		{
			Key: prefix + "gain_db", Flag: "gain", Use: use, Label: "SDR gain, dB", Unset: unsetGain,
			Change: gainChange,
			Help:   "gain of an SDR in `DB`", value: number(-100, 150).optional(&s.GainDB),
		},
		{
			Key: prefix + "antenna", Flag: "antenna", Use: use, Label: "SDR antenna", Unset: "the first",
			Help: "antenna port of an SDR, by `NAME`", value: text(&s.Antenna, nil),
		},
	}
}

func notEmpty(s string) (string, error) {
	if s == "" {
		return "", errors.New("it cannot be empty")
	}
	return s, nil
}

func soundCard(name string) (string, error) {
	if name != "" && radio.KindOf(name) != radio.Audio {
		return "", fmt.Errorf("%q is not a sound card: write audio: or audio:NAME", name)
	}
	return name, nil
}

func pttMethod(s string) (string, error) {
	_, err := method.Parse(s)
	return s, err
}

func transmitMode(name string) (string, error) {
	if lower := strings.ToLower(name); modem.LadderNamed(lower) != nil {
		return lower, nil
	}
	mode, err := modem.ByName(name)
	if err != nil {
		return "", err
	}
	if !mode.CanSend() && name != "" {
		return "", fmt.Errorf("%s can only be received", name)
	}
	return notEmpty(mode.Name)
}

func receiveMode(name string) (string, error) {
	mode, err := modem.ByName(name)
	if err != nil {
		return "", err
	}
	return mode.Name, nil
}
