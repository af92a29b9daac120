package simulated

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/settings"
)

// spacecraft is one satellite of a Sky.
type spacecraft struct {
	settings.Object
	config       *SkyConfig
	random       *rand.Rand
	transmitters []*transmitter
	// rise and set are those of the pass that is under way, or of the next.
	rise, set time.Time
}

// transmitter is one frequency of a spacecraft, on which its waveforms take turns.
type transmitter struct {
	downlinkHz float64
	waveforms  []waveform
	turn       int
	mixer      dsp.Mixer
	// burst is nil during a pause, which has pauseSamples to go.
	burst        *burst
	pauseSamples int
	// done samples of the burst have gone, of which sent is the record.
	done int
	sent Sent
}

func newSpacecraft(object settings.Object, config *SkyConfig, seed uint64) *spacecraft {
	c := &spacecraft{Object: object, config: config, random: rand.New(rand.NewPCG(seed, 0))}
	if object.Satellite == nil {
		return c
	}
	for _, d := range object.Satellite.Receivable("") {
		w, ok := waveformOf(d)
		if !ok {
			continue
		}
		i := slices.IndexFunc(c.transmitters, func(t *transmitter) bool { return t.downlinkHz == d.FrequencyHz })
		if i < 0 {
			i, c.transmitters = len(c.transmitters), append(c.transmitters, &transmitter{downlinkHz: d.FrequencyHz})
		}
		c.transmitters[i].waveforms = append(c.transmitters[i].waveforms, w)
	}
	return c
}

// cutShort appends to sent the bursts that are under way.
func (c *spacecraft) cutShort(sent []Sent) []Sent {
	for _, t := range c.transmitters {
		if t.burst != nil {
			t.sent.cut = true
			sent = append(sent, t.sent)
		}
	}
	return sent
}

// findPass ends all that is being sent. With no pass in a day, it sets one of no length, at which to look again.
func (c *spacecraft) findPass(now time.Time) {
	const day = 24 * time.Hour
	c.rise, c.set = now.Add(day), now.Add(day)
	late := c.config.Late
	passes, _ := c.Orbit.Passes(c.config.Sky.Place, now.Add(-late), now.Add(day), 0) // One that is lost is silent.
	if i := slices.IndexFunc(passes, func(p orbit.Pass) bool { return p.Set.Add(late).After(now) }); i >= 0 {
		c.rise, c.set = passes[i].Rise.Add(late), passes[i].Set.Add(late)
	}
	for _, t := range c.transmitters {
		c.pause(t)
	}
}

func (c *spacecraft) pause(t *transmitter) {
	t.burst, t.pauseSamples = nil, int((0.5+c.random.Float64())*c.config.PauseSeconds*c.config.RateHz)
}

func (c *spacecraft) look(at time.Time) orbit.Look {
	look, _ := c.Orbit.Look(c.config.Sky.Place, at.Add(-c.config.Late)) // It has an orbit throughout a pass.
	return look
}

func (c *spacecraft) cn0dB(w waveform, look orbit.Look) float64 {
	return w.thresholdCN0dB + c.config.MarginDB - 2*dsp.DB(look.RangeKm/ReferenceKm)
}

// add adds its signals to one step of an SDR's samples, and appends to sent the bursts that end in it.
func (c *spacecraft) add(sent []Sent, step, scratch []complex64, now time.Time, tunedHz float64) []Sent {
	for _, t := range c.transmitters {
		for done := 0; done < len(step); {
			n := min(len(step)-done, t.pauseSamples)
			if done, t.pauseSamples = done+n, t.pauseSamples-n; done == len(step) {
				break
			}
			at := now.Add(duration(float64(done) / c.config.RateHz))
			if t.burst == nil {
				c.begin(t, at)
			}
			n = min(len(step)-done, t.burst.samples-t.done)
			c.radiate(t, step[done:done+n], scratch[:n], at, tunedHz)
			if done, t.done = done+n, t.done+n; t.done == t.burst.samples {
				sent = append(sent, t.sent)
				c.pause(t)
			}
		}
	}
	return sent
}

func (c *spacecraft) begin(t *transmitter, at time.Time) {
	t.turn = (t.turn + 1) % len(t.waveforms)
	w := t.waveforms[t.turn]
	t.burst, t.done = w.next(c.random, c.config.RateHz), 0
	end := at.Add(duration(float64(t.burst.samples) / c.config.RateHz))
	t.sent = Sent{
		Satellite: c.Name, Mode: w.mode, DownlinkHz: t.downlinkHz, Payload: t.burst.payload, Start: at, End: end,
		CN0dB: min(c.cn0dB(w, c.look(at)), c.cn0dB(w, c.look(end))), ThresholdCN0dB: w.thresholdCN0dB, InView: true,
	}
	t.mixer.ResetAt(1, c.random.Float64(), 1) // A carrier starts at any phase.
}

// radiate adds the next samples of a burst. The SDR's filter is ideal, and passes all of a signal or none.
func (c *spacecraft) radiate(t *transmitter, dst, scratch []complex64, at time.Time, tunedHz float64) {
	const mostShiftShare = 1e-3
	rateHz, w := c.config.RateHz, t.waveforms[t.turn]
	if math.Abs(t.downlinkHz-tunedHz) > rateHz+mostShiftShare*t.downlinkHz {
		t.sent.InView = false
		return
	}
	look := c.look(at.Add(duration(float64(len(dst)) / 2 / rateHz)))
	offsetHz := t.downlinkHz*(1+c.config.ErrorPPM*1e-6) + look.ShiftHz(t.downlinkHz) - tunedHz
	if math.Abs(offsetHz)+w.widthHz/2 > rateHz/2 {
		t.sent.InView = false
		return
	}
	t.burst.read(scratch, t.done)
	t.mixer.Retune(rateHz, offsetHz)
	t.mixer.Mix(scratch, scratch)
	vec.AddTurned(dst, scratch, complex(float32(math.Sqrt(SkyN0*dsp.FromDB(c.cn0dB(w, look)))), 0))
}
