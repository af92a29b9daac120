package ptt

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"
)

// replyTimeout bounds every exchange: rigctld answers some errors with silence.
var replyTimeout = 2 * time.Second

// changeoverPause is the wait before a rig is asked again whether it has changed over.
var changeoverPause = 50 * time.Millisecond

// reasons explains the commoner of Hamlib's failure replies.
var reasons = map[string]string{
	"RPRT -1":  "invalid parameter; is the PTT type set (rigctld -P)?",
	"RPRT -5":  "the rig did not answer",
	"RPRT -6":  "input/output error",
	"RPRT -9":  "the rig refused",
	"RPRT -11": "not available; is the PTT type set (rigctld -P)?",
	"RPRT -20": "the rig is switched off",
}

// rigctld is a client of Hamlib's daemon. It drops the connection after any
// failure, so that a late reply is never taken for the next one.
type rigctld struct {
	address string
	conn    net.Conn
	replies *bufio.Reader
	vfo     string // the argument that a daemon started with -o wants
}

func (r *rigctld) prepare() error {
	if r.conn != nil && r.checkVFO() == nil {
		return nil
	}
	conn, err := net.DialTimeout("tcp", r.address, replyTimeout)
	if err != nil {
		return fmt.Errorf("cannot reach rigctld: %w", err)
	}
	r.conn, r.replies = conn, bufio.NewReader(conn)
	return r.checkVFO()
}

func (r *rigctld) checkVFO() error {
	reply, err := r.ask(`\chk_vfo`)
	r.vfo = ""
	// Some versions put a label before the digit.
	if strings.HasSuffix(reply, "1") && !strings.HasPrefix(reply, "RPRT") {
		r.vfo = " currVFO"
	}
	return err
}

func (r *rigctld) set(on bool) error {
	if r.conn == nil {
		if err := r.prepare(); err != nil {
			return err
		}
	}
	err := r.setAndConfirm(on)
	if err != nil {
		_ = r.close()
	}
	return err
}

func (r *rigctld) setAndConfirm(on bool) error {
	state := " 0"
	if on {
		state = " 1"
	}
	reply, err := r.ask("T" + r.vfo + state)
	if err != nil {
		return err
	}
	if reply != "RPRT 0" {
		return refusal(reply)
	}
	// A rig may take a moment to change over.
	for range 5 {
		if reply, err = r.ask("t" + r.vfo); err != nil {
			return err
		}
		switch reply {
		case "RPRT -4", "RPRT -11": // this rig cannot tell
			return nil
		case "0", "1", "2", "3":
			if on == (reply != "0") {
				return nil
			}
		default:
			return refusal(reply)
		}
		time.Sleep(changeoverPause)
	}
	return errors.New("rigctld accepted the command, but the rig did not change over")
}

func refusal(reply string) error {
	if reason, ok := reasons[reply]; ok {
		return fmt.Errorf("rigctld answered %q: %s", reply, reason)
	}
	return fmt.Errorf("rigctld answered %.40q", reply)
}

func (r *rigctld) ask(command string) (string, error) {
	_ = r.conn.SetDeadline(time.Now().Add(replyTimeout)) // if this fails, so does the write
	var reply []byte
	_, err := fmt.Fprintln(r.conn, command)
	if err == nil {
		reply, err = r.replies.ReadSlice('\n')
	}
	if err != nil {
		_ = r.close()
		return "", fmt.Errorf("no answer from rigctld: %w", err)
	}
	return strings.TrimSpace(string(reply)), nil
}

func (r *rigctld) close() error {
	conn := r.conn
	if conn == nil {
		return nil
	}
	r.conn = nil
	return conn.Close()
}
