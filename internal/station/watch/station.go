package watch

import (
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/receive"
)

// Station is what a watch needs of one.
type Station interface {
	api.Station
	Tap(handle func(receive.Samples)) (cancel func())
}

// ParkedHz is where an SDR waits for its first pass: in the 70 cm satellite band, which any of them reaches.
const ParkedHz = 436.5e6

// Prepare returns the configuration of a station for a watch, and the Pacer to give that watch. Whatever the settings
// say, the station has nothing to transmit with. It reads nothing until the watch has started.
func Prepare(config station.Config) (station.Config, *Pacer) {
	s, usual := &config.Settings, settings.Default()
	config.ListenOnly, config.Scan, config.SaveNothing = true, receive.NoScan, false
	config.OpenSink, config.OpenMicrophone, config.OpenAudioOut, config.SinkIsSDR = nil, nil, nil, false
	// The loudspeaker's card may be a transceiver's, whose VOX would key it.
	config.Monitor, config.OpenMonitor, s.Receive.Monitor = nil, nil, ""
	s.Transmit, s.Audio = usual.Transmit, usual.Audio
	s.Answer, s.TNCPort, s.TCI, s.CAT = false, 0, "", ""

	s.Receive.Mode, s.Receive.Satellite, s.Receive.Doppler, s.Receive.CentreHz = "", "", "", nil
	s.Receive.BeaconLock, s.Receive.Scan, s.FrequencyHz = false, false, 0
	// A recording is opened as it is, so that Start can say what it lacks.
	if config.Tracking = tunable(*s); config.Tracking {
		s.FrequencyHz = ParkedHz
	}

	pacer, tap := &Pacer{pace: config.Pace, recording: isRecording(*s)}, config.Tap
	config.Pace = api.Paused
	config.Tap = func(samples []complex64, format radio.Format) {
		pacer.take(len(samples), format)
		if tap != nil {
			tap(samples, format)
		}
	}
	return config, pacer
}

func isRecording(s settings.Settings) bool { return receive.Config{Settings: s}.IsRecording() }

// tunable takes a source with no name for a simulated SDR.
func tunable(s settings.Settings) bool {
	return s.Receive.Name == "" || radio.KindOf(s.Receive.Name).IsSDR()
}

// Pacer makes a recording or a simulation wait for its watch after each second of input. It would otherwise race
// through a pass before that could tune to it.
type Pacer struct {
	// pace is the one to go on at, once the watch has started.
	pace      api.Pace
	recording bool
	watch     atomic.Pointer[Watch]
	// The station's reader owns these.
	seconds, dueSeconds float64
}

// holds reports whether an input is one that can wait.
func (p *Pacer) holds(format radio.Format) bool { return p != nil && (p.recording || format.Simulated) }

// take runs on the station's reader, before a block. The first block gives a live input its time.
func (p *Pacer) take(samples int, format radio.Format) {
	if w := p.watch.Load(); w != nil && p.holds(format) && p.seconds > p.dueSeconds {
		p.dueSeconds = p.seconds + 1
		release := make(chan struct{})
		select {
		case w.readers <- release:
			<-release
		case <-w.done:
		}
	}
	p.seconds += float64(samples) / format.RateHz
}
