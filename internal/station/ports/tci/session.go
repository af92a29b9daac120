package tci

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/coder/websocket"

	"github.com/qomodem/qomodem/internal/station/ports/rig"
)

// maxCommands of one message are obeyed, and the rest are ignored.
const maxCommands = 64

// session is the protocol for one client.
type session struct {
	client *rig.Client
	// write is safe for concurrent use.
	write func(websocket.MessageType, []byte)

	// mu keeps answers and news in order. told is the state as the client knows it.
	mu   sync.Mutex
	told rig.State

	// format is replaced, and never changed in place.
	format atomic.Pointer[format]
	// owed counts the requests for audio that have had no answer.
	owed atomic.Int64
}

func newSession(client *rig.Client, write func(websocket.MessageType, []byte)) *session {
	s := &session{client: client, write: write}
	s.format.Store(new(usualFormat))
	return s
}

// say sends each command in a message of its own, and in lower case, as WSJT-X needs.
func (s *session) say(commands ...string) {
	for _, command := range commands {
		s.write(websocket.MessageText, []byte(command+";"))
	}
}

// control is a part of the state: a name with any indices, and its value.
type control struct{ name, value string }

func (c control) String() string { return c.name + "," + c.value }

func controls(s rig.State) []control {
	hertz := func(vfo rig.VFO) string { return strconv.FormatFloat(s.DialsHz[vfo], 'f', 0, 64) }
	mode := "usb"
	if s.Data {
		mode = "digu"
	}
	return []control{
		{"dds:0", hertz(rig.A)},
		{"vfo:0,0", hertz(rig.A)},
		{"vfo:0,1", hertz(rig.B)},
		{"modulation:0", mode},
		{"rx_enable:0", "true"},
		{"tx_enable:0", strconv.FormatBool(s.CanTransmit)},
		{"split_enable:0", strconv.FormatBool(s.Split)},
		{"trx:0", strconv.FormatBool(s.Keyed)},
		{"drive:0", strconv.Itoa(s.DrivePercent)},
	}
}

func (s *session) greet() {
	s.told = s.client.State()
	// Under any other protocol's name, WSJT-X falls back to the commands of an older version.
	s.say("protocol:ExpertSDR3,1.9", "device:qomodem", fmt.Sprint("receive_only:", !s.told.CanTransmit), "trx_count:1",
		"channels_count:2", fmt.Sprintf("vfo_limits:%.0f,%.0f", rig.LowestUplinkHz, rig.HighestDownlinkHz),
		"if_limits:-24000,24000", "modulations_list:usb,digu", fmt.Sprint("audio_samplerate:", usualFormat.rateHz))
	for _, c := range controls(s.told) {
		s.say(c.String())
	}
	s.say("start", "ready") // JTDX crashes without the first.
}

func (s *session) tellChanges(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.client.Changed():
			s.mu.Lock()
			s.tell("")
			s.mu.Unlock()
		}
	}
}

// tell sends what has changed, and the control that was asked for even if it has not. It needs mu.
func (s *session) tell(asked string) {
	state := s.client.State()
	if s.told.Mine && !state.Mine && state.Keyed {
		s.say("trx:0,false") // Another has keyed already, but this client must know that it no longer is.
	}
	before := controls(s.told)
	for i, c := range controls(state) {
		if c != before[i] || c.name == asked {
			s.say(c.String())
		}
	}
	s.told = state
}

// take obeys a message. What it does not know, it ignores.
func (s *session) take(kind websocket.MessageType, message []byte) {
	if kind == websocket.MessageBinary {
		s.takeAudio(message)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	commands := strings.SplitN(string(message), ";", maxCommands+1)
	for _, command := range commands[:len(commands)-1] { // The last has no semicolon.
		name, list, _ := strings.Cut(strings.ToLower(command), ":")
		var args arguments
		for i, arg := range strings.SplitN(list, ",", len(args)) {
			args[i] = strings.TrimSpace(arg)
		}
		s.obey(strings.TrimSpace(name), args)
	}
}

// arguments are those of a command, with "" for any that it lacks. Without its value, a command is a query.
type arguments [4]string

func (s *session) obey(name string, args arguments) {
	switch {
	case name == "start":
		s.say("start")
	case strings.HasPrefix(name, "audio_"):
		s.setFormat(name, args[0])
	case name == "split_enable" && args[0] != "0" && args[1] == "", name == "drive" && args[0] != "0" && args[1] == "":
		s.set(name, arguments{"0", args[0]}) // Older versions name no receiver.
	case args[0] == "0":
		s.set(name, args)
	}
}

// set answers with the state that results. So a refusal is the value as it was, and the operator is told why.
func (s *session) set(name string, args arguments) {
	asked, value := name+":0", args[1]
	switch name {
	case "vfo":
		vfo, known := map[string]rig.VFO{"0": rig.A, "1": rig.B}[args[1]]
		hz, err := strconv.ParseFloat(args[2], 64)
		if known && err == nil {
			_ = s.client.Tune(vfo, hz)
		}
		asked += "," + args[1]
	case "modulation":
		if value == "usb" || value == "digu" {
			s.client.SetData(value == "digu")
		}
	case "split_enable":
		if value == "true" || value == "false" {
			_ = s.client.SetSplit(value == "true")
		}
	case "drive":
		if percent, err := strconv.Atoi(value); err == nil {
			s.client.SetDrive(percent)
		}
	case "trx":
		if value == "true" || value == "false" {
			s.key(value == "true", args[2])
			return
		}
	}
	s.tell(asked)
}

// key answers whether this client is transmitting, which is not the rig's state while another is.
func (s *session) key(on bool, source string) {
	if !on {
		s.client.Unkey()
	} else {
		if !s.told.Mine {
			s.owed.Store(0)
		}
		// A client that names no source means TCI if it takes its sound that way.
		_ = s.client.Key(source == "tci" || source == "" && s.format.Load().started)
	}
	state := s.client.State()
	s.told.Keyed, s.told.Mine = state.Keyed, state.Mine
	s.say(fmt.Sprint("trx:0,", state.Mine))
}
