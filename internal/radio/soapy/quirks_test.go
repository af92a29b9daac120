package soapy_test

import (
	"slices"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio/soapy"
)

func newHackRF(t *testing.T) *rig {
	r := newRig(t, "hackrf", "")
	r.RateHz = 1e6
	return r
}

func TestHackRFSendsItsLastSample(t *testing.T) {
	t.Parallel()
	r := newHackRF(t)
	sink := r.sink()
	r.did("gain 0")
	send(t, sink, carrier(2*131072-1))
	r.did("gain 0, setup, on at 2400, gain 21, sent 262143 in 1, gain 0, off, close")
	wantGlitches(t, sink, 0)
}

// stretch is a run of equal samples.
type stretch struct {
	value   complex64
	samples int
}

// stretches reads a source until it is closed, and reports each new value.
func stretches(source *soapy.Source, changes chan<- complex64) (all []stretch) {
	block := make([]complex64, 1<<16)
	for {
		n, err := source.Read(block)
		if err != nil {
			return all
		}
		for rest := block[:n]; len(rest) > 0; {
			value := rest[0]
			if len(all) == 0 || all[len(all)-1].value != value {
				all = append(all, stretch{value: value})
				changes <- value
			}
			same := slices.IndexFunc(rest, func(v complex64) bool { return v != value })
			if same < 0 {
				same = len(rest)
			}
			all[len(all)-1].samples += same
			rest = rest[same:]
		}
	}
}

func TestHackRFIsBothSourceAndSink(t *testing.T) {
	r := newHackRF(t)
	r.TunedHz, r.GainDB = 739e6, new(60.0) // with the amplifier
	source := r.source()
	changes, done := make(chan complex64, 100), make(chan []stretch, 1)
	go func() { done <- stretches(source, changes) }()
	wantReceived := func(want complex64) {
		t.Helper()
		select {
		case got := <-changes:
			if got != want {
				t.Fatalf("the source gave %v, want %v", got, want)
			}
		case <-time.After(30 * time.Second):
			t.Fatalf("the source never gave %v", want)
		}
	}
	r.TunedHz, r.GainDB = 2400e6, new(10.0)
	sink := r.sink()
	must(t, sink.Tune(2401e6))
	wantReceived(0.0739 + 1i)
	r.did("")

	before := time.Now()
	must(t, sink.StartBurst())
	started := time.Now()
	wantReceived(0)
	must(t, source.Tune(740e6))
	must(t, sink.Write(carrier(1000)))
	must(t, sink.Drain())
	least := time.Since(started)
	must(t, sink.EndBurst())
	most := time.Since(before) + time.Second // Stopping discards what the driver held.
	wantReceived(0.074 + 1i)
	r.did("gain 0, setup, on at 2401, gain 10, sent 1000 in 1, gain 0, off, close")

	must(t, sink.StartBurst()) // Neither side's frequency has changed since it last had the radio.
	wantReceived(0)
	must(t, sink.EndBurst())
	wantReceived(0.074 + 1i)
	r.did("gain 0, setup, on at 2401, gain 10, gain 0, off, close")
	wantGlitches(t, source, 0)
	must(t, source.Close())
	if silence := time.Duration((<-done)[1].samples) * time.Microsecond; silence < least || silence > most {
		t.Errorf("the source gave %v of silence, want %v to %v", silence, least, most)
	}
}

func TestHackRFSourceOpenedInABurstWaits(t *testing.T) {
	r := newHackRF(t)
	sink := r.sink()
	must(t, sink.StartBurst())
	r.news()
	r.TunedHz = 739e6
	source := r.source()
	block := []complex64{1}
	_, err := source.Read(block)
	must(t, err)
	r.did("")
	must(t, sink.EndBurst())
	if got := receiveSignal(t, source, 1)[0]; block[0] != 0 || got != 0.0739+1i {
		t.Errorf("the source gave %v, then %v", block[0], got)
	}
}

func TestLimeCalibratesOnceAtTheLowestGain(t *testing.T) {
	t.Parallel()
	r := newRig(t, "lime", "")
	r.RateHz = 100e3
	r.source()
	sink := r.sink()
	send(t, sink, carrier(100))
	r.did("gain -12, tune 2400, setup, calibrate at gain -12, gain 24, sent 100 in 1, gain -12, stop")
	send(t, sink, carrier(100))
	r.did("gain 24, sent 100 in 1, gain -12, stop")
}

func TestSDRplayGainRunsForwards(t *testing.T) {
	for gainDB, want := range map[float64]string{48: "IFGR 20, RFGR 0", 38: "IFGR 30, RFGR 0", 0: "IFGR 59, RFGR 9"} {
		r := newRig(t, "sdrplay", "")
		r.GainDB = &gainDB
		r.source()
		r.did(want)
	}
}

func TestAirspyRunsOnlyAtItsOwnRates(t *testing.T) {
	r := newRig(t, "airspy", "")
	r.RateHz = 1.2e6
	_, err := soapy.OpenSource(r.Options)
	wantError(t, err, "it has only 10000000, 2500000")
	for _, r.RateHz = range []float64{0, 2.5e6} {
		source := r.source()
		if got := source.Format().RateHz; got != 2.5e6 {
			t.Errorf("asked for %v S/s, and got %v", r.RateHz, got)
		}
		must(t, source.Close())
	}
}
