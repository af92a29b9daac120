package testkit

import (
	"bufio"
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
	"time"
)

// hamlibCache is how long Hamlib 4.5 answers "t" without asking the rig.
const hamlibCache = 500 * time.Millisecond

// FakeRig is a rigctld on loopback whose rig can misbehave. Like the real one, it
// leaves the rig keyed when a client goes, and reads the PTT through a cache that
// setting it fills.
type FakeRig struct {
	// Spec is the value of --ptt for it.
	Spec string

	mu          sync.Mutex
	state       string // of the rig: 0, or how it was keyed
	cached      string
	cachedAt    time.Time
	cacheLife   time.Duration
	keyings     int
	unkeyReply  string
	hangUps     int
	hangUpAfter int
}

// StartFakeRig runs the daemon until the test ends.
func StartFakeRig(tb testing.TB) *FakeRig {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = listener.Close() })
	f := &FakeRig{Spec: "rigctld://" + listener.Addr().String(), state: "0", cacheLife: hamlibCache}
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go f.serve(conn)
		}
	}()
	return f
}

func (f *FakeRig) serve(conn net.Conn) {
	defer conn.Close() //nolint:errcheck // The client has gone, or is being dropped.
	for lines, served := bufio.NewScanner(conn), 0; lines.Scan(); served++ {
		reply := f.reply(lines.Text(), served)
		if reply == "" {
			return
		}
		fmt.Fprintln(conn, reply)
	}
}

func (f *FakeRig) reply(command string, served int) string {
	f.mu.Lock()
	defer f.mu.Unlock()
	state, sets := strings.CutPrefix(command, "T ")
	switch {
	case f.hangUps > 0 && served >= f.hangUpAfter:
		f.hangUps--
		return ""
	case command == "t":
		if time.Since(f.cachedAt) > f.cacheLife {
			f.cached, f.cachedAt = f.state, time.Now()
		}
		return f.cached
	case command == `\get_cache`:
		return fmt.Sprint(f.cacheLife.Milliseconds())
	case !sets:
		return "0"
	case state == "0" && f.unkeyReply != "":
		if f.unkeyReply == "RPRT 0" {
			f.cached, f.cachedAt = state, time.Now()
		}
		return f.unkeyReply
	case state != "0":
		f.keyings++
	}
	f.state, f.cached, f.cachedAt = state, state, time.Now()
	return "RPRT 0"
}

func (f *FakeRig) locked(act func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	act()
}

// State returns "0", or the argument that the rig was keyed with.
func (f *FakeRig) State() (state string) {
	f.locked(func() { state = f.state })
	return state
}

// Keyings returns how often the rig has been keyed.
func (f *FakeRig) Keyings() (n int) {
	f.locked(func() { n = f.keyings })
	return n
}

// Stick makes the rig stay keyed, and the daemon give this reply to "T 0". An empty
// one ends that.
func (f *FakeRig) Stick(reply string) { f.locked(func() { f.unkeyReply = reply }) }

// SetCache sets how long the daemon answers without asking the rig.
func (f *FakeRig) SetCache(lifetime time.Duration) { f.locked(func() { f.cacheLife = lifetime }) }

// Drop unkeys the rig behind the daemon's back.
func (f *FakeRig) Drop() { f.locked(func() { f.state = "0" }) }

// HangUp drops the next few clients, each once it has had so many answers.
func (f *FakeRig) HangUp(clients, answers int) {
	f.locked(func() { f.hangUps, f.hangUpAfter = clients, answers })
}
