package soapy_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/soapy"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestBurstArrivesWholeAndClipped(t *testing.T) {
	t.Parallel()
	r := newRig(t, "loopback", "short=101,overflow=7")
	// The sink is tuned first, so that the phase of the loop stays exactly zero.
	sink, source := r.sink(), r.source()
	wantError(t, sink.Write(carrier(1)), "no burst")
	r.did("gain 0, tune 2400")
	sent := make([]complex64, 40000) // more than the queue holds
	for i := range sent {
		sent[i] = complex(float32(i+1)/1e5, -0.5)
	}
	want := slices.Clone(sent)
	sent[5], want[5] = 3-2i, (1-1i)*32767/32768
	sent[6], want[6] = complex(float32(math.NaN()), 0.5), 0.5i
	must(t, sink.Tune(2400e6))
	send(t, sink, sent)
	if !slices.Equal(receiveSignal(t, source, len(want)), want) {
		t.Error("the samples differ")
	}
	r.did("setup, gain 49, sent 40000 in 1, gain 0, close")
	if source.Glitches() == 0 {
		t.Error("overflows were not counted")
	}
}

func TestGainChangesAtOnceInABurstAndNeverBetween(t *testing.T) {
	t.Parallel()
	r := newRig(t, "loopback", "")
	sink := r.sink()
	r.news()
	must(t, sink.SetGain(30))
	r.did("")
	must(t, sink.StartBurst())
	must(t, sink.SetGain(25))
	r.did("setup, gain 30, gain 25")
	wantError(t, sink.SetGain(200), "outside")
	wantError(t, sink.SetGain(math.NaN()), "outside")
	r.fault("raise")
	wantError(t, sink.SetGain(40), "failed to raise")
	r.fault("")
	must(t, errors.Join(sink.EndBurst(), sink.StartBurst(), sink.Close()))
	r.did("gain 0, close, setup, gain 25, gain 0, close")
	if err := sink.SetGain(30); !errors.Is(err, radio.ErrClosed) {
		t.Errorf("after Close, got %v", err)
	}
}

func TestPausesAroundTheSignalAreNotUnderruns(t *testing.T) {
	t.Parallel()
	r := newRig(t, "loopback", "")
	sink := r.sink()
	r.news()
	must(t, sink.StartBurst())
	for range 2 {
		time.Sleep(400 * time.Millisecond)
		must(t, sink.Write(carrier(100)))
		must(t, sink.Drain())
	}
	r.did("setup, gain 49")
	must(t, sink.EndBurst())
	r.did("sent 200 in 2, gain 0, close")
	wantGlitches(t, sink, 0)
}

func TestEndBurstInterruptsAndLeavesTheSinkUsable(t *testing.T) {
	t.Parallel()
	r := newRig(t, "loopback", "")
	sink, source := r.sink(), r.source()
	must(t, sink.StartBurst())
	done := make(chan error)
	go func() { done <- sink.Write(carrier(60 * rateHz)) }()
	receiveSignal(t, source, 1)
	must(t, sink.EndBurst())
	if news := r.news(); !strings.HasSuffix(news, "gain 0, close") {
		t.Errorf("the radio did %s", news)
	}
	for _, err := range []error{<-done, sink.Write(carrier(1)), sink.Drain()} {
		if !errors.Is(err, soapy.ErrDiscarded) {
			t.Errorf("got %v", err)
		}
	}
	must(t, sink.EndBurst())
	send(t, sink, carrier(100))
	r.did("setup, gain 49, sent 100 in 1, gain 0, close")

	must(t, sink.StartBurst())
	must(t, sink.Close())
	r.did("setup, gain 49, gain 0, close")
	for _, err := range []error{sink.StartBurst(), sink.Write(carrier(1)), sink.Tune(2400e6)} {
		if !errors.Is(err, radio.ErrClosed) {
			t.Errorf("after Close, got %v", err)
		}
	}
}

func TestEveryFailureLeavesTheTransmitterDark(t *testing.T) {
	r := newRig(t, "loopback", "")
	sink := r.sink()
	r.news()
	r.fault("raise")
	wantError(t, sink.StartBurst(), "failed to raise")
	r.did("setup, gain 0, close")

	r.fault("lower")
	must(t, sink.StartBurst())
	wantError(t, sink.EndBurst(), "failed to lower")
	r.did("setup, gain 49, close")
	wantError(t, sink.StartBurst(), "failed to lower")
	r.fault("")
	must(t, sink.EndBurst())
	r.did("gain 0")

	r.fault("close")
	must(t, sink.StartBurst())
	wantError(t, sink.EndBurst(), "failed to close")
	r.fault("")
	must(t, sink.EndBurst())
	r.did("setup, gain 49, gain 0, gain 0, close")

	must(t, sink.StartBurst())
	wantError(t, sink.Tune(10e9), "does not lock")
	r.did("setup, gain 49, gain 0, close")
	wantError(t, sink.Write(carrier(1)), "does not lock")
	wantError(t, sink.StartBurst(), "no transmit frequency")
}

func TestStalledDeviceGoesDarkUnasked(t *testing.T) {
	for name, code := range map[string]string{"timeout": "-1", "false count": "3"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, "loopback", "txfail=1000,txcode="+code)
			sink := r.sink()
			must(t, sink.StartBurst())
			testkit.Eventually(t, "the transmitter to go dark", func() bool {
				return strings.HasSuffix(r.log(), "gain 49\ngain 0\nclose\n")
			})
			wantError(t, sink.Write(carrier(1)), "stopped taking")
		})
	}
}

func TestFailedReceiverNamesTheCause(t *testing.T) {
	t.Parallel()
	wantError(t, readError(newRig(t, "loopback", "rxfail=1000").source()), "unplugged")
}

func TestLateDriverIsAnUnderrun(t *testing.T) {
	t.Parallel()
	r := newRig(t, "loopback", "hiccup=1")
	sink := r.sink()
	r.news()
	send(t, sink, carrier(8000))
	r.did("setup, gain 49, sent 8000 in 2, gain 0, close")
	wantGlitches(t, sink, 1)
}

// A busy computer can only lessen what is in hand.
func TestAShortQueueHoldsLittle(t *testing.T) {
	for _, c := range []struct {
		driver, extra string
		rateHz, most  float64
	}{
		// Beyond their queues, this Lime holds 20 ms and this HackRF 66 ms.
		{"lime", "", 600e3, 0.145},
		{"plutosdr", "", 1.2e6, 0.125},
		{"plutosdr", "blocks=fixed", 600e3, 0.125},
		{"hackrf", "", 8e6, 0.2},
	} {
		t.Run(c.driver+" "+c.extra, func(t *testing.T) {
			r := newRig(t, c.driver, c.extra)
			r.RateHz = c.rateHz
			sink := r.sink()
			sink.SetQueue(120 * time.Millisecond)
			must(t, sink.StartBurst())
			const pieces, seconds = 15, 0.02
			piece := carrier(int(seconds * c.rateHz))
			for range pieces {
				must(t, sink.Write(piece))
			}
			must(t, sink.EndBurst())
			var sent float64
			_, news, _ := strings.Cut(r.news(), "sent ")
			_, err := fmt.Sscan(news, &sent)
			held := pieces*seconds - sent/c.rateHz
			if t.Logf("%.3f s in hand; sent %s", held, news); err != nil || held > c.most {
				t.Errorf("that is too much; %v", err)
			}
			send(t, sink, piece)
			if news := r.news(); !strings.Contains(news, fmt.Sprintf("sent %d in", len(piece))) {
				t.Errorf("of a whole burst, the radio did %s", news)
			}
		})
	}
}
