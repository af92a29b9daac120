package receive

import (
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/legacy/format"
)

// Status is the state of reception at one moment.
type Status struct {
	Format radio.Format
	// Seconds of input have been read, of TotalSeconds, which is 0 if unknown.
	Seconds, TotalSeconds float64
	Level                 Level
	// Overruns counts the times that a live source lost samples.
	Overruns int64
	// Recording is the file that the input is being copied to, if any.
	Recording string
	// DialHz is the wanted signal's frequency on the air, and ZeroHz that of the
	// input's 0 Hz, less the LNB's error. Both are 0 unless the input is tuned by them.
	DialHz, ZeroHz float64
	// Beacon is nil unless beacon lock is in use.
	Beacon *downconv.State
	// Signal describes the latest frame. Its Mode is empty before the first.
	Signal Signal
	// View is what another satellite's receiver sees.
	View   format.State
	Frames Tally
	// Transfers are the files that are arriving.
	Transfers []link.Transfer
}

// Signal is what the receiver measured on a frame.
type Signal struct {
	Mode    string
	Decoded bool
	// From is the call sign in the latest link frame of this transmission.
	From string
	// AtSeconds is the value of Status.Seconds when the frame came out.
	AtSeconds float64
	// OffsetHz is the centre within the input or, with an SDR, from the dial.
	OffsetHz               float64
	CN0dB, MERdB, ClockPPM float64
	Mirrored               bool
	// MarginDB is CN0dB less what the mode needs.
	MarginDB float64
	// BitRate is that of the mode's payload.
	BitRate float64
	// holdSeconds is how long the next frame may take.
	holdSeconds float64
}

// Locked reports whether frames are being heard, decoded or not.
func (s Status) Locked() bool {
	return s.Signal.Mode != "" && s.Seconds-s.Signal.AtSeconds < s.Signal.holdSeconds
}

// Status returns the latest state. It never waits.
func (s *Session) Status() Status { return *s.status.Load() }

func (s *Session) publish() {
	status := s.current
	status.Level = s.meter.level
	if live, ok := s.source.(radio.Live); ok {
		status.Overruns = live.Glitches()
	}
	if s.tuner != nil {
		status.DialHz = s.tuner.wantedHz
		status.ZeroHz = status.DialHz - s.tuner.signalHz()
	}
	if s.tuner != nil && s.tuner.locking {
		status.Beacon = new(s.tuner.converter.State())
	}
	s.status.Store(&status)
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
