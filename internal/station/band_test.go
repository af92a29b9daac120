package station

import (
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/scan"
	"github.com/qomodem/qomodem/internal/testkit"
)

// scanningBench is at a dish whose time passes only as far as the test lets it, and never
// outruns the scanner.
type scanningBench struct {
	*bench
	untilSeconds atomic.Int64
}

func newScanningBench(t *testing.T, others func([]complex64, float64, float64)) *scanningBench {
	t.Helper()
	dish, err := simulated.NewDish(simulated.DishConfig{CN0dB: 48, LNBErrorHz: 4e3, Others: others, Seed: 1}, 100)
	must(t, err)
	b := new(scanningBench)
	config := Config{OpenSource: dish.OpenSource, OpenSink: dish.OpenSink, SinkIsSDR: true, Scan: receive.ScanBeside}
	b.bench = startBench(t, dish.Radio, config, func(s *settings.Settings) {
		s.FrequencyHz, s.Receive.ConverterHz, s.Mode = downlinkHz, simulated.LNBHz, "qpsk-2k4"
	}, func(inner *bench) {
		rx := inner.Status().Receive
		for rx.Seconds > float64(b.untilSeconds.Load()) && t.Context().Err() == nil {
			time.Sleep(time.Millisecond)
		}
		if rx.Scan != nil && rx.Seconds-rx.Scan.Seconds > 0.4 {
			time.Sleep(50 * time.Millisecond)
		}
	})
	return b
}

func (b *scanningBench) advance(t *testing.T, seconds int64) {
	t.Helper()
	until := float64(b.untilSeconds.Add(seconds))
	testkit.Eventually(t, "more input", func() bool { return b.Status().Receive.Seconds > until })
	b.awaitEvents()
}

func (b *scanningBench) warnings() (count int) {
	for _, n := range seen[event.Notice](b.bench) {
		if strings.Contains(n.Text, "is in use") {
			count++
		}
	}
	return count
}

func TestLongAScanningStationKnowsWhenItsChannelIsInUse(t *testing.T) {
	t.Parallel()
	var data, carrier atomic.Bool
	here, beside := stranger(t, downlinkHz, data.Load), stranger(t, downlinkHz+3e3, data.Load)
	var mixer dsp.Mixer
	mixer.Reset(1, 0)
	b := newScanningBench(t, func(block []complex64, zeroHz, rateHz float64) {
		here(block, zeroHz, rateHz)
		beside(block, zeroHz, rateHz)
		if carrier.Load() {
			tone := slices.Repeat([]complex64{0.1}, len(block))
			mixer.Retune(rateHz, downlinkHz+700-zeroHz)
			mixer.Mix(tone, tone)
			for i := range block {
				block[i] += tone[i]
			}
		}
	})
	wantClear := func(when string) {
		t.Helper()
		if clash := b.Status().Clash; clash != nil {
			t.Fatalf("%s: %s", when, clash)
		}
	}
	b.advance(t, 3)
	wantClear("on an empty channel")

	_, err := b.Chat("hello")
	must(t, err)
	for range 3 {
		b.advance(t, 1)
	}
	for b.Status().Busy {
		b.advance(t, 1)
	}
	if wantClear("after our own echo"); b.warnings() != 0 {
		t.Error("a free channel was warned of")
	}

	data.Store(true)
	b.advance(t, 3)
	clash := b.Status().Clash
	if clash == nil || clash.Call != "N0CALL" || math.Abs(clash.FreeHz-downlinkHz) > 6e3 || math.Abs(clash.FreeHz-downlinkHz-1500) < 4200 {
		t.Fatalf("with stations here and 3 kHz up: %+v", clash)
	}
	if !slices.ContainsFunc(b.Status().Activity, func(s scan.Sender) bool { return s.On && math.Abs(s.DownlinkHz-downlinkHz-3e3) < 20 }) {
		t.Errorf("the neighbour is not in %+v", b.Status().Activity)
	}
	data.Store(false)
	b.advance(t, 3)
	wantClear("after an over, which may be answered")
	for _, hz := range []string{"10489.623M", "10489.62M"} {
		tuned := make(chan error)
		go func() { tuned <- b.Set("frequency", hz) }() // It waits for the input, which waits for us.
		for waiting := true; waiting; {
			b.advance(t, 1)
			select {
			case err := <-tuned:
				must(t, err)
				waiting = false
			default:
			}
		}
		wantClear("on tuning to " + hz)
	}

	carrier.Store(true)
	b.advance(t, 1)
	carrier.Store(false)
	b.advance(t, 2)
	if clash := b.Status().Clash; clash == nil || clash.Call != "" {
		t.Fatalf("2 s after a carrier: %+v", clash)
	}
	must(t, b.SendTone(time.Second/10))
	b.untilSeconds.Add(2)
	b.awaitNotice(t, "10489.6200 MHz is in use")
}
