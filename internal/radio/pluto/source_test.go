package pluto

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

// recording returns samples that 12 bits hold exactly.
func recording(count int) []complex64 {
	random, samples := rand.New(rand.NewPCG(3, 4)), make([]complex64, count)
	for i := range samples {
		samples[i] = complex(float32(random.IntN(4096)-2048), float32(random.IntN(4096)-2048)) / 2048
	}
	return samples
}

func TestSourceContract(t *testing.T) {
	t.Parallel()
	samples := recording(20_000)
	radiotest.TestSource(t, radiotest.Contract{
		Open: func(t *testing.T) radio.Source {
			fake := plutotest.Start(t, plutotest.Config{Recording: samples, Noiseless: true})
			return &limited{Source: openSource(t, fake.Address, receiving), left: len(samples)}
		},
		Format:  radio.Format{RateHz: testRateHz, TunedHz: downlinkHz},
		Samples: samples,
		Live:    true,
	})
}

// limited keeps a Read from running past the end of a recording, where a Pluto goes on.
type limited struct {
	*Source
	left int
}

func (l *limited) Read(samples []complex64) (int, error) {
	if l.left > 0 {
		samples = samples[:min(len(samples), l.left)]
	}
	n, err := l.Source.Read(samples)
	l.left -= n
	return n, err
}

func TestReceivingNeverRadiates(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	source := b.source(Options{TunedHz: downlinkHz})
	must(t, source.Tune(1296e6))
	b.wantDark("while receiving")
	if s := b.State(); s.ReceiveLOHz != 1296e6 || source.Format().TunedHz != 1296e6 {
		t.Errorf("the source has %+v and the Pluto %+v", source.Format(), s)
	}
	b.Unplug()
	b.Replug()
	must(t, source.Close())
	b.wantDark("after closing")
	b.wantCalibrations(0)
	if err := source.Tune(downlinkHz); !errors.Is(err, radio.ErrClosed) {
		t.Errorf("Tune after Close gave %v", err)
	}
}

func TestReceiveGain(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	check := func(gainDB *float64, want ...setting) {
		t.Helper()
		source := b.source(Options{RateHz: testRateHz, GainDB: gainDB})
		if held, err := b.otherProgram().holds(want...); !held {
			t.Errorf("%v is not in force (%v)", want, err)
		}
		must(t, source.Close())
	}
	check(new(39.6), word(gainMode, "manual"), number(receiver.gain, 40))
	_, err := OpenSource(b.Address, Options{GainDB: new(75.0)})
	wantError(t, err, "hardwaregain to 75: refused")
	check(nil, word(gainMode, "slow_attack"))
}

func TestOverrunIsCounted(t *testing.T) {
	t.Parallel()
	var flood atomic.Bool
	b := newBench(t, plutotest.Config{Channel: func(block []complex64) []complex64 {
		if flood.Swap(false) {
			return slices.Clone(carrier(0.5)) // more than the Pluto's queue holds
		}
		for i := range block {
			block[i] = 0.5
		}
		return block
	}})
	source := b.source(receiving)
	_, err := receiveSignal(source, testRateHz/5)
	must(t, err)
	if n := source.Glitches(); n != 0 {
		t.Errorf("%d glitches before any loss", n)
	}
	flood.Store(true)
	testkit.Eventually(t, "an overflow", func() bool { return b.State().Overruns > 0 })
	_, err = receiveSignal(source, testRateHz*3/4) // less than the backlog holds, so the count is the Pluto's
	must(t, err)
	if n := source.Glitches(); n == 0 || n > int64(b.State().Overruns) {
		t.Errorf("%d glitches for %d overruns", n, b.State().Overruns)
	}
}

func TestSilentPlutoIsAnError(t *testing.T) {
	t.Parallel()
	b := newBench(t, plutotest.Config{})
	b.hold("READBUF")
	_, err := b.source(receiving).Read(make([]complex64, 1))
	wantError(t, err, "has not answered")
}
