package ptt

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"time"
)

// replyTimeout bounds every exchange: rigctld answers some errors with silence.
var replyTimeout = 2 * time.Second

// changeoverPause is the wait before a rig is asked again whether it has changed over.
var changeoverPause = 50 * time.Millisecond

// For its cache's lifetime, Hamlib answers "t" with what it was last told, without asking the rig.
// That is 0.5 s up to version 4.5 and 1 s from 4.6, which is assumed of a daemon that will not say.
const usualCacheLifetime, longestCacheLifetime = time.Second, 5 * time.Second

// waitOutCache is replaced in tests.
var waitOutCache = func(since time.Time, lifetime time.Duration) {
	time.Sleep(time.Until(since.Add(lifetime + 50*time.Millisecond)))
}

// hangUpAttempts is how often an exchange is tried on a daemon that hangs up.
const hangUpAttempts = 8

var (
	errHungUp     = errors.New("rigctld hung up")
	errCannotTell = errors.New("the rig cannot report its PTT")
)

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
	data    bool // whether to key from the data input
	conn    net.Conn
	replies *bufio.Reader
	vfo     string // the argument that a daemon started with -o wants
	// keepsQuiet says that the daemon has given no answer when asked about its cache.
	keepsQuiet bool
}

// connected runs an exchange, and runs it again if the daemon hangs up. While it
// sees off one client, rigctld sometimes closes the socket of the next.
func (r *rigctld) connected(exchange func() error) (err error) {
	for range hangUpAttempts {
		if r.conn == nil {
			err = r.connect()
		}
		if r.conn != nil {
			err = exchange()
		}
		if !errors.Is(err, errHungUp) {
			break
		}
		time.Sleep(changeoverPause)
	}
	if err != nil {
		_ = r.close()
	}
	return err
}

func (r *rigctld) connect() error {
	conn, err := net.DialTimeout("tcp", r.address, replyTimeout)
	if err != nil {
		return fmt.Errorf("cannot reach rigctld: %w", err)
	}
	r.conn, r.replies = conn, bufio.NewReader(conn)
	return r.checkVFO()
}

func (r *rigctld) prepare() error { return r.connected(r.checkVFO) }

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
	return r.connected(func() error { return r.setAndConfirm(on) })
}

func (r *rigctld) setAndConfirm(on bool) error {
	state := " 0"
	if on && r.data {
		state = " 3"
	} else if on {
		state = " 1"
	}
	reply, err := r.ask("T" + r.vfo + state)
	if err != nil {
		return err
	}
	if reply != "RPRT 0" {
		return refusal(reply)
	}
	// Keying cannot wait for the cache to expire; dropped makes up for that later.
	if !on {
		if err := r.outlastCache(); err != nil {
			return err
		}
	}
	// A rig may take a moment to change over.
	for range 5 {
		keyed, err := r.keyed()
		if errors.Is(err, errCannotTell) {
			return nil
		}
		if err != nil || keyed == on {
			return err
		}
		time.Sleep(changeoverPause)
	}
	return errors.New("rigctld accepted the command, but the rig did not change over")
}

// outlastCache waits until the daemon will ask the rig again.
func (r *rigctld) outlastCache() error {
	since, lifetime := time.Now(), usualCacheLifetime
	if !r.keepsQuiet {
		reply, err := r.ask(`\get_cache`)
		if err != nil {
			r.keepsQuiet = true
			if err := r.connect(); err != nil {
				return err
			}
		} else if ms, err := strconv.ParseUint(reply, 10, 32); err == nil {
			lifetime = min(time.Duration(ms)*time.Millisecond, longestCacheLifetime)
		}
	}
	waitOutCache(since, lifetime)
	return nil
}

func (r *rigctld) dropped() bool {
	keyed := true
	err := r.connected(func() (err error) {
		keyed, err = r.keyed()
		if errors.Is(err, errCannotTell) {
			keyed, err = true, nil
		}
		return err
	})
	return err == nil && !keyed
}

func (r *rigctld) keyed() (bool, error) {
	reply, err := r.ask("t" + r.vfo)
	if err != nil {
		return false, err
	}
	switch reply {
	case "RPRT -4", "RPRT -11":
		return false, errCannotTell
	case "0", "1", "2", "3":
		return reply != "0", nil
	}
	return false, refusal(reply)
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
		if errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, bufio.ErrBufferFull) {
			return "", fmt.Errorf("no answer from rigctld: %w", err)
		}
		return "", fmt.Errorf("%w: %w", errHungUp, err)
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
