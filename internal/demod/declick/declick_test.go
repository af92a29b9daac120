package declick_test

import (
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/declick"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

const rateHz = 8000

func suppress(in []complex64, blockSize int) (out []complex64, clicks int) {
	s := declick.New(rateHz)
	for block := range slices.Chunk(in, blockSize) {
		out = s.Process(out, block)
	}
	return s.Flush(out), s.Clicks()
}

func TestNoiseAndBurstsPassUnchanged(t *testing.T) {
	in, noise := make([]complex64, 20*rateHz), channel.NewNoise(1)
	noise.Add(in, 1)
	for n := range 19 {
		noise.Add(in[n*rateHz+37*n:][:rateHz/30], dsp.FromDB(float64(5+n)))
	}
	if out, clicks := suppress(in, 500); clicks != 0 || !slices.Equal(in, out) {
		t.Errorf("%d clicks were found", clicks)
	}
}

func TestEachClickIsTakenOutOnceHoweverTheInputIsCut(t *testing.T) {
	const count, period = 200, 397 // The clicks fall everywhere in a block.
	in, noise := make([]complex64, (count+1)*period), channel.NewNoise(2)
	noise.Add(in, 1)
	for n := range count {
		noise.Add(in[(n+1)*period:][:rateHz/1000], dsp.FromDB(float64(25+n%30)))
	}
	whole, clicks := suppress(in, len(in))
	if power := dsp.MeanPower(whole); clicks != count || power > 1.05 {
		t.Errorf("%d clicks of %d were found, and the power is %.2f", clicks, count, power)
	}
	if cut, _ := suppress(in, 13); !slices.Equal(whole, cut) {
		t.Error("the output depends on the block size")
	}
}
