package pluto

import (
	"errors"
	"math"
	"math/cmplx"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
)

func TestTheFIRIsFlatAndStopsAliases(t *testing.T) {
	taps := designFIR()
	var rippleDB, leakDB float64 = 0, -200
	for f := 0.0; f <= firFactor/2; f += 0.001 { // in sample rates
		var sum complex128
		for i, tap := range taps {
			sum += cmplx.Rect(float64(tap), 2*math.Pi*f*float64(i)/firFactor)
		}
		if dB := 20 * math.Log10(cmplx.Abs(sum)/firSum); f <= 0.43 {
			rippleDB = max(rippleDB, math.Abs(dB))
		} else if f >= 0.57 {
			leakDB = max(leakDB, dB)
		}
	}
	t.Logf("ripple %.4f dB, stop band %.1f dB", rippleDB, leakDB)
	if rippleDB > 0.01 || leakDB > -68 {
		t.Fail()
	}
}

func TestAnotherProgramsFilterIsReplaced(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	must(t, b.otherProgram().setClock(testRateHz))
	b.source(receiving)
	b.sink(Options{})
	if n := b.State().Filters; n != 2 {
		t.Errorf("%d filters were loaded, want theirs and ours", n)
	}
}

// The pace is too slow, since a busy computer cannot feed one that is too fast. TestPaceIsTimed has both.
func TestAWrongPaceIsRefusedInTheDark(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{TransmitPace: 0.25})
	sink := b.sink(Options{RateHz: testRateHz, GainDB: new(89.0)})
	wantError(t, sink.Tune(uplinkHz), "when set to 0.6 MS/s")
	wantError(t, sink.StartBurst(), "in the wrong place")
	if raised := b.takeCommands(writeGain+" 0", writePowerDown+" 0"); len(raised) > 0 {
		t.Errorf("sent %q", raised)
	}
}

func TestPaceIsTimed(t *testing.T) {
	const block = transmitBlock
	for name, c := range map[string]struct {
		play, carry, stall time.Duration // for one block, and once
		want               float64
		within             time.Duration
	}{
		"right":                   {block, block / 4, 0, 1, 450 * time.Millisecond},
		"right, with a stall":     {block, block / 4, 4 * block, 1, time.Second},
		"right, over a slow link": {block, 2 * block, 0, 1, 4 * time.Second},
		"fast, held by USB":       {block / 8, block / 4, 0, 4, time.Second},
		"fast, with a stall":      {block / 8, block / 4, 5 * block, 3, 2 * time.Second},
		"twice too fast":          {block / 2, block / 4, 0, 2, 2 * time.Second},
		"slow":                    {8 * block, block / 4, 0, 0.125, 3 * time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			start, endsAt, sent := time.Now(), time.Now(), 0
			pace, err := timePace(func() (ranDry bool, _ error) {
				sent++
				if sent == transmitBlocks+3 {
					time.Sleep(c.stall)
				}
				time.Sleep(c.carry)
				ranDry = time.Now().After(endsAt)
				if ranDry {
					endsAt = time.Now()
				}
				endsAt = endsAt.Add(c.play)
				time.Sleep(time.Until(endsAt) - transmitBlocks*c.play)
				return ranDry, nil
			})
			if took := time.Since(start); err != nil || math.Abs(pace/c.want-1) > 0.15 || took > c.within {
				t.Errorf("%s: a pace of %g after %v; %v", name, pace, took, err)
			}
		})
	}
}

func TestRatesBeyondUSBAreWarnedOf(t *testing.T) {
	t.Parallel()
	for rateHz, want := range map[float64]int{2.4e6: 0, 3e6: 1, 6e6: 2} {
		b := newBench(t, plutotest.Config{})
		source, sink := b.source(Options{RateHz: rateHz}), b.sink(Options{})
		said := strings.Join(source.Notes(), "") + sink.TakeWarning() + sink.TakeWarning()
		if strings.Count(said, "expect gaps") != want {
			t.Errorf("at %g S/s: %q", rateHz, said)
		}
		must(t, errors.Join(source.Close(), sink.Close()))
	}
}
