package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/testkit"
)

// plutoTranslationHz takes the uplink through the transponder and an LNB.
const plutoTranslationHz = qo100.TranslationHz - 9750e6

func plutoFlags(p *plutotest.Pluto) string {
	name := "pluto://" + p.Address
	return "--call N0CALL --frequency 10489.62M --lnb-offset 9750M --rate 600k --tx-gain 80" +
		" --source " + name + " --sink " + name + " --ptt " + name + "/gpo1 "
}

func awaitDark(t *testing.T, p *plutotest.Pluto) {
	t.Helper()
	testkit.Eventually(t, "the Pluto to go dark", func() bool { return p.State().Dark() && p.State().GPO == 0 })
}

func TestAPlutoIsCalibratedOnceAndComesBackAfterAReplug(t *testing.T) {
	pluto := plutotest.Start(t, plutotest.Config{
		Firmware: plutotest.TezukaPluto, PowerSave: true, TranslationHz: plutoTranslationHz, WaitForClient: true,
	})
	p := startStation(t, nil, plutoFlags(pluto)+channelOnly)
	chat := func(text string) {
		t.Helper()
		p.Type(text)
		p.Expect("(echo) " + text)
		awaitDark(t, pluto)
	}
	awaitDark(t, pluto)
	before := pluto.State()
	chat("first")
	chat("second")
	s := pluto.State()
	if s.Calibrations != 1 || s.CalibrationGainDB != plutotest.LowestGainDB || s.Halts != before.Halts {
		t.Errorf("%+v", s)
	}

	pluto.Unplug()
	p.Expect("Input lost")
	pluto.Replug()
	p.Expect("Input is back")
	awaitDark(t, pluto)
	chat("third")
	p.Type("/quit")
	wantStatus(t, p, 0)
	awaitDark(t, pluto)
}

func TestAPlutoGoesDarkOnEveryWayOut(t *testing.T) {
	t.Parallel()
	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		pluto := plutotest.Start(t, plutotest.Config{})
		p := startStation(t, nil, plutoFlags(pluto)+channelOnly)
		p.Type("/tone 60")
		testkit.Eventually(t, "the tone", func() bool {
			s := pluto.State()
			return s.TransmitLOOn && s.TransmitGainDB == 80 && s.GPO == 1<<1
		})
		p.Signal(signal)
		awaitDark(t, pluto)
	}
}

func TestAFrozenLinkToAKeyedPlutoIsReported(t *testing.T) {
	t.Parallel()
	pluto := plutotest.Start(t, plutotest.Config{})
	p := startStation(t, nil, plutoFlags(pluto)+channelOnly)
	p.Type("/tone 600")
	testkit.Eventually(t, "the tone", func() bool { return pluto.State().GPO != 0 })
	since := time.Now()
	pluto.Freeze(true)
	warning := p.Expect("MAY STILL BE KEYED")
	t.Logf("after %v: %s", time.Since(since), warning)
	pluto.Freeze(false)
	p.Expect("The transmitter is off now")
	awaitDark(t, pluto)
}

func TestAPlutosErrorIsFoundAndStored(t *testing.T) {
	const errorHz = -37_500
	// The station puts its receiver 25 kHz from the beacon, on the side of the signal.
	sky, err := transponder.New(transponder.Config{
		RateHz: 480e3, BeaconHz: 25e3, ErrorHz: 9e3, UplinkCN0dB: 60, UplinkPower: modem.Amplitude * modem.Amplitude,
		Busy: true,
	})
	if err != nil {
		t.Fatal(err)
	}
	pluto := plutotest.Start(t, plutotest.Config{
		TranslationHz: plutoTranslationHz + errorHz, WaitForClient: true,
		Channel: func(sent []complex64) []complex64 { return sky.Process(nil, sent) },
	})
	config := filepath.Join(t.TempDir(), "settings.toml")
	if err := new(settings.Default()).Save(config); err != nil {
		t.Fatal(err)
	}
	p := startStation(t, nil, plutoFlags(pluto)+"--rate 480k --config "+config)
	p.Expect("Beacon locked")
	p.Type("/find")
	p.Type("on frequency")
	p.Expect("(echo) on frequency")
	s, err := settings.Load(config)
	if err != nil || s.Transmit.UplinkErrorHz == nil || math.Abs(*s.Transmit.UplinkErrorHz-errorHz) > 5 {
		t.Errorf("stored %v; %v", s.Transmit.UplinkErrorHz, err)
	}
}

func TestTxFailsWhenAnotherProgramUnkeysTheRig(t *testing.T) {
	t.Parallel()
	rig, pluto := testkit.StartFakeRig(t), plutotest.Start(t, plutotest.Config{})
	p := start(t, nil, "tx --call N0CALL --frequency 10489.62M --rate 600k --tone 600 --ptt "+
		rig.Spec+" pluto://"+pluto.Address)
	testkit.Eventually(t, "the PTT", func() bool { return rig.State() != "0" })
	rig.Drop()
	wantStatus(t, p, 1)
	if !strings.Contains(p.Output(), "unkeyed it") || !pluto.State().Dark() {
		t.Errorf("%+v", pluto.State())
	}
}
