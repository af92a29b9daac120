//go:build unix

package main

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

const suspended = "suspended or frozen while transmitting"

func TestSuspendingTxTakesItOffTheAirForGood(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGTSTP, syscall.SIGTTOU, syscall.SIGSTOP} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			rig, pluto := testkit.StartFakeRig(t), plutotest.Start(t, plutotest.Config{})
			p := start(t, nil, "tx --call N0CALL --frequency 10489.62M --rate 600k --gain 80 --tone 600 --ptt "+
				rig.Spec+" pluto://"+pluto.Address)
			testkit.Eventually(t, "the PTT", func() bool { return rig.State() != "0" })
			since := time.Now()
			p.SignalGroup(signal)
			testkit.Eventually(t, "it to go off", func() bool { return rig.State() == "0" && pluto.State().Dark() })
			t.Logf("off after %v", time.Since(since))
			// Ctrl-Z stops the process only once it has unkeyed.
			testkit.Eventually(t, "the message", func() bool {
				p.SignalGroup(syscall.SIGCONT)
				return strings.Contains(p.Output(), suspended)
			})
			wantStatus(t, p, 1)
			if rig.Keyings() != 1 || rig.State() != "0" || !pluto.State().Dark() {
				t.Errorf("keyed %d times, and the Pluto is so: %+v", rig.Keyings(), pluto.State())
			}
			if guarded := strings.Contains(p.Output(), "has been unkeyed"); signal == syscall.SIGTSTP && guarded {
				t.Error("Ctrl-Z left it to the guard, which cannot reach every radio")
			}
		})
	}
}

func TestASuspendedStationEndsItsTransmissionAndCanSendAgain(t *testing.T) {
	t.Parallel()
	pluto := plutotest.Start(t, plutotest.Config{})
	name := "pluto://" + pluto.Address
	p := startStation(t, nil, "--call N0CALL --frequency 10489.62M --rate 600k --tx-gain 80"+
		" --sink "+name+" --ptt "+name+"/gpo1")
	keyed := func() bool { return pluto.State().GPO != 0 }
	p.Type("/tone 600")
	testkit.Eventually(t, "the tone", keyed)
	p.SignalGroup(syscall.SIGSTOP)
	awaitDark(t, pluto)
	p.SignalGroup(syscall.SIGCONT)
	p.Expect(suspended)
	awaitDark(t, pluto)
	p.Type("/tone 600")
	testkit.Eventually(t, "the second tone", keyed)
}
