package pluto

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

var (
	writeGain      = "WRITE " + string(transmitter.gain)
	writePowerDown = "WRITE " + string(transmitter.powerDown)
)

func TestBurstTouchesOnlyOscillatorAndGain(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sink := b.sink(sending)
	b.takeCommands()
	must(t, errors.Join(sink.Tune(uplinkHz), sink.StartBurst(), sink.EndBurst(), sink.EndBurst()))
	want := []string{
		"OPEN " + transmitter.device + " 30000 00000003", "WRITEBUF " + transmitter.device + " 120000",
		writePowerDown + " 0", writeGain + " 0", writeGain + " -89.75", writePowerDown + " 1",
	}
	if got := b.takeCommands("WRITE", "OPEN"); !slices.Equal(got, want) {
		t.Errorf("sent\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestTransmitGain(t *testing.T) {
	t.Parallel()
	for gainDB, want := range map[*float64]float64{nil: plutotest.LowestGainDB, new(0.0): 0, new(50.3): 50.25} {
		b := newBench(t, plutotest.Config{})
		must(t, b.sink(Options{RateHz: testRateHz, TunedHz: uplinkHz, GainDB: gainDB}).StartBurst())
		if s := b.State(); s.TransmitGainDB != want || !s.TransmitLOOn || s.TransmitLOHz != uplinkHz {
			t.Errorf("for %g dB, the Pluto is so: %+v", want, s)
		}
	}
}

func TestGainChangesAtOnceInABurstAndNeverBetween(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sink := b.sink(sending)
	wantGain := func(wantDB float64) {
		t.Helper()
		if s := b.State(); s.TransmitGainDB != wantDB || !s.TransmitLOOn {
			t.Errorf("want %g dB, but the Pluto is so: %+v", wantDB, s)
		}
	}
	must(t, sink.SetGain(60))
	b.wantDark("between bursts")
	must(t, sink.StartBurst())
	wantGain(60)
	must(t, sink.SetGain(54.3))
	wantGain(54.25)
	wantError(t, sink.SetGain(90), "outside")
	b.answer(writeGain, -int(invalid))
	wantError(t, sink.SetGain(70), "refused")
	b.setFault(nil)
	must(t, errors.Join(sink.EndBurst(), sink.StartBurst()))
	wantGain(54.25)
	must(t, Silence(b.Address))
	wantError(t, sink.SetGain(70), "another program")
	b.wantDark("after another program silenced it")
}

func TestWriteNeedsABurst(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sink := b.sink(sending)
	check := func(when string, want error) {
		t.Helper()
		if write, drain := sink.Write(carrier(0.01)), sink.Drain(); !errors.Is(write, want) || !errors.Is(drain, want) {
			t.Errorf("%s, Write gave %v and Drain %v", when, write, drain)
		}
		b.wantDark(when)
	}
	check("before a burst", ErrNoBurst)
	sendBurst(t, sink, nil)
	check("after a burst", ErrNoBurst)
	must(t, errors.Join(sink.Close(), sink.Close()))
	if start, tune := sink.StartBurst(), sink.Tune(uplinkHz); !errors.Is(start, radio.ErrClosed) ||
		!errors.Is(tune, radio.ErrClosed) {
		t.Errorf("after Close, StartBurst gave %v and Tune %v", start, tune)
	}
	check("after Close", radio.ErrClosed)

	must(t, b.sink(sending).StartBurst())
	must(t, sink.EndBurst())
	if b.State().Dark() {
		t.Error("a closed sink ended its successor's burst")
	}
}

func TestPausesAndStallsLeaveNoGap(t *testing.T) {
	t.Parallel()
	const stall = 250 * time.Millisecond
	b := newBench(t, plutotest.Config{})
	sink := b.sink(sending)
	must(t, sink.StartBurst())
	time.Sleep(3 * stall)
	written := 0
	// Stalls come after the first sample and the first block, as the samples start to flow, and later.
	for _, seconds := range []float64{1.0 / testRateHz, 0.05, 0.35, 1.013} {
		must(t, sink.Write(carrier(seconds)))
		written += len(carrier(seconds))
		time.Sleep(stall)
	}
	must(t, sink.Drain())
	if sounding, span := b.onAir(); sounding != written || span != written {
		t.Errorf("when Drain returned, %d samples had left over %d, want %d unbroken", sounding, span, written)
	}
	time.Sleep(3 * stall)
	must(t, errors.Join(sink.Write(carrier(0.01)), sink.Drain()))
	if sounding, _ := b.onAir(); sounding != written+len(carrier(0.01)) {
		t.Errorf("%d samples left after writing resumed", sounding-written)
	}
	must(t, sink.EndBurst())
	if sink.Glitches() != 0 || b.State().Underruns != 0 {
		t.Errorf("%d glitches and %d underruns", sink.Glitches(), b.State().Underruns)
	}
}

func TestUnderrunIsCounted(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sink := b.sink(sending)
	signal := carrier(0.45)
	must(t, errors.Join(sink.StartBurst(), sink.Write(signal)))
	testkit.Eventually(t, "the queue to run dry", func() bool {
		b.mu.Lock()
		defer b.mu.Unlock()
		return b.elapsed > len(signal)
	})
	must(t, errors.Join(sink.Write(carrier(0.01)), sink.Drain()))
	if sink.Glitches() != 1 || b.State().Underruns != 1 {
		t.Errorf("%d glitches and %d underruns, want 1 of each", sink.Glitches(), b.State().Underruns)
	}
}

func TestEndingInterruptsABlockedWriter(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		seconds float64
		end     func(*Sink) error
		want    error
	}{
		"EndBurst in Write": {2, (*Sink).EndBurst, ErrNoBurst},
		"EndBurst in Drain": {0.01, (*Sink).EndBurst, ErrNoBurst},
		"Close in Write":    {2, (*Sink).Close, radio.ErrClosed},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, plutotest.Config{})
			sink := b.sink(sending)
			must(t, sink.StartBurst())
			stuck := b.hold("WRITEBUF")
			done := make(chan error)
			go func() {
				err := sink.Write(carrier(c.seconds))
				if err == nil {
					err = sink.Drain()
				}
				done <- err
			}()
			<-stuck
			must(t, c.end(sink))
			b.wantDark("at once")
			// Had it waited for the stream, the error would be a timeout.
			if err := <-done; !errors.Is(err, c.want) {
				t.Errorf("the writer got %v, want %v", err, c.want)
			}
		})
	}
}

func TestEndBurstDropsTheQueue(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sink := b.sink(sending)
	must(t, errors.Join(sink.StartBurst(), sink.Write(carrier(0.9)), sink.EndBurst()))
	sendBurst(t, sink, []complex64{-0.5})
	b.mu.Lock()
	defer b.mu.Unlock()
	old := len(slices.DeleteFunc(slices.Clone(b.sounding), func(v complex64) bool { return v != 0.5 }))
	if old >= len(carrier(0.9)) || !slices.Contains(b.sounding, -0.5) {
		t.Errorf("%d samples of the ended burst left, or the next did not", old)
	}
}

func TestSamplesAreClipped(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sendBurst(t, b.sink(sending), []complex64{3 - 3i, complex(float32(math.NaN()), 1)})
	b.mu.Lock()
	defer b.mu.Unlock()
	const top = 2047.0 / 2048
	got := b.sounding
	if want := []complex64{top - 1i, top * 1i}; !slices.Equal(got, want) {
		t.Errorf("radiated %v, want %v", got, want)
	}
}

func TestFailedStartLeavesItDark(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"OPEN", "WRITEBUF", writePowerDown + " 0", writeGain + " 0"} {
		b := newBench(t, plutotest.Config{})
		sink := b.sink(sending)
		b.answer(command, -int(timedOut))
		wantError(t, sink.StartBurst(), "the hardware timed out")
		b.wantDark("after a refused " + command)
		b.setFault(nil)
		must(t, sink.StartBurst())
	}
}

func TestStartWaitsForABusyBuffer(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sink := b.sink(sending)
	refusals := 0
	b.setFault(func(command string) (int, bool) {
		if !strings.HasPrefix(command, "SET") {
			return 0, false
		}
		refusals++
		return -int(busy), refusals <= 2
	})
	must(t, sink.StartBurst())
	b.answer("SET", -int(busy))
	wantError(t, sink.StartBurst(), "another program")
	b.wantDark("after the second start failed")
}

func TestFailureInMidBurstDarkens(t *testing.T) {
	t.Parallel()
	for cause, fail := range map[string]func(*bench){
		"the hardware timed out": func(b *bench) { b.answer("WRITEBUF", -int(timedOut)) },
		"sending samples":        (*bench).Disconnect,
		"another program":        func(b *bench) { must(t, Silence(b.Address)) },
	} {
		b := newBench(t, plutotest.Config{})
		sink := b.sink(sending)
		must(t, sink.StartBurst())
		fail(b)
		wantError(t, sink.Write(carrier(2)), cause)
		b.wantDark("after " + cause)
	}
}

func TestEndBurstSaysIfItMayStillBeOn(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sink := b.sink(sending)
	must(t, sink.StartBurst())
	b.answer(writeGain, -int(timedOut))
	wantError(t, sink.EndBurst(), "may still be on")
	if b.State().TransmitLOOn {
		t.Error("a refused gain kept the LO from being stopped")
	}
	b.setFault(nil)
	must(t, sink.EndBurst())
	b.wantDark("after trying again")

	must(t, sink.StartBurst())
	b.Unplug()
	wantError(t, sink.EndBurst(), "may still be on")
	wantError(t, sink.Close(), "may still be on")
	b.Replug()
	must(t, sink.EndBurst())
	b.wantDark("after the replug")
}

func TestTuneCalibratesOnlyFarAwayAndInTheDark(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	sink := b.sink(Options{RateHz: testRateHz, GainDB: new(89.0)})
	wantError(t, sink.StartBurst(), "no transmit frequency")
	b.wantCalibrations(0)
	must(t, errors.Join(sink.Tune(uplinkHz), sink.StartBurst(), sink.Tune(uplinkHz+300e3)))
	wantError(t, sink.Tune(1296e6), "during a burst")
	if s := b.State(); s.TransmitLOHz != uplinkHz+300e3 || s.Dark() {
		t.Errorf("after tuning in a burst: %+v", s)
	}
	b.wantCalibrations(1)
	must(t, errors.Join(sink.EndBurst(), sink.Tune(1296e6)))
	wantError(t, sink.Tune(5760e6), "325 to 3800 MHz")
	wantError(t, sink.Tune(math.NaN()), "cannot tune")
	b.wantCalibrations(2)
	b.wantDark("after tuning")
	if hz := sink.Format().TunedHz; hz != 1296e6 {
		t.Errorf("Format has %.0f Hz", hz)
	}
}

func TestNothingIsCalibratedIfTheGainStaysUp(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	b.answer(writeGain, 1) // taken, to no effect
	_, err := OpenSink(b.Address, sending)
	wantError(t, err, `reads "-10.000000 dB"`)
	b.wantCalibrations(0)
}

func TestSilence(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	b.answer(writePowerDown, 1)
	wantError(t, Silence(b.Address), "may still be on")
	b.Unplug()
	wantError(t, Silence(b.Address), "may still be on")
	b.Replug()
	b.answer("READ", -int(timedOut))
	wantError(t, Silence(b.Address), "may still be on")
	b.wantDark("though nothing could be read")

	b.setFault(nil)
	must(t, b.sink(sending).StartBurst())
	must(t, Silence(b.Address))
	b.wantDark("after Silence")
}

func TestAShortQueueHoldsLittleAndLosesNothing(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{WaitForClient: true})
	sink := b.sink(sending)
	sink.SetQueue(120 * time.Millisecond)
	must(t, sink.StartBurst())
	const pieces, seconds = 25, 0.02
	for i := range pieces {
		must(t, sink.Write(carrier(seconds)))
		// The fake tells of each step a moment after it has made room.
		if radiated, _ := b.onAir(); float64(i+1)*seconds-float64(radiated)/testRateHz > 0.151 {
			t.Fatalf("of %d pieces, %d samples have gone out", i+1, radiated)
		}
	}
	must(t, errors.Join(sink.Drain(), sink.EndBurst()))
	if sounding, span := b.onAir(); sounding != pieces*seconds*testRateHz || span != sounding {
		t.Errorf("%d samples went out, over %d", sounding, span)
	}
	b.takeCommands()
	sink.SetQueue(0)
	must(t, sink.StartBurst())
	if got := b.takeCommands("SET"); len(got) != 1 || !strings.HasSuffix(got[0], "BUFFERS_COUNT 8") {
		t.Errorf("for data: %q", got)
	}
}
