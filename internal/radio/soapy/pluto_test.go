package soapy_test

import (
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio/soapy"
)

// At this rate an older module's queue lasts 200 ms, which a busy machine can keep up with.
const plutoRateHz = 81920

// newPluto is for tests that are not parallel: the module serves one radio in a process.
func newPluto(t *testing.T, extra string) *rig {
	r := newRig(t, "plutosdr", "uri=ip:stand-in,"+extra)
	r.RateHz = plutoRateHz
	return r
}

func TestPlutoIsOpenedAndCalibratedOnce(t *testing.T) {
	r := newPluto(t, "")
	source := r.source()
	r.did("open, gain 0, setup, close, " + // The oscillator has been running since boot.
		"calibrate for rate 81920, calibrate for bandwidth 200000, calibrate for bandwidth 200000")
	r.RateHz = 0
	must(t, r.sink().Close())
	r.did("tune 2400")
	r.Args = "driver=plutosdr"
	sink := r.sink()
	send(t, sink, carrier(1000))
	r.did("setup, gain 49, sent 1000 in 1, gain 0, close")
	receiveSignal(t, source, 1000)

	r.Args = "driver=plutosdr,uri=ip:another"
	_, err := soapy.OpenSink(r.Options)
	wantError(t, err, "serves only one")
	must(t, source.Close())
	must(t, sink.Close())
	r.did("unmake")
}

func TestPlutoThatIsSetAlreadyIsNotCalibrated(t *testing.T) {
	r := newPluto(t, "")
	r.RateHz = 1.2e6
	must(t, r.sink().Close())
	r.did("open, gain 0, setup, close, calibrate for rate 1200000, calibrate for bandwidth 1200000, " +
		"calibrate for bandwidth 1200000, tune 2400, unmake")
	r.sink()
	r.did("open, gain 0, setup, close, tune 2400")
}

func TestWritersStallLeavesNoGap(t *testing.T) {
	r := newPluto(t, "blocks=fixed")
	sink := r.sink()
	r.news()
	must(t, sink.StartBurst())
	for _, samples := range []int{5000, 45000} {
		must(t, sink.Write(carrier(samples)))
		time.Sleep(250 * time.Millisecond)
	}
	must(t, sink.Write(carrier(10000)))
	must(t, sink.Drain())
	must(t, sink.EndBurst())
	r.did("setup, gain 49, sent 60000 in 1, gain 0, close")
	wantGlitches(t, sink, 0)
}

func TestUnderrunIsCountedThoughThePlutoReportsNone(t *testing.T) {
	r := newPluto(t, "")
	sink := r.sink()
	r.news()
	must(t, sink.StartBurst())
	must(t, sink.Write(carrier(40000)))
	time.Sleep(1500 * time.Millisecond)
	must(t, sink.Write(carrier(1000)))
	must(t, sink.Drain())
	must(t, sink.EndBurst())
	r.did("setup, gain 49, sent 41000 in 2, gain 0, close")
	wantGlitches(t, sink, 1)
}

func TestPlutoIsAskedForALongerQueue(t *testing.T) {
	r := newPluto(t, "")
	r.RateHz = 1.2e6
	sink := r.sink()
	r.news()
	must(t, sink.StartBurst())
	r.did("blocks of 57344, setup, gain 49")
}

func TestPlutoThatDoesNotAnswerIsNotCalledDark(t *testing.T) {
	r := newPluto(t, "")
	sink := r.sink()
	must(t, sink.StartBurst())
	r.news()
	r.fault("unplug")
	wantError(t, sink.EndBurst(), "may still be on")
	wantError(t, sink.EndBurst(), "oscillator is still running")
	r.fault("")
	must(t, sink.EndBurst())
	r.did("gain 0, setup, close")
}

func TestUnpluggedPlutoIsOpenedAfresh(t *testing.T) {
	r := newPluto(t, "")
	source, sink := r.source(), r.sink()
	r.news()
	r.fault("unplug")
	wantError(t, readError(source), "stopped delivering")
	must(t, source.Close())
	r.did("unmake") // The idle sink must not keep the dead device open.
	wantError(t, sink.StartBurst(), "receiver failed")
	_, err := soapy.OpenSource(r.Options)
	wantError(t, err, "after a replug restart this program, or use pluto://")
	r.fault("")
	source = r.source()
	send(t, r.sink(), carrier(100))
	receiveSignal(t, source, 100)
}

func TestSilence(t *testing.T) {
	r := newPluto(t, "")
	must(t, soapy.Silence(r.Args))
	r.did("open, gain 0, setup, close, unmake")
	r.fault("unplug")
	wantError(t, soapy.Silence(r.Args), "cannot open")

	r = newRig(t, "loopback", "")
	must(t, soapy.Silence(r.Args))
	r.did("gain 0")
	must(t, r.sink().StartBurst())
	r.news()
	must(t, soapy.Silence(r.Args))
	r.did("gain 0, close")
	must(t, soapy.Silence("driver=airspy"))
}
