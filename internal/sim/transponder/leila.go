package transponder

import (
	"math"
	"math/cmplx"

	"github.com/qomodem/qomodem/internal/dsp"
)

// The siren's tones and their pace are LEILA's. When it answers, how loud and for how long are our guesses.
const (
	sirenShiftHz, sirenToneRuns = 210, 200
	sirenRuns                   = 15 * sirenToneRuns
	// An uplink is answered once its mean power in watchRuns is sirenOverBeaconDB over the beacon.
	watchRuns, sirenOverBeaconDB = 500, 3
)

// leila sounds a siren, as strong as the beacon, on the centre of an uplink that is too strong.
type leila struct {
	rateHz, beaconPower float64
	// energy and turn sum the uplink's power, and its product with the sample before, over so many samples and runs.
	energy        float64
	turn          complex128
	last          complex64
	samples, runs int

	// The siren has leftRuns to go.
	leftRuns int
	centreHz float64
	mixer    *dsp.Mixer
	tone     []complex64
}

// startRun precedes each run of samples.
func (l *leila) startRun() {
	l.leftRuns = max(l.leftRuns-1, 0)
	if l.runs == watchRuns {
		if l.leftRuns == 0 && l.energy > float64(l.samples)*l.beaconPower*dsp.FromDB(sirenOverBeaconDB) {
			l.leftRuns, l.centreHz = sirenRuns, cmplx.Phase(l.turn)/(2*math.Pi)*l.rateHz
		}
		l.energy, l.turn, l.samples, l.runs = 0, 0, 0, 0
	}
	l.runs++
	high := (sirenRuns - l.leftRuns) / sirenToneRuns % 2
	l.mixer.Retune(l.rateHz, l.centreHz+sirenShiftHz*(float64(high)-0.5))
}

// answer watches a piece of the uplink's echo, and adds any siren to it.
func (l *leila) answer(echo []complex64) {
	for _, v := range echo {
		l.energy += float64(dsp.Power(v))
		l.turn += complex128(dsp.MulConj(v, l.last))
		l.last = v
	}
	l.samples += len(echo)
	if l.leftRuns == 0 {
		return
	}
	l.tone = dsp.Resize(l.tone, len(echo))
	for i := range l.tone {
		l.tone[i] = 1
	}
	l.mixer.Mix(l.tone, l.tone)
	add(echo, l.tone, float32(math.Sqrt(l.beaconPower)))
}
