package ptt

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"go.bug.st/serial"

	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/radio/ptt/method"
	"github.com/qomodem/qomodem/internal/testkit"
)

func mustOpen(t *testing.T, spec string) Switch {
	t.Helper()
	s, err := Open(spec, 0)
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestSpecs(t *testing.T) {
	for spec, want := range map[string]string{
		"": "", "none": "", "rts:/dev/ttyUSB0": "/dev/ttyUSB0", "dtr:COM3": "COM3",
		"rigctld://shack": "shack:4532", "rigctld://[::1]:99": "[::1]:99", "rigctld://shack/data": "shack:4532",
		"pluto://dish/gpo0,GPO3": "dish:30431",
	} {
		if got, err := method.Parse(spec); err != nil || got.Address != want {
			t.Errorf("%q gave %+v, %v", spec, got, err)
		}
	}
	for _, spec := range []string{
		"vox", "rts:", "rigctld", "rigctld://", "rigctld://a:0", "rigctld://a:70000", "rigctld://a/b",
		"pluto://a", "pluto://a/gpo4", "pluto:///gpo0", "none:x",
	} {
		if _, err := method.Parse(spec); err == nil {
			t.Errorf("accepted %q", spec)
		}
	}
}

// noteCacheWaits collects the waits for Hamlib's cache, in place of waiting.
func noteCacheWaits(t *testing.T) (lifetimes *[]time.Duration) {
	wait, lifetimes := waitOutCache, new([]time.Duration)
	t.Cleanup(func() { waitOutCache = wait })
	waitOutCache = func(_ time.Time, lifetime time.Duration) { *lifetimes = append(*lifetimes, lifetime) }
	return lifetimes
}

func TestRealRigctldSaysHowLongItsCacheLasts(t *testing.T) {
	lifetimes := noteCacheWaits(t)
	r := &rigctld{address: testkit.StartRigctld(t).Address}
	must(t, r.prepare())
	_, err := r.ask(`\set_cache 700`)
	must(t, errors.Join(err, r.set(false), r.close()))
	if fmt.Sprint(*lifetimes) != "[700ms]" {
		t.Errorf("waited for %v", *lifetimes)
	}
}

func TestRealRigctld(t *testing.T) {
	rig := testkit.StartRigctld(t)
	ours, bystander := mustOpen(t, "rigctld://"+rig.Address), mustOpen(t, "rigctld://"+rig.Address)
	for i, step := range []struct {
		do    func() error
		keyed bool
	}{
		{ours.Key, true},
		{ours.Unkey, false},
		{ours.Key, true},
		{bystander.Unkey, true},
		{bystander.Close, true},
		{ours.Close, false},
	} {
		if err := step.do(); err != nil || rig.Keyed(t) != step.keyed {
			t.Fatalf("step %d: %v, or keyed is not %v", i, err, step.keyed)
		}
	}
	if ours.Key() == nil {
		t.Error("keyed after Close")
	}
}

// fakeRig is a rigctld started with -o. It obeys every command, but answers the
// first of each in faults as given there; "" is silence.
type fakeRig struct {
	mu     sync.Mutex
	faults map[string]string
	sets   string // the states it was given, in order
}

func (f *fakeRig) reply(command string) string {
	f.mu.Lock()
	defer f.mu.Unlock()
	reply := "RPRT -1\n"
	if state, ok := strings.CutPrefix(command, "T currVFO "); ok {
		f.sets, reply = f.sets+state, "RPRT 0\n"
	}
	switch command {
	case `\chk_vfo`:
		reply = "1\n"
	case "t currVFO":
		reply = f.sets[len(f.sets)-1:] + "\n"
	}
	if fault, ok := f.faults[command]; ok {
		delete(f.faults, command)
		return fault
	}
	return reply
}

func (f *fakeRig) serve(listener net.Listener) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		go func() {
			for lines := bufio.NewScanner(conn); lines.Scan(); {
				fmt.Fprint(conn, f.reply(lines.Text()))
			}
			_ = conn.Close()
		}()
	}
}

func TestFaultyRigctld(t *testing.T) {
	defer func(d time.Duration) { replyTimeout = d }(replyTimeout)
	replyTimeout = 500 * time.Millisecond
	noteCacheWaits(t)
	for _, c := range []struct{ command, reply, keyError, sets string }{
		{"T currVFO 1", "", "no answer", "10"},
		{"T currVFO 1", "RPRT -9\n", "refused", "10"},
		{"t currVFO", "RPRT -5\n", "did not answer", "10"},
		{"t currVFO", "RPRT -11\n", "", "10"},
		{`\get_cache`, "", "", "10"},
		{"T currVFO 0", "", "", "100"},
		{"T currVFO 0", "RPRT 1\n", "", "100"},
	} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		rig := &fakeRig{faults: map[string]string{c.command: c.reply}}
		go rig.serve(listener)
		s := mustOpen(t, "rigctld://"+listener.Addr().String())
		if err = s.Key(); err == nil {
			must(t, s.Unkey())
		}
		rig.mu.Lock()
		if (err == nil) != (c.keyError == "") || !strings.Contains(fmt.Sprint(err), c.keyError) || rig.sets != c.sets {
			t.Errorf("%q: Key gave %v, and the rig saw %s", c, err, rig.sets)
		}
		rig.mu.Unlock()
		must(t, errors.Join(s.Close(), listener.Close()))
	}
}

type fakePort struct {
	serial.Port
	lines serial.ModemOutputBits
}

func (p *fakePort) SetRTS(on bool) error { p.lines.RTS = on; return nil }
func (p *fakePort) SetDTR(on bool) error { p.lines.DTR = on; return nil }
func (p *fakePort) Close() error         { return nil }

func TestSerialLines(t *testing.T) {
	defer func() { openPort = serial.Open }()
	for kind, want := range map[string]serial.ModemOutputBits{"rts": {RTS: true}, "dtr": {DTR: true}} {
		port := new(fakePort)
		openPort = func(_ string, mode *serial.Mode) (serial.Port, error) {
			port.lines = *mode.InitialStatusBits
			return port, nil
		}
		s := mustOpen(t, kind+":"+t.TempDir()+"/port")
		opened := port.lines
		must(t, s.Key())
		keyed := port.lines
		must(t, s.Close())
		if low := (serial.ModemOutputBits{}); opened != low || keyed != want || port.lines != low {
			t.Errorf("%s: opened %+v, keyed %+v, closed %+v", kind, opened, keyed, port.lines)
		}
	}
}

func TestADaemonThatHangsUpIsAskedAgain(t *testing.T) {
	t.Parallel()
	for answers := range 3 {
		rig := testkit.StartFakeRig(t)
		rig.HangUp(3, answers)
		s := mustOpen(t, rig.Spec+"/data")
		must(t, s.Key())
		if rig.State() != "3" {
			t.Errorf("hanging up after %d answers: the PTT is %s, want 3 for the data input", answers, rig.State())
		}
	}
}

func TestTheCacheHidesNeitherADroppedNorAStuckPTT(t *testing.T) {
	t.Parallel()
	rig := testkit.StartFakeRig(t)
	rig.SetCache(time.Second) // as from Hamlib 4.6
	s := mustOpen(t, rig.Spec)
	must(t, errors.Join(s.Key(), s.Check()))
	rig.Drop()
	testkit.Eventually(t, "the drop to show", func() bool { return errors.Is(s.Check(), ErrUnkeyed) })

	must(t, s.Key())
	rig.Stick("RPRT 0")
	if err := s.Unkey(); err == nil {
		t.Error("a rig that stayed keyed was taken for off")
	}
	rig.Stick("")
	must(t, s.Unkey())
	if rig.State() != "0" {
		t.Error("still keyed")
	}
}

// On Windows a guard inherits no port, and nor has this process.
func TestAGuardWithoutASharedPortOpensItToLowerTheLine(t *testing.T) {
	defer func() { openPort = serial.Open }()
	port := &fakePort{lines: serial.ModemOutputBits{RTS: true}}
	openPort = func(string, *serial.Mode) (serial.Port, error) { return port, nil }
	if err := forceUnkey(method.Method{Kind: method.RTS, Address: "COM3"}); err != nil || port.lines.RTS {
		t.Errorf("RTS is still high: %v", err)
	}
}

func TestAPinThatTheFirmwareLowersAtTheStartIsRaisedAgain(t *testing.T) {
	t.Parallel()
	pluto := plutotest.Start(t, plutotest.Config{Firmware: plutotest.TezukaPluto, HoldScript: true})
	s := mustOpen(t, "pluto://"+pluto.Address+"/gpo0")
	must(t, s.Key())
	line := s.(*keyer).line.(*gpoLine)
	for _, c := range []struct {
		keyedAgo time.Duration
		want     error
		pins     uint8
	}{{-time.Minute, nil, 1}, {time.Minute, ErrUnkeyed, 0}} {
		line.setAt = time.Now().Add(-c.keyedAgo)
		pluto.PollScript()()
		if err := s.Check(); !errors.Is(err, c.want) || pluto.State().GPO != c.pins {
			t.Errorf("%+v: %v, and the pins are %b", c, err, pluto.State().GPO)
		}
	}
}
