package receive

import (
	"cmp"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/worker"
)

// recorderBlocks is how far the disk may fall behind: about ten seconds.
const recorderBlocks = 10 * blocksPerSecond

// recorder copies the input to a file, on a goroutine of its own.
type recorder struct {
	sink    *file.Sink
	disk    *worker.Worker
	tunedHz float64
	failure atomic.Pointer[error]
}

// do has a job done to the file, unless an earlier one has failed.
func (r *recorder) do(wait bool, job func() error) {
	if wait {
		r.disk.AwaitRoom()
	}
	queued := r.disk.Offer(func() {
		if r.failure.Load() == nil {
			if err := job(); err != nil {
				r.failure.Store(&err)
			}
		}
	})
	if !queued {
		r.failure.CompareAndSwap(nil, new(errors.New("the disk cannot keep up")))
	}
}

// close returns the first failure, if there was one.
func (r *recorder) close() error {
	if r == nil {
		return nil
	}
	r.disk.Close()
	return cmp.Or(*cmp.Or(r.failure.Load(), new(error)), r.sink.Close())
}

// Record starts to copy the input to a new WAV or SigMF file, in place of any
// recording under way. An empty path only ends that.
func (in *Input) Record(path string) error {
	var next *recorder
	if path != "" {
		in.mu.Lock()
		format := in.current.Format
		if in.tuner != nil {
			format.TunedHz = in.tuner.tunedHz
		}
		in.mu.Unlock()
		sink, err := file.Record(path, format)
		if err != nil {
			return err
		}
		next = &recorder{sink: sink, disk: worker.Start(recorderBlocks), tunedHz: format.TunedHz}
	}
	in.mu.Lock()
	previous := in.recorder
	in.recorder, in.current.Recording, in.current.RecordingFromSeconds = next, path, in.current.Seconds
	in.publish()
	in.mu.Unlock()
	return previous.close()
}

func (in *Input) record(samples []complex64) {
	r := in.recorder
	if r == nil {
		return
	}
	if r.failure.Load() != nil {
		in.recorder, in.current.Recording = nil, ""
		in.emit(event.Failuref("Recording stopped: %v", r.close()))
		return
	}
	wait, block, at := in.config.IsRecording(), slices.Clone(samples), in.current.Timeline.At(in.current.Seconds)
	if t := in.tuner; t != nil && t.tunedHz != r.tunedHz {
		tunedHz := t.tunedHz
		r.tunedHz = tunedHz
		r.do(wait, func() error { return r.sink.Retune(tunedHz) })
	}
	r.do(wait, func() error { return r.sink.WriteHeard(block, at) })
}

// turnOver mirrors what has been recorded.
func (r *recorder) turnOver() {
	r.do(true, func() error { return r.sink.Amend(func(block []complex64) { conjugate(block, block) }) })
}
