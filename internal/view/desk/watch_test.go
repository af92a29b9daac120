package desk

import (
	"bytes"
	"cmp"
	"errors"
	"net"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/testkit"
)

func settingsFile(t *testing.T) []byte {
	t.Helper()
	data, err := os.ReadFile("settings.toml")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestAWatchNeverTransmitsAndGivesTheRadioBack(t *testing.T) {
	device := "pluto://" + plutotest.Start(t, plutotest.Config{}).Address
	d := newDesk(t, "call=N0CALL", "frequency=10489.62", "receive.lnb_offset=9750M", "receive.beacon_lock=false",
		"receive.source="+device, "receive.rate=480k", "transmit.sink="+device, "transmit.rate=480k",
		"position=52,5", "orbits.elements=elements.csv")
	writeElements(t, simulated.DemoElements(time.Now().Add(-time.Minute)))
	saved := settingsFile(t)
	if err := cmp.Or(d.Devices.UseRadio(), d.Sending.Tone()); err != nil {
		t.Fatal(err)
	}
	for _, begin := range []func() error{d.Watch.Begin, d.Watch.Simulate} {
		if err := begin(); !errors.Is(err, answer.ErrOnAir) || !d.Snapshot().Station.Busy {
			t.Fatalf("during a transmission: %v", err)
		}
	}
	d.Stop()
	testkit.Eventually(t, "silence", func() bool { return !d.Snapshot().Station.Busy })
	if err := d.Watch.Begin(); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the pass", func() bool { return strings.Contains(new(d.Snapshot()).Diagnosis(), "receiving ISS") })
	for i, err := range []error{
		d.Sending.Chat("CQ"), d.Sending.Tone(), d.Sending.FindUplink(), d.Sending.Talk(), d.Devices.TestCable(),
	} {
		if !errors.Is(err, errWatchSends) {
			t.Errorf("sending %d: %v", i, err)
		}
	}
	if running, _ := d.store.current(); do(running, api.TestPTT{}) == nil || running.Status().CanTransmit {
		t.Error("the station has a transmitter")
	}
	for i, err := range []error{d.Tuning.TuneTo(145.9e6), d.Tuning.ChooseSatellite(Satellite{Name: "ISS"})} {
		if !errors.Is(err, errWatchTunes) {
			t.Errorf("tuning %d: %v", i, err)
		}
	}
	err := d.Watch.End()
	if s := d.Snapshot(); err != nil || s.Watching || s.Source != Radio || !s.Station.CanTransmit ||
		s.Station.Receive.DialHz != 10489.62e6 {
		t.Errorf("it came back on %v Hz, with %v", s.Station.Receive.DialHz, err)
	}
	if err := d.Close(); err != nil || !bytes.Equal(settingsFile(t), saved) {
		t.Errorf("the settings are now %s, with %v", settingsFile(t), err)
	}
}

func TestAWatchThatCannotStartLeavesTheStation(t *testing.T) {
	emptyCache(t)
	d := newDesk(t, "receive.source=gone.sigmf-data", "position=52,5")
	if err := d.Simulation.Start(); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"elements", "gone"} {
		if err, s := d.Watch.Begin(), d.Snapshot(); err == nil || !strings.Contains(err.Error(), want) ||
			s.Source != Simulator || s.Watching {
			t.Errorf("source %d, with %v", s.Source, err)
		}
		writeElements(t, simulated.DemoElements(time.Now()))
		if err := d.Orbits.UseFile("elements.csv"); err != nil {
			t.Fatal(err)
		}
	}
}

func TestASimulatedPassReachesNothingReal(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close() //nolint:errcheck // Nothing was written.
	var calls atomic.Int32
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			calls.Add(1)
			_ = conn.Close()
		}
	}()
	address := listener.Addr().String()
	d := newDesk(t, "call=N0CALL", "position=-33,-70", "watch.rotator="+address, "watch.sids=http://"+address)
	saved := settingsFile(t)
	if err := d.Watch.Simulate(); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the pass", func() bool { return len(d.Snapshot().Watch.Coming) > 0 })
	if s := d.Snapshot(); s.Watch.Rotator != nil || s.Active.Watch.SiDS != "" || !s.Station.Receive.Format.Simulated {
		t.Errorf("it runs with %+v", s.Active.Watch)
	}
	if err := d.Close(); err != nil || !bytes.Equal(settingsFile(t), saved) || calls.Load() != 0 {
		t.Errorf("%d calls, and the settings are %s, with %v", calls.Load(), settingsFile(t), err)
	}
}
