// Package transponder simulates QO-100's narrowband transponder as an SDR sees
// it behind an LNB: the beacons, other stations, noise and one uplink.
package transponder

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// NoisePower is the mean square of the noise in the output, at any rate.
const NoisePower = 1e-3

const (
	defaultCN0dB = 50
	chipRateHz   = 800
	runSeconds   = 0.001 // between changes of the LNB's frequency
	minRateHz    = 8000
)

// Config describes a Transponder. Places are nominal, before the LNB's error,
// and counted from the centre of the output.
type Config struct {
	RateHz float64
	// BeaconHz is the place of the middle beacon, and so of the whole band plan.
	BeaconHz float64
	// BeaconCN0dB is in dB-Hz, like UplinkCN0dB; for both, 0 means 50.
	BeaconCN0dB float64
	// Busy adds the CW beacons, other stations and an SDR's spike at 0 Hz. It
	// leaves 10489.600 to 10489.640 MHz free.
	Busy bool
	// HSModem adds a multimedia beacon that can be decoded, and a station on HSModemStationHz
	// unless one of Stations is there.
	HSModem bool
	// Bulletins gives the middle beacon blocks that can be decoded, in place of random bits.
	Bulletins bool
	// LEILA answers an uplink that is over 3 dB stronger than the beacon with three seconds of its siren.
	LEILA bool
	// Stations are on the air too. OnSent, unless nil, is told of each of their frames before it goes out.
	Stations []Station
	OnSent   func(Sent)

	// An uplink sampled at UplinkRateHz (0 means RateHz) comes down centred on
	// UplinkHz. It has UplinkCN0dB when its mean square is UplinkPower (0 means 1).
	UplinkRateHz, UplinkHz, UplinkCN0dB, UplinkPower float64

	// The LNB moves everything by ErrorHz, plus the drift so far, plus WanderHz
	// unless that is nil.
	ErrorHz, DriftHzPerS float64
	WanderHz             func(seconds float64) float64

	Seed uint64
}

// Transponder is a streaming simulation, whose output does not depend on how the
// uplink is cut into blocks.
type Transponder struct {
	config   Config
	random   *rand.Rand
	noise    *channel.Noise
	uplink   *dsp.Resampler
	beacon   *keyer
	beaconOn bool
	crowd    []complex64 // played in a loop
	combiner *combiner
	leila    *leila // nil if there is none
	position int64

	uplinkMixer, lnb *dsp.Mixer
}

// New returns a transponder whose beacon is on.
func New(config Config) (*Transponder, error) {
	if !(config.RateHz >= minRateHz) {
		return nil, fmt.Errorf("a transponder needs at least %d S/s, not %g", minRateHz, config.RateHz)
	}
	config.BeaconCN0dB = cmp.Or(config.BeaconCN0dB, defaultCN0dB)
	config.UplinkCN0dB = cmp.Or(config.UplinkCN0dB, defaultCN0dB)
	config.UplinkRateHz, config.UplinkPower = cmp.Or(config.UplinkRateHz, config.RateHz), cmp.Or(config.UplinkPower, 1)
	uplink, err := dsp.NewResampler(config.UplinkRateHz, config.RateHz, 0.4*min(config.UplinkRateHz, config.RateHz))
	if err != nil {
		return nil, err
	}
	t := &Transponder{
		config: config, random: rand.New(rand.NewPCG(config.Seed, 0)), noise: channel.NewNoise(config.Seed),
		uplink: uplink, beaconOn: true, combiner: newCombiner(config.RateHz),
		uplinkMixer: dsp.NewMixer(config.RateHz, config.UplinkHz), lnb: dsp.NewMixer(config.RateHz, 0),
	}
	if config.Busy {
		t.crowd = t.makeCrowd()
	}
	if config.LEILA {
		t.leila = &leila{
			rateHz: config.RateHz, beaconPower: NoisePower / config.RateHz * dsp.FromDB(config.BeaconCN0dB),
			mixer: dsp.NewMixer(config.RateHz, 0),
		}
	}
	if config.HSModem {
		if err := t.addHSModem(); err != nil {
			return nil, err
		}
	}
	for i, s := range config.Stations {
		if err := t.addStation(s, config.Seed<<16+uint64(i)); err != nil {
			return nil, err
		}
	}
	chips := t.manchester
	if config.Bulletins {
		chips = bulletins()
	}
	t.beacon = newKeyer(config.RateHz, config.BeaconHz, chipRateHz, chips)
	return t, nil
}

// SetBeacon switches the middle beacon on or off.
func (t *Transponder) SetBeacon(on bool) { t.beaconOn = on }

// SetUplinkCN0 changes Config.UplinkCN0dB.
func (t *Transponder) SetUplinkCN0(cn0dB float64) { t.config.UplinkCN0dB = cn0dB }

// ErrorHz returns the LNB's error at the end of the output so far.
func (t *Transponder) ErrorHz() float64 {
	seconds := float64(t.position) / t.config.RateHz
	hz := t.config.ErrorHz + t.config.DriftHzPerS*seconds
	if t.config.WanderHz != nil {
		hz += t.config.WanderHz(seconds)
	}
	return hz
}

// Process appends to dst the downlink for as long as the uplink lasts. Give it
// zeros while nothing is sent.
func (t *Transponder) Process(dst, uplink []complex64) []complex64 {
	start := len(dst)
	dst = t.uplink.Process(dst, uplink)
	t.uplinkMixer.Mix(dst[start:], dst[start:])
	gain := t.amplitude(t.config.UplinkHz, t.config.UplinkCN0dB) / float32(math.Sqrt(t.config.UplinkPower))
	for i, v := range dst[start:] {
		dst[start+i] = dsp.Scale(v, gain)
	}
	t.relay(dst[start:])
	return dst
}

// Listen appends so many samples of the downlink to dst, for a station that has no uplink.
func (t *Transponder) Listen(dst []complex64, samples int) []complex64 {
	dst = append(dst, make([]complex64, samples)...)
	t.relay(dst[len(dst)-samples:])
	return dst
}

// relay turns the echo of the uplink into the downlink, in place.
func (t *Transponder) relay(rest []complex64) {
	run := int64(t.config.RateHz * runSeconds)
	for len(rest) > 0 {
		if t.position%run == 0 {
			t.lnb.Retune(t.config.RateHz, t.ErrorHz())
			if t.leila != nil {
				t.leila.startRun()
			}
		}
		n := min(int64(len(rest)), run-t.position%run)
		t.relayRun(rest[:n])
		rest, t.position = rest[n:], t.position+n
	}
}

func (t *Transponder) relayRun(x []complex64) {
	if t.leila != nil {
		t.leila.answer(x)
	}
	if beacon := t.beacon.next(len(x)); t.beaconOn {
		add(x, beacon, t.amplitude(t.config.BeaconHz, t.config.BeaconCN0dB))
	}
	if t.config.Busy {
		// The loop is a whole number of runs, so no piece crosses its end.
		add(x, t.crowd[t.position%int64(len(t.crowd)):], 1)
	}
	t.combiner.addTo(x)
	t.lnb.Mix(x, x)
	t.noise.Add(x, NoisePower)
	if t.config.Busy {
		spike := complex(float32(math.Sqrt(NoisePower)), 0)
		for i := range x {
			x[i] += spike
		}
	}
}

// amplitude returns the size of a signal, which is 0 outside the SDR's view.
func (t *Transponder) amplitude(hz, cn0dB float64) float32 {
	if math.Abs(hz+t.config.ErrorHz) > t.config.RateHz/2 {
		return 0
	}
	return float32(math.Sqrt(NoisePower / t.config.RateHz * dsp.FromDB(cn0dB)))
}

func add(dst, x []complex64, gain float32) {
	vec.AddScaled(vec.Floats(dst), vec.Floats(dst), vec.Floats(x), gain)
}
