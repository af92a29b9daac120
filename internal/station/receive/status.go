package receive

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// Status is the state of reception at one moment.
type Status struct {
	Format radio.Format
	// Seconds of input have been read, of TotalSeconds, which is 0 if unknown.
	Seconds, TotalSeconds float64
	// Timeline says when each part of the input was received. It is empty for a recording that does not say.
	Timeline radio.Timeline
	// Level is over the last quarter of a second, and Overall since the input was opened.
	Level, Overall Level
	// mayBeFMAudio is set if full scale may be only an FM receiver's noise, which is louder than any signal and
	// does no harm.
	mayBeFMAudio bool
	// Overruns counts the times that a live source lost samples.
	Overruns int64
	// Recording is the file that the input is being copied to, if any, and
	// RecordingFromSeconds the place in the input at which that began.
	Recording            string
	RecordingFromSeconds float64
	// ZeroHz is the frequency on the air of the input's 0 Hz, or 0 unless it is tuned.
	ZeroHz float64
	// Beacon is nil unless beacon lock is in use.
	Beacon *downconv.State
	// Scan is nil unless the input is scanned.
	Scan *scan.Status
	// Tracking is set while targets are received in place of the main channel. Theirs are the Others.
	Tracking bool
	// Channel is the main one, and Others are the rest.
	Channel
	Others []Channel
}

// Status returns the latest state. It never waits.
func (in *Input) Status() Status { return *in.status.Load() }

func (in *Input) publish() {
	status := in.current
	status.Level, status.Channel = in.meter.level, in.channels[0].Channel
	status.Overall, status.Tracking = in.meter.whole.level(), in.tracking
	// A live input's mode tells what kind of radio it comes from. A recording may be of anything.
	mode := in.channels[0].mode
	status.mayBeFMAudio = status.Format.Real && (mode.FM || mode == modem.Any() || in.config.IsRecording())
	for _, c := range in.channels[1:] {
		status.Others = append(status.Others, c.Channel)
	}
	if live, ok := in.source.(radio.Live); ok {
		status.Overruns += live.Glitches()
	}
	if t := in.tuner; t != nil {
		status.ZeroHz = t.zeroHz()
		if t.locking {
			status.Beacon = new(t.band.State())
		}
	}
	if s := in.scanning; s != nil {
		status.Scan = s.status()
		if s.band != nil && s.everLocked {
			status.Beacon = new(s.band.State())
		}
	}
	in.status.Store(&status)
}

// Level is the input's level over some time.
type Level struct {
	// PeakDB and RMSdB are against full scale, and at least SilenceDB.
	PeakDB, RMSdB float64
	// Clipped is the share of samples at full scale.
	Clipped float64
}

const (
	// SilenceDB is the level of an input of zeros.
	SilenceDB = -150
	// fullScale is just under the greatest value of an 8-bit sample.
	fullScale        = 0.99
	windowsPerSecond = 4
)

// meter has zero levels until a sample has come.
type meter struct {
	level         Level
	window, whole levelSums
}

type levelSums struct {
	peak             float32
	energy           float64
	samples, clipped int64
}

func (m *meter) add(samples []complex64, rateHz float64) {
	block := levelSums{samples: int64(len(samples))}
	if block.samples == 0 {
		return
	}
	for _, v := range vec.Floats(samples) {
		v = math.Float32frombits(math.Float32bits(v) &^ (1 << 31))
		if v > block.peak {
			block.peak = v
		}
		if v >= fullScale {
			block.clipped++
		}
	}
	block.energy = dsp.MeanPower(samples) * float64(len(samples))
	m.window.add(block)
	m.whole.add(block)
	if float64(m.window.samples) >= rateHz/windowsPerSecond {
		m.level, m.window = m.window.level(), levelSums{}
	} else if m.window == m.whole {
		m.level = m.window.level() // The input may be shorter than a window.
	}
}

func (s *levelSums) add(more levelSums) {
	*s = levelSums{max(s.peak, more.peak), s.energy + more.energy, s.samples + more.samples, s.clipped + more.clipped}
}

func (s *levelSums) level() Level {
	if s.samples == 0 {
		return Level{}
	}
	n := float64(s.samples)
	level := Level{PeakDB: max(2*dsp.DB(float64(s.peak)), SilenceDB), RMSdB: max(dsp.DB(s.energy/n), SilenceDB)}
	if s.peak <= 2*fullScale { // Or else these are floats on a scale of their own.
		level.Clipped = float64(s.clipped) / n
	}
	return level
}
