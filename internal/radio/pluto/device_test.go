package pluto

import (
	"errors"
	"io"
	"math"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

// checkEcho runs a station's day in small, against the fake or a daemon before it.
func checkEcho(t *testing.T, through func(address string) string) {
	const offsetHz = 20_000
	b := newBench(t, plutotest.Config{TranslationHz: downlinkHz - uplinkHz + offsetHz})
	address := through(b.Address)
	source := openSource(t, address, Options{RateHz: testRateHz, TunedHz: downlinkHz, GainDB: new(40.0)})
	sink := openSink(t, address, Options{TunedHz: uplinkHz, GainDB: new(83.0)})
	b.wantDark("after opening")
	for _, stepHz := range []float64{0, -50_000} {
		must(t, sink.Tune(uplinkHz+stepHz))
		signal := carrier(0.12)
		amplitude, hz := measure(echoOf(t, sink, signal, source, len(signal)), testRateHz)
		b.wantDark("after a burst")
		if math.Abs(amplitude-0.25) > 0.005 || math.Abs(hz-offsetHz-stepHz) > 5 {
			t.Errorf("heard %.3f at %.0f Hz, want 0.25 at %.0f Hz", amplitude, hz, offsetHz+stepHz)
		}
	}
	must(t, errors.Join(sink.Close(), source.Close()))
	b.wantDark("after closing")
	b.wantCalibrations(1)
	if s := b.State(); s.Rewrites != 0 || s.Underruns != 0 || sink.Glitches() != 0 {
		t.Errorf("%d rewrites, %d underruns, %d glitches", s.Rewrites, s.Underruns, sink.Glitches())
	}
}

func TestEcho(t *testing.T) {
	t.Parallel()
	checkEcho(t, func(address string) string { return address })
}

func TestOneSideNeverDisturbsTheOther(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	source := b.source(receiving)
	halts := b.State().Halts
	must(t, b.sink(sending).Close())
	sink := b.sink(sending)
	if s := b.State(); !s.Receiving || s.ReceiveRateHz != testRateHz {
		t.Errorf("reopening the sink left the receiver so: %+v", s)
	}

	signal := carrier(0.6)
	must(t, sink.StartBurst())
	must(t, sink.Write(signal))
	must(t, source.Close())
	b.source(Options{TunedHz: downlinkHz + 1e6})
	must(t, sink.Drain())
	if sounding, span := b.onAir(); sounding != len(signal) || span != sounding {
		t.Errorf("radiated %d samples over %d, want %d unbroken", sounding, span, len(signal))
	}
	b.wantCalibrations(1)
	if s := b.State(); s.Halts != halts || s.Rewrites != 0 {
		t.Errorf("%d more halts and %d rewrites", s.Halts-halts, s.Rewrites)
	}
}

func TestRatesShareOneClock(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ sourceHz, sinkHz, wantSourceHz, wantSinkHz, wantClockHz float64 }{
		{0, 0, 1.2e6, 1.2e6, 1.2e6},
		{520_834, 0, 520_834, 520_834, 520_834},
		{520_833, 0, 520_833, 520_833, 1_041_666},
		{2_083_333, 0, 2_083_333, 2_083_333, 2_083_333},
		{2.4e6, 300e3, 2.4e6, 300e3, 2.4e6},
		{300e3, 2.4e6, 300e3, 2.4e6, 2.4e6},
		{260_417, 0, 260_417, 260_417, 520_834},
		{1.2e6, 500e3, 1.2e6, 0, 1.2e6},
	} {
		b := newBench(t, plutotest.Config{})
		source := b.source(Options{RateHz: c.sourceHz})
		before := b.State()
		if c.wantSinkHz == 0 {
			_, err := OpenSink(b.Address, Options{RateHz: c.sinkHz})
			wantError(t, err, "cannot run at 500000 S/s while the receiver runs at 1200000 S/s")
		} else if sink := b.sink(Options{RateHz: c.sinkHz}); sink.Format().RateHz != c.wantSinkHz {
			t.Errorf("%+v: the sink has %+v", c, sink.Format())
		}
		s := b.State()
		if source.Format().RateHz != c.wantSourceHz ||
			s.ReceiveRateHz != c.wantClockHz || s.TransmitRateHz != c.wantClockHz ||
			before.ReceiveRateHz == c.wantClockHz && s.Halts != before.Halts {
			t.Errorf("%+v: the source has %+v and the Pluto %+v", c, source.Format(), s)
		}
		must(t, source.Close())
	}
}

func TestEachDirectionOpensOnce(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	b.sink(sending)
	if source := b.source(Options{}); source.Format().RateHz != testRateHz {
		t.Errorf("the source runs at %g S/s, not at the sink's rate", source.Format().RateHz)
	}
	_, err := OpenSource(b.Address, receiving)
	wantError(t, err, "receiver is already open")
	_, err = OpenSink(b.Address, sending)
	wantError(t, err, "transmitter is already open")
}

func TestReplug(t *testing.T) {
	t.Parallel()
	for _, first := range []string{"source", "stale sink", "reopened sink"} {
		t.Run(first+" first", func(t *testing.T) {
			t.Parallel()
			b := newBench(t, plutotest.Config{TranslationHz: downlinkHz - uplinkHz})
			source, sink := b.source(receiving), b.sink(sending)
			b.Unplug()
			var err error
			for block := make([]complex64, 4096); err == nil; {
				_, err = source.Read(block)
			}
			wantError(t, err, "pluto://"+b.Address)
			if errors.Is(err, io.EOF) {
				t.Error("the failure passes for the end of a recording")
			}
			b.Replug()
			switch first {
			case "stale sink":
				must(t, errors.Join(sink.StartBurst(), sink.EndBurst()))
			case "reopened sink":
				must(t, sink.Close())
				sink = b.sink(sending)
			}
			must(t, source.Close())
			source = b.source(receiving)
			b.wantDark("after reopening")
			signal := carrier(0.05)
			amplitude, hz := measure(echoOf(t, sink, signal, source, len(signal)), testRateHz)
			if amplitude < 0.49 || math.Abs(hz) > 5 {
				t.Errorf("heard %.3f at %.0f Hz, want 0.5 at 0 Hz", amplitude, hz)
			}
			b.wantCalibrations(2)
		})
	}
}

func TestSourceDarkensAPlutoRepluggedInMidBurst(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sink := b.sink(sending)
	must(t, sink.StartBurst())
	b.Unplug()
	b.Replug()
	b.source(receiving)
	b.wantDark("after the source opened")
	b.wantCalibrations(1)
	wantError(t, sink.Write(carrier(0.01)), "has restarted")
}

func TestLostConnectionNeedsNoCalibration(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sink := b.sink(sending)
	b.Disconnect()
	must(t, sink.StartBurst())
	b.wantCalibrations(1)
}

func TestTakesOverFromAnotherProgram(t *testing.T) {
	t.Parallel()
	for _, fir := range []attribute{firEnabled, firEnabledOnDevice} {
		b := newBench(t, plutotest.Config{FIROnDevice: fir == firEnabledOnDevice})
		other, scale := b.otherProgram(), attribute(transmitter.device+" OUTPUT altvoltage2 scale")
		must(t, other.ensure(number(transmitter.gain, lowestGainDB)))
		must(t, other.loadFIR(fir))
		must(t, other.ensure(number(clockRate, testRateHz), number(transmitter.rate, testRateHz/8), number(scale, 0.5),
			number(receiver.powerDown, 1), number(transmitter.gain, 0), word(duplexMode, "sleep")))
		before := b.State().Calibrations
		b.source(receiving)
		b.sink(sending)
		b.wantCalibrations(before + 1)
		for _, want := range []setting{
			number(fir, 1), number(transmitter.rate, testRateHz), number(scale, 0),
			number(receiver.powerDown, 0), word(duplexMode, "fdd"),
			number(receiver.bandwidth, testRateHz), number(transmitter.bandwidth, testRateHz),
			number(clockRate, testRateHz),
		} {
			if held, err := other.holds(want); !held {
				t.Errorf("%s is not %s (%v)", want.attribute, want.value, err)
			}
		}
	}
}

func TestLeavesThePlutoAsItWasFound(t *testing.T) {
	t.Parallel()
	for firmware, want := range map[plutotest.Firmware]string{
		plutotest.Stock: "auto", plutotest.TezukaPluto: "manual_tx_quad",
	} {
		b := newBench(t, plutotest.Config{Firmware: firmware})
		source, sink := b.source(receiving), b.sink(Options{})
		must(t, errors.Join(source.Close(), sink.Close()))
		testkit.Eventually(t, "all connections to close", func() bool { return b.State().Connections == 0 })
		if held, err := b.otherProgram().holds(word(calibrationMode, want)); !held {
			t.Errorf("the calibration mode is not %s again (%v)", want, err)
		}
	}
}

func TestASleepingChipIsWokenThoughItIsDark(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	must(t, errors.Join(Silence(b.Address), b.otherProgram().ensure(word(duplexMode, "sleep"))))
	_, err := b.source(receiving).Read(make([]complex64, 1))
	must(t, err)
}

// ad9361_calc_rfpll_divder rounds to steps of 80 MHz / 8388593 at the VCO, and the driver keeps
// frequencies halved, so 5,760 MHz can read back 5 Hz off.
func TestAnOscillatorMayReadBackOffByItsStep(t *testing.T) {
	if s := hertz(transmitter.frequency, 5_760_000_001); !s.matches("5759999996") || s.matches("5759999981") {
		t.Error("5 Hz was refused, or 20 Hz allowed")
	}
}
