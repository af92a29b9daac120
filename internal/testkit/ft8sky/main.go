// Command ft8sky is the radio of scripts/jtdx-trial: a fake Pluto behind an LNB that is 9 kHz off, pointed at a
// simulated transponder. There a recording of upper sideband begins with each FT8 slot of the computer's clock, and
// whatever the Pluto sends comes back. It prints the Pluto's address, and runs until it is killed.
//
// Usage: ft8sky RECORDING DIAL_HZ
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

const (
	rateHz, lnbHz, lnbErrorHz = 480e3, 9750e6, 9e3
	roundTripSeconds, slot    = 0.27, 15 * time.Second
	// beaconPower is that of a station at full level and a gain of 80 dB, which then comes down as strong as the beacon.
	beaconPower = modem.Amplitude * modem.Amplitude / 8
)

// program stands in for the test that a fake expects to be part of.
type program struct{ testing.TB }

func (program) Helper()                           {}
func (program) Cleanup(func())                    {}
func (program) Fatal(args ...any)                 { log.Fatal(args...) }
func (program) Fatalf(format string, args ...any) { log.Fatalf(format, args...) }

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: ft8sky RECORDING DIAL_HZ")
	}
	s := &sky{
		recording: sideband(os.Args[1]), centreHz: must(strconv.ParseFloat(os.Args[2], 64)) + modem.AudioCentreHz,
		inFlight: make([]complex64, int(roundTripSeconds*rateHz)), slot: time.Now().Truncate(slot),
	}
	pluto := plutotest.Start(program{}, plutotest.Config{TranslationHz: qo100.TranslationHz - lnbHz, Channel: s.downlink})
	fmt.Println(pluto.Address)
	for range time.Tick(10 * time.Millisecond) {
		s.receiverHz.Store(int64(pluto.State().ReceiveLOHz + lnbHz))
	}
}

// sideband returns a recording about the centre of its channel, with half the beacon's power.
func sideband(path string) []complex64 {
	source := must(endpoint.OpenSource(path, endpoint.Options{}))
	audio, audioHz := radiotest.ReadAll(program{}, source), source.Format().RateHz
	dsp.NewMixer(audioHz, -modem.AudioCentreHz).Mix(audio, audio)
	audio = dsp.NewKernelResampler(dsp.LowPass(audioHz, 1300, modem.AudioCentreHz), 1).Process(nil, audio)
	gain := float32(math.Sqrt(beaconPower / 2 / dsp.MeanPower(audio)))
	for i, v := range audio {
		audio[i] = dsp.Scale(v, gain)
	}
	return must(dsp.NewResampler(audioHz, rateHz, modem.AudioCentreHz)).Process(nil, audio)
}

type sky struct {
	// left is what remains of the recording in the slot.
	recording, left, inFlight []complex64
	slot                      time.Time
	centreHz                  float64
	// The transponder and the mixer are made for zeroHz, and again whenever the receiver has moved from there.
	receiverHz  atomic.Int64
	zeroHz      float64
	transponder *transponder.Transponder
	mixer       *dsp.Mixer
}

func (s *sky) downlink(sent []complex64) []complex64 {
	if hz := float64(s.receiverHz.Load()); s.transponder == nil || hz != s.zeroHz {
		s.zeroHz, s.mixer = hz, dsp.NewMixer(rateHz, s.centreHz-hz)
		s.transponder = must(transponder.New(transponder.Config{
			RateHz: rateHz, BeaconHz: qo100.BeaconHz - hz, ErrorHz: lnbErrorHz, UplinkPower: beaconPower,
		}))
	}
	if now := time.Now().Truncate(slot); now.After(s.slot) {
		s.slot, s.left = now, s.recording
	}
	s.inFlight = append(s.inFlight, sent...)
	clear(sent)
	s.left = s.left[copy(sent, s.left):]
	s.mixer.Mix(sent, sent)
	for i := range sent {
		sent[i] += s.inFlight[i]
	}
	s.inFlight = s.inFlight[len(sent):]
	return s.transponder.Process(nil, sent)
}
