package receive

import (
	"cmp"
	"errors"
	"io"
	"math"
	"math/cmplx"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	dialHz       = 10489.62e6
	uplinkRateHz = 8000
)

// scene is a busy transponder, and the equipment that looks at it.
type scene struct {
	rateHz, errorHz float64
	recordedHz      float64 // the centre of a recording, on the air; 0 for a live SDR
	oscillatorHz    float64
	swapped         bool
	imageGain       float32
	beaconCN0dB     float64
	stationHz       float64 // if not dialHz
	lowerSideband   bool
	idleSeconds     float64 // before the frames
	frames          int
	mode            *modem.Mode // if not the default
}

// view is a scene as a source. Like a real SDR, it sees only what is in its band.
type view struct {
	scene
	sky             *transponder.Transponder
	uplink, pending []complex64
	tunes           int
	sdrHz           float64
}

type tunableView struct{ *view }

func (v tunableView) Tune(hz float64) error {
	v.sdrHz = hz
	v.tunes++
	if v.oscillatorHz > dialHz {
		return v.centre(v.oscillatorHz - hz)
	}
	return v.centre(v.oscillatorHz + hz)
}

func (v *view) centre(airHz float64) (err error) {
	v.sky, err = transponder.New(transponder.Config{
		RateHz: v.rateHz, BeaconHz: qo100.BeaconHz - airHz + v.errorHz, BeaconCN0dB: v.beaconCN0dB, Busy: true,
		UplinkRateHz: uplinkRateHz, UplinkHz: v.stationHz - airHz + v.errorHz, UplinkCN0dB: max(v.beaconCN0dB, 52),
		UplinkPower: modem.Amplitude * modem.Amplitude,
	})
	return err
}

func (v *view) Format() radio.Format { return radio.Format{RateHz: v.rateHz, TunedHz: v.recordedHz} }
func (v *view) Close() error         { return nil }

func (v *view) Read(samples []complex64) (int, error) {
	for len(v.pending) == 0 {
		n := min(len(v.uplink), uplinkRateHz/blocksPerSecond)
		if n == 0 {
			return 0, io.EOF
		}
		v.pending, v.uplink = v.sky.Process(nil, v.uplink[:n]), v.uplink[n:]
		for i := 0; v.imageGain != 0 && i < len(v.pending); i++ {
			v.pending[i] += dsp.Scale(dsp.Conj(v.pending[i]), v.imageGain)
		}
		if v.swapped != (v.oscillatorHz > dialHz) {
			conjugate(v.pending, v.pending)
		}
	}
	n := copy(samples, v.pending)
	v.pending = v.pending[n:]
	return n, nil
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (c scene) open(t *testing.T) (*view, Config) {
	t.Helper()
	if c.oscillatorHz == 0 {
		c.oscillatorHz = lnbHz
	}
	if c.stationHz == 0 {
		c.stationHz = dialHz
	}
	v := &view{scene: c, uplink: make([]complex64, int(c.idleSeconds*uplinkRateHz))}
	mode := cmp.Or(c.mode, modem.Default())
	modulator, err := modem.NewModulator(mode, uplinkRateHz)
	check(t, err)
	for i := range c.frames {
		frame := modem.Frame{Mode: mode, Sequence: i, Payload: make([]byte, mode.PayloadBytes)}
		v.uplink, err = modulator.AppendFrame(v.uplink, frame)
		check(t, err)
	}
	v.uplink = append(modulator.Finish(v.uplink), make([]complex64, uplinkRateHz/20)...)
	if c.lowerSideband {
		conjugate(v.uplink, v.uplink)
	}
	var source radio.Source = tunableView{v}
	if c.recordedHz != 0 {
		source = v
		check(t, v.centre(c.recordedHz))
	}
	config := Config{Settings: settings.Default(), OpenSource: func() (radio.Source, error) { return source, nil }}
	config.FrequencyHz, config.Receive.ConverterHz = dialHz, c.oscillatorHz
	return v, config
}

// result is what came of a session.
type result struct {
	Status
	frames []modem.Reception
	told   bool // that the input is mirrored
}

func play(t *testing.T, config Config, recording string) (r result) {
	t.Helper()
	session, err := Open(config)
	check(t, err)
	check(t, session.Record(recording))
	for err == nil {
		var events []event.Event
		events, err = session.Step()
		for _, e := range events {
			if frame, ok := e.(event.Frame); ok && frame.Decoded {
				r.frames = append(r.frames, frame.Reception)
			} else if notice, ok := e.(event.Notice); ok && strings.Contains(notice.Text, "mirrored") {
				r.told = true
			}
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	r.Status = session.Status()
	check(t, session.Close())
	return r
}

func (r result) want(t *testing.T, frames int, told bool) {
	t.Helper()
	if len(r.frames) != frames || r.told != told {
		t.Fatalf("%d of %d frames; taken for mirrored: %v", len(r.frames), frames, r.told)
	}
	for _, frame := range r.frames {
		if hz := r.ZeroHz + frame.FreqHz; frame.Mirrored || math.Abs(hz-dialHz) > 20 {
			t.Errorf("a frame at %.0f Hz; mirrored: %v", hz, frame.Mirrored)
		}
	}
}

// carrierShare returns the share of a block's power that is in a carrier.
func carrierShare(block []complex64, rateHz, hz float64) float64 {
	dsp.NewMixer(rateHz, -hz).Mix(block, block)
	var sum complex128
	for _, v := range block {
		sum += complex128(v)
	}
	return math.Pow(cmplx.Abs(sum)/float64(len(block)), 2) / dsp.MeanPower(block)
}

func TestEitherWayRound(t *testing.T) {
	checkEitherWayRound(t, map[string]scene{
		"recorded, error as if mirrored": {
			rateHz: 240e3, recordedHz: 10489.70e6, errorHz: -10e3, idleSeconds: 2, frames: 2,
		},
		"recorded, no beacon in view": {rateHz: 96e3, recordedHz: 10489.60e6, frames: 1},
	})
}

func TestLongEitherWayRound(t *testing.T) {
	checkEitherWayRound(t, map[string]scene{
		"recorded, beacon at the centre": {
			rateHz: 320e3, recordedHz: qo100.BeaconHz, errorHz: 900, idleSeconds: 2, frames: 2,
		},
		"recorded, with a strong image": {
			rateHz: 240e3, recordedHz: 10489.685e6, beaconCN0dB: 75, imageGain: 0.07, idleSeconds: 2, frames: 2,
		},
		"idle, by the multimedia beacon": {rateHz: 600e3, errorHz: -20e3, idleSeconds: 2},
		"idle, by a nudge":               {rateHz: 300e3, errorHz: -4e3, idleSeconds: 7},
		"moved out of view by mistake":   {rateHz: 300e3, errorHz: 50e3, idleSeconds: 8, frames: 1},
		"moved off the spike":            {rateHz: 300e3, errorHz: 64e3, idleSeconds: 8, frames: 1},
		"oscillator above": {
			rateHz: 400e3, errorHz: -9e3, oscillatorHz: 10600e6, idleSeconds: 2, frames: 2,
		},
	})
}

func checkEitherWayRound(t *testing.T, scenes map[string]scene) {
	for name, c := range scenes {
		for way, swapped := range map[string]bool{"upright": false, "swapped": true} {
			t.Run(name+"/"+way, func(t *testing.T) {
				t.Parallel()
				c := c
				c.swapped = swapped
				v, config := c.open(t)
				var block []complex64
				config.Tap = func(samples []complex64, _ radio.Format) {
					if len(samples) > int(c.rateHz/blocksPerSecond/2) {
						block = append(block[:0], samples...)
					}
				}
				r := play(t, config, "")
				r.want(t, c.frames, swapped)
				if r.Beacon != nil && (!r.Beacon.Locked || math.Abs(r.Beacon.ErrorHz-c.errorHz) > 10) {
					t.Errorf("the beacon: %+v", *r.Beacon)
				}
				// The crowd has a strong carrier there.
				if hz := 10489.770e6 - r.ZeroHz; math.Abs(hz) < c.rateHz/2 && c.beaconCN0dB == 0 {
					if share := carrierShare(block, c.rateHz, hz); share < 0.02 {
						t.Errorf("the tap has %.4f of its power at %.0f Hz", share, hz)
					}
				}
				if !swapped && c.idleSeconds < patienceSeconds && v.tunes > 1 {
					t.Errorf("an upright SDR was tuned %d times", v.tunes)
				}
			})
		}
	}
}

// acrossHz is the dial's mirror image about the beacon.
const acrossHz = 2*qo100.BeaconHz - dialHz

func TestUprightStreamIsNotMisled(t *testing.T) {
	checkUpright(t, map[string]scene{"a station across the beacon": {rateHz: 320e3, stationHz: acrossHz}})
}

func TestLongUprightStreamIsNotMisled(t *testing.T) {
	checkUpright(t, map[string]scene{
		"one across on the wrong sideband": {rateHz: 520e3, stationHz: acrossHz, lowerSideband: true},
		"ours on the wrong sideband":       {rateHz: 320e3, lowerSideband: true},
		"a mirror image that fits exactly": {
			rateHz: 320e3, recordedHz: qo100.BeaconHz - 5e3, errorHz: -10e3, stationHz: acrossHz,
		},
	})
}

func checkUpright(t *testing.T, scenes map[string]scene) {
	for name, c := range scenes {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.idleSeconds, c.frames = 1.5, 2
			if c.recordedHz == 0 {
				c.recordedHz = qo100.BeaconHz + 2e3
			}
			_, config := c.open(t)
			r := play(t, config, "")
			if r.told || !r.Beacon.Locked || (len(r.frames) > 0) != (c.stationHz == 0) {
				t.Errorf("%d frames, %+v; taken for mirrored: %v", len(r.frames), *r.Beacon, r.told)
			}
		})
	}
}

func TestAFrameThatDecodesEitherWayRoundProvesNothing(t *testing.T) {
	bpsk, err := modem.ByName("hs-2400")
	check(t, err)
	for name, c := range map[string]scene{
		"at the dial":         {recordedHz: 10489.60e6},
		"at its mirror image": {recordedHz: 10489.60e6, stationHz: 2*10489.60e6 - dialHz},
	} {
		t.Run(name, func(t *testing.T) {
			c.rateHz, c.mode, c.frames = 96e3, bpsk, 3
			_, config := c.open(t)
			config.AllStations = true
			in, err := Open(config)
			check(t, err)
			for err == nil {
				_, err = in.Step()
			}
			check(t, in.Close())
			if in.mirror == nil {
				t.Fatal("it was taken for proof")
			}
			if heard := in.Status().Frames.Good() + len(in.mirror.unproven); heard < 2 || heard > c.frames {
				t.Errorf("%d frames were heard", heard)
			}
		})
	}
}

func TestRecordingPlaysBackUpright(t *testing.T) {
	scene{rateHz: 250e3, errorHz: 7e3, oscillatorHz: 10600e6, idleSeconds: 2, frames: 2}.checkPlayback(t)
}

func TestLongRecordingPlaysBackUprightAfterANudge(t *testing.T) {
	scene{rateHz: 250e3, errorHz: 7e3, swapped: true, idleSeconds: 8, frames: 2}.checkPlayback(t)
}

func (c scene) checkPlayback(t *testing.T) {
	t.Parallel()
	_, config := c.open(t)
	path := filepath.Join(t.TempDir(), "copy.sigmf-data")
	play(t, config, path).want(t, c.frames, c.swapped)
	config.OpenSource, config.Receive.Name = nil, path
	play(t, config, "").want(t, c.frames, false)
}

// rawRecording is labelled with the SDR's frequency, by a recorder that knew of no LNB.
type rawRecording struct{ *view }

func (r rawRecording) Format() radio.Format {
	return radio.Format{RateHz: r.rateHz, TunedHz: r.oscillatorHz - r.recordedHz}
}

func TestRecordingFromBehindAnOscillatorAbove(t *testing.T) {
	v, config := scene{
		rateHz: 240e3, recordedHz: 10489.69e6, oscillatorHz: 10600e6, idleSeconds: 1.5, frames: 1,
	}.open(t)
	config.OpenSource = func() (radio.Source, error) { return rawRecording{v}, nil }
	play(t, config, "").want(t, 1, false)
}

func TestSatelliteBesideAnOscillatorAbove(t *testing.T) {
	const satelliteHz = 435e6
	v, config := scene{rateHz: 250e3, oscillatorHz: 10600e6}.open(t)
	session, err := Open(config)
	check(t, err)
	for _, c := range []struct {
		dialHz, sdrHz float64
		inverted      bool
	}{{satelliteHz, satelliteHz, false}, {dialHz, 110.38e6, true}} {
		config.FrequencyHz = c.dialHz
		check(t, session.Retune(config.Settings))
		block := []complex64{1i}
		session.tuner.setUpright(block)
		if math.Abs(v.sdrHz-c.sdrHz) > v.rateHz/2 || (block[0] == -1i) != c.inverted {
			t.Errorf("for %.0f Hz the SDR is at %.0f Hz, and i becomes %v", c.dialHz, v.sdrHz, block[0])
		}
	}
}

func TestARecordingFollowsARetune(t *testing.T) {
	t.Parallel()
	_, config := scene{rateHz: 250e3, idleSeconds: 1, frames: 2}.open(t)
	config.FrequencyHz, config.Receive.BeaconLock = 10489.9e6, false
	input, err := Open(config)
	check(t, err)
	path := filepath.Join(t.TempDir(), "copy.sigmf-data")
	check(t, input.Record(path))
	for err == nil {
		_, err = input.Step()
		if input.Status().Seconds > 0.5 && config.FrequencyHz != dialHz {
			config.FrequencyHz = dialHz
			check(t, input.Retune(config.Settings))
		}
	}
	check(t, input.Close())
	config.OpenSource, config.Receive.Name = nil, path
	play(t, config, "").want(t, 2, false)
}

func TestChannelsShareAnInputAndItsBeaconLock(t *testing.T) {
	t.Parallel()
	_, config := scene{rateHz: 320e3, recordedHz: 10489.69e6, errorHz: 6e3, idleSeconds: 2, frames: 2}.open(t)
	config.FrequencyHz = 10489.63e6
	input, err := Open(config)
	check(t, err)
	var id int
	add := func(hz float64, mode string) (int, error) {
		config.FrequencyHz, config.Receive.Mode = hz, mode
		id++
		return id, input.AddChannel(id, config.Settings)
	}
	if _, err := add(10489.9e6, ""); !errors.Is(err, ErrSettings) {
		t.Errorf("outside the input: %v", err)
	}
	ours, err := add(dialHz, "")
	check(t, err)
	gone, err := add(dialHz, "")
	check(t, err)
	beacon, err := add(qo100.BeaconHz, "qo100-beacon")
	check(t, err)
	input.RemoveChannel(gone)
	frames := map[int]int{}
	for err == nil {
		var events []event.Event
		events, err = input.Step()
		for _, e := range events {
			if frame, ok := e.(event.Frame); ok && frame.Decoded {
				frames[frame.Channel]++
			}
		}
	}
	others := input.Status().Others
	if len(frames) != 1 || frames[ours] != 2 || len(others) != 2 || others[1].ID != beacon ||
		others[1].Signal.Mode == nil || math.Abs(others[1].Signal.OffsetHz) > 10 {
		t.Errorf("frames by channel: %v; %d other channels", frames, len(others))
	}
}
