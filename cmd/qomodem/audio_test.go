package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestLoopbackThroughAVirtualCable(t *testing.T) {
	t.Parallel()
	for name, rates := range map[string]string{"48 kHz": "", "44.1 against 48 kHz": "--tx-rate 44100 --rx-rate 48000"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pulse := testkit.StartPulse(t, testkit.Cable{Name: "cable"})
			r := runLoopback(t, pulse.Env("", ""), rates+" --seconds 3 audio: audio:")
			if r.Sent != 5 || r.Received != 5 || r.MERdB < 35 {
				t.Errorf("got %+v", r)
			}
		})
	}
}

func TestWrongDevicesAreExplained(t *testing.T) {
	t.Parallel()
	env := testkit.StartPulse(t, testkit.Cable{Name: "cable1"}, testkit.Cable{Name: "cable2"}).Env("cable1", "cable2")
	r := runLoopback(t, env, "--seconds 1 audio: audio:")
	if r.Received != 0 || !strings.Contains(strings.Join(r.Verdict, " "), "No signal") {
		t.Errorf("across two cables: %+v", r)
	}
	start(t, env, "devices --no-sdr").Expect("cable2")
	for _, name := range []string{"nothing", "cable"} {
		p := start(t, env, "rx audio:"+name)
		wantStatus(t, p, 1)
		if !strings.Contains(p.Output(), "cable1") || !strings.Contains(p.Output(), "cable2") {
			t.Errorf("audio:%s does not list the devices", name)
		}
	}
}

func TestAudioOnTheRightChannelNeedsNoFlag(t *testing.T) {
	t.Parallel()
	env := testkit.StartPulse(t, testkit.Cable{Name: "cable"}, testkit.Cable{Name: "cable2"}).Env("", "")
	rx := startStation(t, env, "--call N0AAA --source audio:cable --sink audio:cable2")
	wantStatus(t, start(t, env, "tx --call N0CALL --channels right --text hello audio:cable"), 0)
	rx.Expect("<N0CALL> hello")
	if !strings.Contains(rx.Output(), "on the right channel") {
		t.Errorf("the choice is not told: %s", rx.Output())
	}
}

func TestTwoStationsChatAndSwapFilesAtOnce(t *testing.T) {
	t.Parallel()
	pulse := testkit.StartPulse(t, testkit.Cable{Name: "ab"}, testkit.Cable{Name: "ba"})
	a := startStation(t, pulse.Env("ab", "ba"), "--call N0AAA --source audio: --sink audio:")
	b := startStation(t, pulse.Env("ba", "ab"), "--call N0BBB --source audio: --sink audio:")
	pathA, dataA := randomFile(t, "a.bin", 5000)
	pathB, dataB := randomFile(t, "b.bin", 5000)
	a.Type("/file " + pathA)
	b.Type("/file " + pathB)
	a.Type("Hello B")
	b.Type("Servus A")
	for _, c := range []struct {
		p          *testkit.Process
		text, name string
		data       []byte
	}{{a, "<N0BBB> Servus A", "b.bin", dataB}, {b, "<N0AAA> Hello B", "a.bin", dataA}} {
		c.p.Expect(filepath.Join("received", c.name))
		saved, err := os.ReadFile(filepath.Join(c.p.Dir(), "received", c.name))
		if err != nil || !bytes.Equal(saved, c.data) || !strings.Contains(c.p.Output(), c.text) {
			t.Errorf("%s or the chat before it did not arrive: %v", c.name, err)
		}
	}
	a.Type("How do I sound?")
	b.Expect("How do I sound?  [hears N0BBB at ")
	a.Type("/quit")
	b.Type("/quit")
	wantStatus(t, a, 0)
	wantStatus(t, b, 0)
}

func awaitPTT(t *testing.T, rig *testkit.Rigctld, keyed bool) {
	t.Helper()
	testkit.Eventually(t, "the PTT to change", func() bool { return rig.Keyed(t) == keyed })
}

func TestPTTDropsHoweverTxEnds(t *testing.T) {
	t.Parallel()
	pulse, rig := testkit.StartPulse(t, testkit.Cable{Name: "cable"}), testkit.StartRigctld(t)
	tx := func(arguments string) *testkit.Process {
		return start(t, pulse.Env("", ""), "tx --ptt rigctld://"+rig.Address+" "+arguments+" audio:")
	}
	refused := tx("--text hello")
	wantStatus(t, refused, 2)
	refused.Expect("call sign")

	rx := start(t, pulse.Env("", ""), "rx audio:")
	p := tx("--call N0CALL --ptt-lead 1000 --text hello")
	awaitPTT(t, rig, true)
	wantStatus(t, p, 0)
	rx.Expect("<N0CALL> hello")
	if rig.Keyed(t) {
		t.Fatal("keyed after the end")
	}

	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		p := tx("--call N0CALL --tone 600")
		awaitPTT(t, rig, true)
		p.Signal(signal)
		wantStatus(t, p, 1)
		if rig.Keyed(t) {
			t.Fatalf("keyed after %v", signal)
		}
	}
	p = tx("--call N0CALL --tone 600")
	awaitPTT(t, rig, true)
	p.Signal(os.Kill)
	awaitPTT(t, rig, false)
}

func TestStationOutlivesItsSoundServer(t *testing.T) {
	t.Parallel()
	pulse, rig := testkit.StartPulse(t, testkit.Cable{Name: "cable"}), testkit.StartRigctld(t)
	p := startStation(t, pulse.Env("", ""), "--call N0CALL --source audio: --sink audio: --ptt rigctld://"+rig.Address)
	p.Type("/tone 600")
	awaitPTT(t, rig, true)
	pulse.Kill()
	p.Expect("Transmission stopped")
	if rig.Keyed(t) {
		t.Fatal("keyed without a sound server")
	}
	p.Expect("Input lost")

	pulse.Restart()
	p.Expect("Input is back")
	p.Type("still here")
	p.Expect("<N0CALL> (echo) still here")

	p.Type("/tone 600")
	awaitPTT(t, rig, true)
	p.Signal(os.Interrupt)
	wantStatus(t, p, 0)
	if rig.Keyed(t) {
		t.Fatal("keyed after Ctrl-C")
	}
}

func TestKISSBothWays(t *testing.T) {
	t.Parallel()
	pulse := testkit.StartPulse(t, testkit.Cable{Name: "ab"}, testkit.Cable{Name: "ba"})
	client := func(sink, source string) *testkit.Kissutil {
		p := startStation(t, pulse.Env(sink, source), "--call N0CALL --source audio: --sink audio: --kiss 0")
		address := strings.TrimSuffix(strings.TrimPrefix(p.Expect("KISS is on 127.0.0.1:"), "KISS is on "), ".")
		k := testkit.StartKissutil(t, address)
		p.Expect("KISS clients connected: 1")
		return k
	}
	a, b := client("ab", "ba"), client("ba", "ab")
	a.Send("N0AAA>APRS:from the first")
	b.Send("N0BBB>APRS,WIDE1-1:from the second")
	b.Expect("N0AAA>APRS:from the first")
	a.Expect("N0BBB>APRS,WIDE1-1:from the second")
}
