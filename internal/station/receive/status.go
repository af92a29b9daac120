package receive

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// Status is the state of reception at one moment.
type Status struct {
	Format radio.Format
	// Seconds of input have been read, of TotalSeconds, which is 0 if unknown.
	Seconds, TotalSeconds float64
	// Timeline is empty unless the input is a recording that says when it was made.
	Timeline radio.Timeline
	Level    Level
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
	// Channel is the main one, and Others are the rest.
	Channel
	Others []Channel
}

// Status returns the latest state. It never waits.
func (in *Input) Status() Status { return *in.status.Load() }

func (in *Input) publish() {
	status := in.current
	status.Level, status.Channel = in.meter.level, in.channels[0].Channel
	for _, c := range in.channels[1:] {
		status.Others = append(status.Others, c.Channel)
	}
	if live, ok := in.source.(radio.Live); ok {
		status.Overruns = live.Glitches()
	}
	if t := in.tuner; t != nil {
		if status.ZeroHz = t.tunedHz - t.errorHz(); t.locking {
			status.Beacon = new(t.band.State())
		}
	}
	if s := in.scanning; s != nil {
		if status.Scan = s.status(); s.band != nil && s.everLocked {
			status.Beacon = new(s.band.State())
		}
	}
	in.status.Store(&status)
}

// Level is the input's level over the last quarter of a second.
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

type meter struct {
	level            Level
	peak             float32
	energy           float64
	samples, clipped int
}

func (m *meter) add(samples []complex64, rateHz float64) {
	if m.level == (Level{}) {
		m.level = Level{PeakDB: SilenceDB, RMSdB: SilenceDB}
	}
	for _, v := range vec.Floats(samples) {
		v = math.Float32frombits(math.Float32bits(v) &^ (1 << 31))
		if v > m.peak {
			m.peak = v
		}
		if v >= fullScale {
			m.clipped++
		}
	}
	m.energy += dsp.MeanPower(samples) * float64(len(samples))
	if m.samples += len(samples); float64(m.samples) >= rateHz/windowsPerSecond {
		n := float64(m.samples)
		if m.peak > 2*fullScale {
			m.clipped = 0 // These are floats on a scale of their own.
		}
		*m = meter{level: Level{
			PeakDB: max(2*dsp.DB(float64(m.peak)), SilenceDB), RMSdB: max(dsp.DB(m.energy/n), SilenceDB), Clipped: float64(m.clipped) / n,
		}}
	}
}
