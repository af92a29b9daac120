package fsk_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

// A Geoscan packet is shorter than a window, so two windows often have only a part of it each.
func TestLoneShortBurstsArriveWhereverTheyFall(t *testing.T) {
	const rateHz, perHop, bursts, overDB, mostLost = 48e3, 768 * 5, 96, 1.5, 2
	satellite, err := catalogue.BuiltIn().Find("Geoscan-1")
	if err != nil {
		t.Fatal(err)
	}
	mode, err := modem.ForSatellite(satellite)
	if err != nil {
		t.Fatal(err)
	}
	random, lost := rand.New(rand.NewPCG(1, 2)), bursts
	for i := range bursts {
		signal, sent := satgen.For("fsk9600-geoscan")[0].Burst(random, rateHz, 1)
		samples := make([]complex64, 4*perHop)
		copy(samples[perHop+i*perHop/bursts:], signal)
		channel.NewNoise(random.Uint64()).Add(samples, rateHz/dsp.FromDB(mode.ThresholdCN0dB+overDB))
		receiver, err := mode.NewReceiver(modem.Config{SampleRateHz: rateHz})
		if err != nil {
			t.Fatal(err)
		}
		for _, frame := range append(receiver.Process(samples), receiver.Flush()...) {
			if bytes.Equal(frame.Payload, sent[0]) {
				lost--
			}
		}
	}
	if t.Logf("%d of %d were lost", lost, bursts); lost > mostLost {
		t.Fail()
	}
}
