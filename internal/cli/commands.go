package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/cli/suggest"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// command is one that the operator can type in a station's session.
type command struct {
	name, arguments, help string
	run                   func(s *session, argument string) error
}

func commands() []command {
	set := func(key string) func(*session, string) error {
		return func(s *session, value string) error { return s.set(key, value) }
	}
	return []command{
		{"file", "PATH", "send a file", func(s *session, path string) error { return s.sendFile(path, 0) }},
		{"picture", "SECONDS PATH", "send a picture, scaled down to fit that air time", (*session).sendPicture},
		{
			"missing", "[CALL]", "ask for the blocks that a KG-STV picture lacks",
			func(s *session, call string) error { return s.send(api.RequestBlocks{From: call}) },
		},
		{
			"repeat", "", "send the blocks of your KG-STV picture that were asked for",
			func(s *session, _ string) error { return s.send(api.RepeatBlocks{}) },
		},
		{"deliver", "CALL PATH", "call a station, send it a file, and wait for its receipt", (*session).deliverFile},
		{"answer", "[true|false]", "show or change whether stations may deliver files here", set("answer")},
		{"cancel", "", "give up the file that is going out", (*session).cancelFile},
		{"stop", "", "stop transmitting at once, end any connection, and drop all that is waiting", (*session).stop},
		{"tone", "[SECONDS]", "send a tuning tone", (*session).sendTone},
		{"pattern", "[SECONDS]", "send the test pattern, for 'qomodem ber'", (*session).sendPattern},
		{
			"find", "", "send a short burst, find its echo, and correct the uplink's frequency",
			func(s *session, _ string) error { return s.send(api.FindUplink{}) },
		},
		{"talk", "", "send the microphone as SSB, until Enter or /talk again", (*session).talk},
		{"mic", "[DB]", "show or change the microphone's gain", set("audio.mic_gain_db")},
		{"compressor", "[true|false]", "show or change whether speech is compressed", set("audio.compressor")},
		{"frequency", "[HZ]", "show or change the downlink frequency of the channel's centre", set("frequency")},
		{"dial", "[HZ]", "the same for the dial, which in USB and LSB is the suppressed carrier", (*session).dial},
		{"up", "[STEPS]", "tune up", func(s *session, steps string) error { return s.step(steps, 1) }},
		{"down", "[STEPS]", "tune down", func(s *session, steps string) error { return s.step(steps, -1) }},
		{"step", "[HZ]", "show or change the tuning step", set("listen.step")},
		{"listen", "[KIND]", "hear the channel as data, usb, lsb, cw or fm", (*session).listen},
		{"volume", "[DB]", "show or change the loudspeaker's volume", set("listen.volume_db")},
		{"filter", "[HZ]", "show or change its filter's width; 0 is the usual", set("listen.width")},
		{"agc", "[slow|fast|off]", "show or change its gain control", set("listen.agc")},
		{"echo", "[DB]", "show or change how loud your own echo is; -60 mutes it", set("listen.echo_db")},
		{"band", "", "list who has been heard, anywhere on the band", (*session).showBand},
		{
			"free", "", "move to a free channel in the digital segment, and send what waited for one",
			(*session).moveToFree,
		},
		{
			"anyway", "", "send what waits, though the channel is in use or meant for other signals",
			(*session).sendAnyway,
		},
		{"mode", "[M]", "show or change the mode to transmit in", set("mode")},
		{"level", "[DB]", "show or change the transmit level", set("transmit.level_db")},
		{"gain", "[DB]", "show or change an SDR's transmit gain", set("transmit.gain_db")},
		{
			"record", "[PATH]", "copy the input to a WAV or SigMF file, or stop that",
			func(s *session, path string) error { return s.station.do(api.Record{Path: typedPath(path)}) },
		},
		{"log", "[CALL SENT RCVD]", "list contacts, or add one; also edit ID FIELD=TEXT, delete ID", (*session).log},
		{"status", "", "show the state of the station", (*session).showStatus},
		{"help", "", "list these commands", func(s *session, _ string) error {
			s.app.logf("%s", commandHelp())
			return nil
		}},
		{"quit", "", "leave, once all that is waiting has gone out", func(s *session, _ string) error {
			s.quitting = true
			return s.endTalk()
		}},
	}
}

func commandHelp() string {
	var help strings.Builder
	for _, c := range commands() {
		fmt.Fprintf(&help, "  %-24s %s\n", "/"+c.name+" "+c.arguments, c.help)
	}
	fmt.Fprintf(&help, "  %-24s %s\n", "//TEXT", "send a message that starts with a slash")
	return help.String()
}

// execute carries out one line of input.
func (s *session) execute(line string) error {
	line = strings.TrimSpace(line)
	if line == "" {
		return nil
	}
	if !strings.HasPrefix(line, "/") || strings.HasPrefix(line, "//") {
		return s.send(api.Chat{Text: strings.TrimPrefix(line, "/")})
	}
	name, argument, _ := strings.Cut(line[1:], " ")
	var names []string
	for _, c := range commands() {
		names = append(names, "/"+c.name)
		if strings.EqualFold(c.name, name) {
			return c.run(s, strings.TrimSpace(argument))
		}
	}
	return fmt.Errorf("there is no command /%s%s; /help lists them", name, suggest.Hint("/"+name, names))
}

// typedPath takes a path as a terminal pastes a dropped file, or as one types it.
func typedPath(text string) string {
	if len(text) >= 2 && text[0] == text[len(text)-1] && (text[0] == '\'' || text[0] == '"') {
		text = text[1 : len(text)-1]
	}
	return settings.ExpandHome(text)
}

func typedSeconds(text, otherwise string) (time.Duration, error) {
	seconds, err := strconv.ParseFloat(cmp.Or(text, otherwise), 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number of seconds", text)
	}
	return positiveSeconds("the length", seconds)
}

func (s *session) sendFile(path string, fit time.Duration) error {
	return s.load(path, fit, func(_ *link.File, parcel *transmit.Parcel, mode *modem.Mode) error {
		if err := s.submit(api.SendFile{Parcel: parcel}); err != nil {
			return s.offerChoice(err)
		}
		length := transmit.AirTime(mode, parcel.Frames(mode))
		s.app.logf("Sending %s, %d bytes, in %.0f s.", parcel.Name(), parcel.Size(), length.Seconds())
		return nil
	})
}

func (s *session) deliverFile(arguments string) error {
	call, path, _ := strings.Cut(arguments, " ")
	return s.load(strings.TrimSpace(path), 0, func(file *link.File, _ *transmit.Parcel, _ *modem.Mode) error {
		return s.send(api.Deliver{To: call, File: file})
	})
}

// load reads a file and packs it for the mode in the background, and then sends it.
func (s *session) load(
	path string, fit time.Duration, send func(*link.File, *transmit.Parcel, *modem.Mode) error,
) error {
	if path == "" {
		return errors.New("name the file to send")
	}
	status := s.station.Status()
	mode, redundancy := status.SendingMode(), status.Settings.Files.Redundancy()
	loaded := make(chan func() error, 1)
	s.loading = loaded
	go func() {
		file, err := transmit.LoadFile(typedPath(path), mode, fit, redundancy)
		var parcel *transmit.Parcel
		if err == nil {
			parcel, err = transmit.Pack(file, mode)
		}
		loaded <- func() error {
			if err != nil {
				return err
			}
			return send(file, parcel, mode)
		}
	}()
	return nil
}

func (s *session) sendPicture(arguments string) error {
	seconds, path, _ := strings.Cut(arguments, " ")
	fit, err := typedSeconds(seconds, "")
	if err != nil {
		return err
	}
	return s.sendFile(strings.TrimSpace(path), fit)
}

func (s *session) stop(string) error {
	s.loading, s.held = nil, nil
	s.station.Stop()
	return nil
}

func (s *session) cancelFile(string) error {
	if sending := s.station.Status().Sending; len(sending) > 0 && s.station.do(api.Cancel{ID: sending[0].ID}) == nil {
		s.app.logf("Gave up %s.", sending[0].Name)
		return nil
	}
	return errors.New("no file is going out")
}

func (s *session) sendTone(seconds string) error {
	length, err := typedSeconds(seconds, "5")
	if err != nil {
		return err
	}
	return s.send(api.Tone{Length: length})
}

func (s *session) sendPattern(seconds string) error {
	length, err := typedSeconds(seconds, "10")
	if err != nil {
		return err
	}
	frames := int(math.Ceil(length.Seconds() / modem.Default().FrameSeconds))
	return s.send(api.Pattern{Labels: modem.DefaultPattern(), Frames: frames})
}

func (s *session) set(key, value string) error {
	if value != "" {
		if err := s.station.do(api.Set{Key: key, Text: value}); err != nil {
			return err
		}
	}
	field, err := new(s.station.Status().Settings).Field(key)
	if err == nil {
		s.app.logf("%s = %s", key, cmp.Or(field.String(), "unset"))
	}
	return err
}

func (s *session) showStatus(string) error {
	status := s.station.Status()
	rx := status.Receive
	s.app.logf("%sSending in %s; %s so far.", prompt(status), status.Mode, countFrames(status.FramesSent))
	if signal := rx.Signal; rx.Locked() {
		s.app.logf("Hearing %s: MER %.1f dB, margin %.1f dB, at %.1f Hz, clock %+.0f ppm.", report.Sender(rx.From),
			signal.MERdB, signal.MarginDB(), signal.OffsetHz, signal.ClockPPM)
	}
	if status.Connection != nil {
		s.app.logf("%s", status.Connection)
	}
	if rx.Trouble.Now != "" {
		s.app.logf("%s", rx.Trouble.Now)
	}
	if b := rx.Beacon; b != nil && b.Locked {
		s.app.logf("Beacon: %.1f dB-Hz; the LNB is %+.3f kHz off, drifting %+.1f Hz/s.", b.BeaconCN0dB, b.ErrorHz/1e3,
			b.DriftHzPerS)
	}
	if level := status.Level; level.Measured {
		s.app.logf("%s", strings.TrimSpace(fmt.Sprintf("The last echo was %+.1f dB to the beacon. %s",
			report.Round(level.OverBeaconDB, 1), level.Holding())))
	}
	if line := status.Uplink.String(); line != "" {
		s.app.logf("%s", line)
	}
	if status.Underruns > 0 {
		s.app.logf("The output has run dry %d times.", status.Underruns)
	}
	if rx.Recording != "" {
		s.app.logf("Recording to %s.", rx.Recording)
	}
	if r := status.Repeats; r.MissingBlocks > 0 {
		s.app.logf("Blocks that the picture from %s lacks: %d. /missing asks for them.", r.From, r.MissingBlocks)
	}
	if r := status.Repeats; r.AskedBlocks > 0 {
		s.app.logf("Blocks of your picture that were asked for: %d. /repeat sends them.", r.AskedBlocks)
	}
	for _, p := range status.Outgoing() {
		s.app.logf("Sent %s, %s.", describeTransfer(p.Transfer), p.Outlook())
	}
	for _, p := range status.Incoming(time.Now()) {
		s.app.logf("Received %s, %s.", describeTransfer(p.Transfer), p.Outlook())
	}
	return nil
}
