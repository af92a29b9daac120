package receive

import (
	"cmp"
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/station/event"
)

// recorder copies the input to a file, which states one frequency throughout.
type recorder struct {
	sink    *file.Sink
	format  radio.Format
	mixer   *dsp.Mixer
	shifted []complex64
	spans   []span // all that has been written
}

// span is a stretch of a recording that was shifted by one amount.
type span struct {
	samples int
	shiftHz float64
}

// write takes out a nudge of the SDR. A larger move would wrap stations round the
// edge of the band, and is left in.
func (r *recorder) write(samples []complex64, movedHz float64) error {
	if math.Abs(movedHz) > maxNudges*nudgeHz {
		movedHz = 0
	}
	if len(r.spans) == 0 || r.spans[len(r.spans)-1].shiftHz != movedHz {
		r.spans = append(r.spans, span{shiftHz: movedHz})
		r.mixer.Reset(r.format.RateHz, movedHz)
	}
	if r.spans[len(r.spans)-1].samples += len(samples); movedHz == 0 {
		return r.sink.Write(samples)
	}
	r.shifted = dsp.Resize(r.shifted, len(samples))
	r.mixer.Mix(r.shifted, samples)
	return r.sink.Write(r.shifted)
}

// turnOver mirrors what has been written. That reverses each span's shift, so it
// takes twice the shift to put it right.
func (r *recorder) turnOver() error {
	mixer, spans, left := dsp.NewMixer(r.format.RateHz, 0), r.spans, 0
	return r.sink.Amend(func(block []complex64) {
		for conjugate(block, block); len(block) > 0; {
			if left == 0 {
				mixer.Reset(r.format.RateHz, 2*spans[0].shiftHz)
				left, spans = spans[0].samples, spans[1:]
			}
			n := min(left, len(block))
			mixer.Mix(block[:n], block[:n])
			block, left = block[n:], left-n
		}
	})
}

// Record starts to copy the input to a new WAV or SigMF file, in place of any
// recording under way. An empty path only ends that.
func (s *Session) Record(path string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if path == "" {
		return s.endRecording()
	}
	format := s.source.Format()
	if s.tuner != nil {
		format.TunedHz = s.tuner.tunedHz
	}
	sink, err := file.Record(path, format)
	if err != nil {
		return err
	}
	err = s.endRecording()
	s.recorder = &recorder{sink: sink, format: format, mixer: dsp.NewMixer(format.RateHz, 0)}
	s.current.Recording = path
	return err
}

func (s *Session) record(samples []complex64) {
	if s.recorder == nil {
		return
	}
	var movedHz float64
	if s.tuner != nil {
		movedHz = s.tuner.tunedHz - s.recorder.format.TunedHz
	}
	s.checkRecording(s.recorder.write(samples, movedHz))
}

func (s *Session) checkRecording(err error) {
	if err != nil {
		s.emit(event.Failuref("Recording stopped: %v", cmp.Or(err, s.endRecording())))
	}
}

func (s *Session) endRecording() error {
	recorder := s.recorder
	s.recorder, s.current.Recording = nil, ""
	if recorder == nil {
		return nil
	}
	return recorder.sink.Close()
}
