package transponder

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

const (
	rollOff   = 0.35
	pulseSpan = 4 // symbols on each side
	crowdRuns = 1000
)

// symbols returns the next few symbols of a signal, at about unit power.
type symbols func() []complex64

// keyer sends symbols as root-raised-cosine pulses.
type keyer struct {
	symbols symbols
	shaper  *dsp.Resampler
	mixer   *dsp.Mixer
	queued  []complex64 // symbols
	made    []complex64
	used    int
}

func newKeyer(rateHz, hz, baud float64, source symbols) *keyer {
	// Rounding the step up keeps sample times from falling a hair short of a symbol.
	step := math.Nextafter(baud/rateHz, math.Inf(1))
	return &keyer{
		symbols: source, mixer: dsp.NewMixer(rateHz, hz),
		shaper: dsp.NewKernelResampler(dsp.RootRaisedCosine(rollOff, 1, pulseSpan), step),
	}
}

// next returns n samples, valid until the next call.
func (k *keyer) next(n int) []complex64 {
	for len(k.made)-k.used < n {
		k.made, k.used = k.made[:copy(k.made, k.made[k.used:])], 0
		if len(k.queued) == 0 {
			k.queued = k.symbols()
		}
		k.made, k.queued = k.shaper.Process(k.made, k.queued[:1]), k.queued[1:]
	}
	samples := k.made[k.used:][:n]
	k.used += n
	k.mixer.Mix(samples, samples)
	return samples
}

func (t *Transponder) bpsk() []complex64 {
	return []complex64{complex(float32(2*t.random.IntN(2)-1), 0)}
}

// manchester sends random bits as the middle beacon sends its own.
func (t *Transponder) manchester() []complex64 {
	chip := t.bpsk()[0]
	return []complex64{chip, -chip}
}

func (t *Transponder) psk8() []complex64 {
	return []complex64{dsp.Phasor(math.Pi / 4 * float64(t.random.IntN(8)))}
}

// voice is noise that comes in syllables.
func (t *Transponder) voice() []complex64 { return noisySyllable(t.random, t.noise) }

func noisySyllable(random *rand.Rand, noise *channel.Noise) []complex64 {
	syllable := make([]complex64, 200+random.IntN(300))
	noise.Add(syllable, random.ExpFloat64())
	return syllable
}

func (*Transponder) steady() []complex64 { return []complex64{1} }

// shiftKeyed moves between 0 Hz and a quarter of the symbol rate.
func (t *Transponder) shiftKeyed() []complex64 {
	element, turn := make([]complex64, 160), math.Pi/2*float64(t.random.IntN(2))
	for i := range element {
		element[i] = dsp.Phasor(turn * float64(i))
	}
	return element
}

// crowdPlan is everyone else. None of them says anything.
var crowdPlan = []struct {
	downlinkHz, baud, overBeaconDB float64
	symbols                        func(*Transponder) []complex64
}{
	{qo100.LowerEdgeHz, 1600, 0, (*Transponder).shiftKeyed},
	{10489.520e6, 100, -3, (*Transponder).steady},
	{10489.5208e6, 100, -3, (*Transponder).steady},
	{10489.560e6, 400, -2, (*Transponder).bpsk},
	{10489.590e6, 800, 0, (*Transponder).bpsk},
	{10489.645e6, 1200, -1, (*Transponder).bpsk},
	{10489.680e6, 2200, -2, (*Transponder).voice},
	{10489.742e6, 2200, 2, (*Transponder).voice},
	{10489.770e6, 100, 6, (*Transponder).steady},
	{10489.800e6, 2200, -5, (*Transponder).voice},
	{qo100.MultimediaBeaconHz, 2400, 0, (*Transponder).psk8},
	{qo100.UpperEdgeHz, 1600, 0, (*Transponder).shiftKeyed},
}

// makeCrowd returns about a second of the crowd.
func (t *Transponder) makeCrowd() []complex64 {
	crowd := make([]complex64, crowdRuns*int(t.config.RateHz*runSeconds))
	for _, s := range crowdPlan {
		if t.config.HSModem && s.downlinkHz == qo100.MultimediaBeaconHz {
			continue
		}
		hz := t.config.BeaconHz + s.downlinkHz - qo100.BeaconHz
		if gain := t.amplitude(hz, t.config.BeaconCN0dB+s.overBeaconDB); gain > 0 {
			station := newKeyer(t.config.RateHz, hz, s.baud, func() []complex64 { return s.symbols(t) })
			for run := range slices.Chunk(crowd, len(crowd)/crowdRuns) {
				add(run, station.next(len(run)), gain)
			}
		}
	}
	return crowd
}
