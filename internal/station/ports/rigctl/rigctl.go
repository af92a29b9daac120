// Package rigctl answers for a rig as Hamlib's rigctld would, to programs that use Hamlib's "NET rigctl".
package rigctl

import (
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/qomodem/qomodem/internal/dsp/ssb"
	"github.com/qomodem/qomodem/internal/port"
	"github.com/qomodem/qomodem/internal/station/ports/rig"
)

// writeTimeout drops a client whose socket has filled up with replies, within the second in which it must be unkeyed.
const writeTimeout = 500 * time.Millisecond

const (
	replyOK       = "RPRT 0\n"
	replyBadValue = "RPRT -1\n"
	replyRefused  = "RPRT -9\n"
	replyNoSuch   = "RPRT -11\n"
)

// Listen serves on PORT of the loopback interface, or on HOST:PORT.
func Listen(address string, r *rig.Rig) (*port.Listener, error) {
	listener, err := port.Listen(address, rig.MaxClients)
	if err != nil {
		return nil, err
	}
	listener.Serve(func(conn net.Conn) { converse(conn, impatient{conn}, r) })
	return listener, nil
}

type impatient struct{ conn net.Conn }

func (i impatient) Write(reply []byte) (int, error) {
	_ = i.conn.SetWriteDeadline(time.Now().Add(writeTimeout)) // If that fails, so does the write.
	return i.conn.Write(reply)
}

func converse(in io.Reader, out io.Writer, r *rig.Rig) {
	s := session{client: r.Join("CAT")}
	defer s.client.Leave()
	port.AnswerLines(in, out, func(words []string) (reply string, more bool) {
		if words[0] == "q" || words[0] == "Q" {
			return replyOK, false
		}
		return s.answer(words[0], words[1:]), true
	})
}

type session struct {
	client *rig.Client
	// selected is the dial that f and F mean. Hamlib selects B only to read or set it, so that retunes nothing.
	selected rig.VFO
}

func (s *session) answer(command string, args []string) string {
	if reply, ok := fixedReplies[command]; ok {
		return reply
	}
	if reply := s.get(command); reply != "" {
		return reply
	}
	if len(args) == 0 {
		return s.set(command, "")
	}
	return s.set(command, args[0])
}

var fixedReplies = map[string]string{
	`\chk_vfo`: "0\n", `\get_powerstat`: "1\n", `\dump_state`: description(),
	// Hamlib needs both lines: without the first it never sets a mode, and without the second it stalls.
	`\get_lock_mode`: "0\n" + replyOK,
}

// get returns "" for a command that is no query.
func (s *session) get(command string) string {
	switch command {
	case "f", `\get_freq`:
		return fmt.Sprintf("%.0f\n", s.client.State().DialsHz[s.selected])
	case "i", `\get_split_freq`:
		return fmt.Sprintf("%.0f\n", s.client.State().DialsHz[rig.B])
	case "m", `\get_mode`, "x", `\get_split_mode`:
		return fmt.Sprintf("%s\n%d\n", choose(s.client.State().Data, "PKTUSB", "USB"), ssb.WidthHz)
	case "v", `\get_vfo`:
		return choose(s.selected == rig.B, "VFOB\n", "VFOA\n")
	case "s", `\get_split_vfo`:
		return choose(s.client.State().Split, "1\nVFOB\n", "0\nVFOA\n")
	case "t", `\get_ptt`:
		return choose(s.client.State().Keyed, "1\n", "0\n")
	}
	return ""
}

func (s *session) set(command, value string) string {
	switch command {
	case "F", `\set_freq`:
		return s.tune(s.selected, value)
	case "I", `\set_split_freq`:
		return s.tune(rig.B, value)
	case "M", `\set_mode`, "X", `\set_split_mode`:
		if value == "USB" || value == "PKTUSB" {
			s.client.SetData(value == "PKTUSB")
			return replyOK
		}
	case "V", `\set_vfo`:
		if vfo, ok := map[string]rig.VFO{
			"VFOA": rig.A, "Main": rig.A, "VFOB": rig.B, "Sub": rig.B, "currVFO": s.selected,
		}[value]; ok {
			s.selected = vfo
			return replyOK
		}
	case "S", `\set_split_vfo`:
		if value == "0" || value == "1" {
			return outcome(s.client.SetSplit(value == "1"))
		}
	case "T", `\set_ptt`:
		if value == "0" {
			s.client.Unkey()
			return replyOK
		}
		if slices.Contains([]string{"1", "2", "3"}, value) {
			return outcome(s.client.Key(false))
		}
	default:
		return replyNoSuch
	}
	return replyBadValue
}

func (s *session) tune(vfo rig.VFO, value string) string {
	hz, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return replyBadValue
	}
	return outcome(s.client.Tune(vfo, hz))
}

func outcome(err error) string {
	if errors.Is(err, rig.ErrOutOfBand) {
		return replyBadValue
	}
	return choose(err == nil, replyOK, replyRefused)
}

func choose(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}

// description is the rig's capabilities, in version 1 of the form that Hamlib's netrigctl.c reads.
func description() string {
	const modes = "0x804" // USB and PKTUSB
	// A band has its edges, modes, least and most mW, VFOs and antennas. A row of zeros ends each list.
	bands := func(powers string) string {
		const row = "%.0f %.0f " + modes + " %s 0x3 0x0\n"
		return fmt.Sprintf(row, rig.LowestUplinkHz, rig.HighestUplinkHz, powers) +
			fmt.Sprintf(row, rig.LowestDownlinkHz, rig.HighestDownlinkHz, powers) + "0 0 0 0 0 0 0\n"
	}
	return "1\n2\n0\n" + // The version, the model and the region.
		bands("-1 -1") + bands("1 1000") + // To receive, and to transmit.
		fmt.Sprintf("%s 1\n0 0\n%[1]s %d\n0 0\n", modes, ssb.WidthHz) + // Tuning steps, and filters.
		"0\n0\n0\n0\n0\n0\n" + // No RIT, XIT, IF shift, announcements, preamplifier or attenuator.
		"0x0\n0x0\n0x0\n0x0\n0x0\n0x0\n" + // No functions, levels or parameters.
		// JTDX's split needs set_vfo, and with a targetable VFO it would read dial A in place of B.
		"vfo_ops=0x0\nptt_type=0x1\ntargetable_vfo=0x0\nhas_set_vfo=1\nhas_get_vfo=1\nhas_set_freq=1\nhas_get_freq=1\n" +
		"done\n"
}
