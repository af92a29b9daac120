package apsk_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/testkit"
)

// recordedAudio reads one of the recordings that are 16-bit mono at recordingRateHz.
func recordedAudio(tb testing.TB, name string) []complex64 {
	tb.Helper()
	wav, err := os.ReadFile(testkit.Recording(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	header, data, ok := bytes.Cut(wav, []byte("data"))
	if !ok || binary.LittleEndian.Uint32(header[24:]) != recordingRateHz {
		tb.Fatalf("%s is not a WAV file at %d S/s", name, recordingRateHz)
	}
	samples := make([]complex64, (len(data)-4)/2)
	pcm.S16LE.DecodeReal(samples, data[4:][:2*len(samples)])
	return samples
}

func TestFaultyRecordings(t *testing.T) {
	sent, err := os.ReadFile(testkit.Recording(t, "faults/ten-frames.bin"))
	if err != nil {
		t.Fatal(err)
	}
	frames := map[string]int{"carrier": 10, "clicks": 10, "mutes": 10, "steps": 9, "drift": 10, "phase-noise": 9}
	for name, want := range frames {
		right := 0
		for _, r := range receive(t, recordingRateHz, true, recordedAudio(t, "faults/"+name+".wav")) {
			if r.Decoded && bytes.HasPrefix(sent[r.Sequence*len(r.Payload):], r.Payload) {
				right++
			}
		}
		t.Logf("%s: %d frames", name, right)
		if right < want {
			t.Errorf("%s: %d frames, want %d", name, right, want)
		}
	}
}

var threeCarriers = []channel.Carrier{
	{OffsetHz: -1250, LevelDB: 10, DriftHzPerS: 3},
	{OffsetHz: 90, LevelDB: 10, DriftHzPerS: -4},
	{OffsetHz: 640, LevelDB: 2},
}

func clicks(dB, perSecond float64) channel.Bursts {
	return channel.Bursts{Seconds: 0.001, PeriodSeconds: 1 / perSecond, LevelDB: dB}
}

func TestTheDefaultModeWithstandsTheBand(t *testing.T) {
	testTheBand(t, 0, map[string]uint64{"32apsk": 46})
}

func TestLongEveryOtherFamilyOfModesWithstandsTheBand(t *testing.T) {
	testTheBand(t, 1, map[string]uint64{"qpsk-2k4": 0, "rig-4k3": 23, "64qam-12k": 69})
}

// testTheBand sends five frames of each mode, with its seed, through each fault of the band.
func testTheBand(t *testing.T, mayLose int, seeds map[string]uint64) {
	t.Helper()
	mutes, steps := channel.Bursts{Seconds: 0.01, PeriodSeconds: 0.55}, channel.Steps{Hz: 17, PeriodSeconds: 0.9}
	for name, config := range map[string]channel.Config{
		"three carriers":       {Carriers: threeCarriers},
		"faint carrier":        {Carriers: []channel.Carrier{{OffsetHz: -400, LevelDB: -19}}},
		"DC spike":             {DCPower: 300, OffsetHz: 700},
		"loud clicks in audio": {Clicks: clicks(40, 3), SampleRateHz: 48000, Real: true, OffsetHz: 4000},
		"frequent clicks":      {Clicks: clicks(25, 8)},
		"faint clicks":         {Clicks: clicks(8, 2)},
		"mutes":                {Mutes: mutes},
		"short mutes":          {Mutes: channel.Bursts{Seconds: 0.002, PeriodSeconds: 0.3}},
		"steps":                {Steps: steps},
		"drift":                {DriftHzPerS: -60},
		"phase noise":          {LinewidthHz: 0.4},
		"notch":                {Notch: channel.Notch{OffsetHz: -500, WidthHz: 30}},
		"splatter":             {Splatter: channel.Splatter{OffsetHz: -900, WidthHz: 300, LevelDB: -17}},
		"several at once": {
			Carriers: threeCarriers[:1], Clicks: clicks(35, 1), Mutes: mutes, DriftHzPerS: 40, OffsetHz: 900,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			config.SampleRateHz = max(config.SampleRateHz, 8000)
			var missing []string
			for name, seed := range seeds {
				mode := modeNamed(t, name)
				config.Seed, config.CN0dB = seed, mode.ThresholdCN0dB()+3.5
				if config.Steps.Hz != 0 {
					// The pilots alone show a step, and in QPSK they need more than the data do.
					config.CN0dB = max(config.CN0dB, 43)
				}
				sent := randomFrames(mode, 5, config.Seed)
				for _, frame := range lost(t, sent, relay(t, config, sent)) {
					missing = append(missing, fmt.Sprint(name, " ", frame))
				}
			}
			if len(missing) > mayLose {
				t.Errorf("lost %q, want at most %d", missing, mayLose)
			}
		})
	}
}

func TestACarrierMayComeAndGoHoweverTheInputIsCut(t *testing.T) {
	for _, onSeconds := range []float64{0.13, 0.5, 1.1} {
		config := channel.Config{SampleRateHz: 8000, CN0dB: 52, Clicks: clicks(30, 1)}
		sent := randomFrames(apsk.DefaultMode(), 8, 1)
		samples := impair(t, config, modulate(t, 8000, 0.3, sent))
		for i := range samples {
			// Each time, it starts at another phase.
			if turn := int(float64(i) / 8000 / onSeconds); turn%2 == 1 {
				samples[i] += dsp.Scale(dsp.Phasor(0.41*float64(i)+float64(turn*turn)), 3*apsk.Amplitude)
			}
		}
		whole := receive(t, 8000, false, samples)
		if missing := lost(t, sent, whole); len(missing) > 0 {
			t.Errorf("on for %g s: lost frames %v", onSeconds, missing)
		}
		receiver := newReceiver(t, 8000, false)
		var heard []apsk.Reception
		for block := range slices.Chunk(samples, 37) {
			heard = append(heard, receiver.Process(block)...)
		}
		if !reflect.DeepEqual(append(heard, receiver.Flush()...), whole) {
			t.Errorf("on for %g s: small blocks give other results", onSeconds)
		}
	}
}

func TestLongALargeStepCostsOnlyItsOwnFrame(t *testing.T) {
	for _, hz := range []float64{30, 51.4, 100, 400} {
		sent := randomFrames(apsk.DefaultMode(), 6, 1)
		samples := impair(t, channel.Config{SampleRateHz: 8000, CN0dB: 52}, modulate(t, 8000, 0, sent))
		after := samples[int((1.3+hz/1000)*8000):]
		dsp.NewMixer(8000, hz).Mix(after, after)
		if missing := lost(t, sent, receive(t, 8000, false, samples)); len(missing) > 1 {
			t.Errorf("%g Hz: lost frames %v", hz, missing)
		}
	}
}

// summarise returns the means over some frames, but the totals of clicks and mutes, and
// the size of the largest step.
func summarise(heard []apsk.Reception) (sum apsk.Impairments) {
	share := 1 / float64(len(heard))
	for _, r := range heard {
		got := r.Impairments
		sum.HasCarrier = sum.HasCarrier || got.HasCarrier
		sum.CarrierHz += share * got.CarrierHz
		sum.CarrierDB += share * got.CarrierDB
		sum.Clicks += got.Clicks
		sum.Mutes += got.Mutes
		sum.DriftHzPerS += share * got.DriftHzPerS
		sum.StepHz = max(sum.StepHz, math.Abs(got.StepHz))
		sum.LinewidthHz += share * got.LinewidthHz
		sum.TiltDB += share * got.TiltDB
	}
	return sum
}

func TestImpairmentsAreMeasured(t *testing.T) { testMeasurements(t, 53) }

func TestLongImpairmentsAreMeasuredInFramesThatFail(t *testing.T) { testMeasurements(t, 46.5) }

func testMeasurements(t *testing.T, cn0dB float64) {
	t.Helper()
	const frames = 8
	frameSeconds := apsk.DefaultMode().FrameSeconds()
	mutes := channel.Bursts{Seconds: 0.01, PeriodSeconds: frameSeconds}
	for name, c := range map[string]struct {
		config channel.Config
		want   apsk.Impairments
	}{
		"clean": {},
		"carrier": {
			channel.Config{
				OffsetHz: 300, Carriers: []channel.Carrier{{OffsetHz: 200, LevelDB: 5}, {OffsetHz: 1700, LevelDB: 9}},
			},
			apsk.Impairments{HasCarrier: true, CarrierHz: 500, CarrierDB: 5},
		},
		"clicks":      {channel.Config{Clicks: clicks(30, 2/frameSeconds)}, apsk.Impairments{Clicks: 2 * frames}},
		"mutes":       {channel.Config{Mutes: mutes}, apsk.Impairments{Mutes: frames}},
		"drift":       {channel.Config{DriftHzPerS: -45}, apsk.Impairments{DriftHzPerS: -45}},
		"steps":       {channel.Config{Steps: channel.Steps{Hz: 15, PeriodSeconds: 2}}, apsk.Impairments{StepHz: 15}},
		"phase noise": {channel.Config{LinewidthHz: 0.3}, apsk.Impairments{LinewidthHz: 0.3}},
		"notch":       {channel.Config{Notch: channel.Notch{OffsetHz: 400, WidthHz: 60}}, apsk.Impairments{TiltDB: 7}},
	} {
		c.config.SampleRateHz, c.config.CN0dB = 8000, cn0dB
		got, want := summarise(relay(t, c.config, randomFrames(apsk.DefaultMode(), frames, 1))), c.want
		near := func(got, want, within float64) bool { return math.Abs(got-want) <= within }
		if got.HasCarrier != want.HasCarrier || !near(got.CarrierHz, want.CarrierHz, 1) ||
			!near(got.CarrierDB, want.CarrierDB, 0.5) ||
			got.Clicks != want.Clicks || got.Mutes != want.Mutes || !near(got.DriftHzPerS, want.DriftHzPerS, 1) ||
			!near(got.StepHz, want.StepHz, 2) ||
			!near(got.LinewidthHz, want.LinewidthHz, 0.05+0.6*want.LinewidthHz) ||
			!near(got.TiltDB, want.TiltDB, 0.5+want.TiltDB/3) {
			t.Errorf("%s at %g dB-Hz: got %+v", name, cn0dB, got)
		}
	}
}
