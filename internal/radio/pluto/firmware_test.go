package pluto

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"sync"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

var tezuka = plutotest.Config{Firmware: plutotest.TezukaPluto, PowerSave: true, HoldScript: true}

// This is why the FPGA is never asked to divide.
func TestOnlyTheStockFPGADividesAsItsDriverSays(t *testing.T) {
	t.Parallel()
	for firmware, want := range map[plutotest.Firmware]string{
		plutotest.Stock:           "sends 300000 S/s, receives",
		plutotest.TezukaPluto:     "sends 2400000 S/s, is deaf",
		plutotest.TezukaLibreSDR:  "sends 300000 S/s, is deaf",
		plutotest.TezukaPlutoPlus: "refuses",
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, plutotest.Config{Firmware: firmware})
			c, got := b.otherProgram(), "refuses"
			if c.ensure(hertz(clockRate, 2.4e6), hertz(transmitter.rate, 300e3), hertz(receiver.rate, 300e3)) == nil {
				must(t, errors.Join(c.openBuffer(receiver.device, 2, 4), c.command("TIMEOUT 1000")))
				got = fmt.Sprintf("sends %.0f S/s, receives", b.State().TransmitRateHz)
				if errors.Is(c.readBlock(make([]byte, 2*sampleBytes)), timedOut) {
					got = strings.Replace(got, "receives", "is deaf", 1)
				}
			}
			if got != want {
				t.Errorf("it %s", got)
			}
		})
	}
}

func TestAToneKeepsItsPlaceAndLevelOnEveryFirmware(t *testing.T) {
	t.Parallel()
	const toneHz = 20_000
	for _, c := range []struct {
		firmware         plutotest.Firmware
		sourceHz, sinkHz float64
	}{
		{plutotest.TezukaPluto, DefaultRateHz, DefaultRateHz},
		{plutotest.TezukaPlutoPlus, 300e3, 300e3},
		{plutotest.TezukaLibreSDR, 480e3, 480e3},
		{plutotest.Stock, 300e3, 900e3},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			b := newBench(t, plutotest.Config{Firmware: c.firmware, TranslationHz: downlinkHz - uplinkHz})
			source := b.source(Options{RateHz: c.sourceHz, TunedHz: downlinkHz})
			tone := make([]complex64, int(c.sinkHz/20))
			for i := range tone {
				tone[i] = complex64(cmplx.Rect(0.5, 2*math.Pi*toneHz*float64(i)/c.sinkHz))
			}
			sink := b.sink(Options{RateHz: c.sinkHz, TunedHz: uplinkHz, GainDB: new(89.0)})
			amplitude, hz := measure(echoOf(t, sink, tone, source, int(c.sourceHz/20)-2), c.sourceHz)
			if math.Abs(amplitude-0.5) > 0.005 || math.Abs(hz-toneHz) > 5 {
				t.Errorf("heard %.3f at %.0f Hz, want 0.5 at %d Hz", amplitude, hz, toneHz)
			}
		})
	}
}

func TestTheScriptCannotStopTheOscillatorAsABurstStarts(t *testing.T) {
	t.Parallel()
	b := newBench(t, tezuka)
	sink := b.sink(sending)
	b.PollScript()() // It has seen the zeros that proved the pace.
	idle := b.PollScript()
	must(t, sink.StartBurst())
	idle()
	if b.State().TransmitLOOn {
		t.Fatal("the script left the LO on")
	}
	signal := carrier(0.1)
	must(t, errors.Join(sink.Write(append(make([]complex64, len(signal)), signal...)), sink.Drain()))
	if sounding, span := b.onAir(); sounding != len(signal) || span != sounding {
		t.Errorf("radiated %d samples over %d, want %d unbroken", sounding, span, len(signal))
	}
}

func TestLaterOnAStoppedOscillatorEndsTheBurst(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sink := b.sink(sending)
	must(t, sink.StartBurst())
	burst := sink.burst.Load()
	burst.flowed = 2 * ContestedTime
	must(t, b.otherProgram().write(transmitter.powerDown, "1"))
	wantError(t, burst.checkOscillator(), "another program")
}

func TestTheScriptCannotLeaveALoweredPinHigh(t *testing.T) {
	t.Parallel()
	for _, closing := range []bool{false, true} {
		b := newBench(t, tezuka)
		g := b.gpo(b.Address, 0b10)
		b.setPins(g, true, 0b10)
		writeBack := b.PollScript()
		must(t, g.Set(false))
		writeBack()
		if closing {
			must(t, g.Close())
		}
		testkit.Eventually(t, "the pin to drop", func() bool { return b.State().GPO == 0 })
	}
}

func TestTheScriptCannotPassOneRegisterOffAsAnother(t *testing.T) {
	t.Parallel()
	b := newBench(t, tezuka)
	g := b.gpo(b.Address, 0b10)
	b.setPins(g, true, 0b10)
	poll := sync.OnceFunc(func() { b.PollScript()() })
	b.setFault(func(command string) (int, bool) {
		if strings.HasPrefix(command, "READ") {
			poll()
		}
		return 0, false
	})
	if on, err := g.Get(); !on {
		t.Errorf("a raised pin reads as low (%v)", err)
	}
}
