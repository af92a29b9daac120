package watch

import (
	"path/filepath"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	iqStem, dataExtension, metaExtension = "iq", ".sigmf-data", ".sigmf-meta"
	bytesPerSample                       = 8
	// iqCreditBytes of the cap are claimed at a time. What is left over covers the metadata.
	iqCreditBytes, metaBytes = 1 << 20, 4 << 10
	// shiftSteps in a second keep the shift that is put back within a hertz of the true one on 70 cm.
	shiftSteps = 100
)

// iqFile records a channel. It puts the Doppler shift back, so that the recording is what was on the air, and needs no
// knowledge of the elements that were used.
type iqFile struct {
	record *record
	dialHz float64
	path   string
	// sink is nil before the first block, and once it has stopped.
	sink    *file.Sink
	mixer   *dsp.Mixer
	stopped bool
	// claimedBytes have been counted against the cap, and usedBytes of them written.
	claimedBytes, usedBytes int64
}

// write changes the samples.
func (f *iqFile) write(samples []complex64, rateHz float64, at time.Time) {
	if f.stopped {
		return
	}
	store := f.record.store
	if f.usedBytes += int64(len(samples)) * bytesPerSample; f.usedBytes+metaBytes > f.claimedBytes {
		more := f.usedBytes + metaBytes - f.claimedBytes + min(iqCreditBytes, store.capBytes/100)
		if !store.makeRoom(more, recordings) {
			store.tell(event.Problemf("The I/Q of %s stops here, to keep the save folder within its cap (files.disk_cap_mb).",
				f.record.Name))
			f.close()
			return
		}
		f.claimedBytes += more
		store.folder.PassesGrew(more)
	}
	err := f.open(rateHz)
	if err == nil {
		f.shift(samples, rateHz, at)
		err = f.sink.WriteHeard(samples, at)
	}
	if err != nil {
		store.fail(err)
		f.close()
	}
}

func (f *iqFile) open(rateHz float64) (err error) {
	if f.sink != nil {
		return nil
	}
	r := f.record
	name, err := freeName(r.Dir, iqStem, dataExtension, metaExtension)
	if err != nil {
		return err
	}
	f.path, f.mixer = filepath.Join(r.Dir, name), dsp.NewMixer(rateHz, 0)
	f.sink, err = file.Record(f.path, radio.Format{RateHz: rateHz, TunedHz: f.dialHz, Simulated: r.Simulated})
	if err == nil {
		// It is listed at once, so that it can give way even if the program is killed.
		r.IQ = append(r.IQ, name)
		r.store.saveSummary(r.Summary)
	}
	return err
}

func (f *iqFile) shift(samples []complex64, rateHz float64, at time.Time) {
	step := int(rateHz/shiftSteps) + 1
	for from := 0; from < len(samples); from += step {
		piece := samples[from:min(from+step, len(samples))]
		middle := at.Add(duration((float64(from) + float64(len(piece))/2) / rateHz))
		f.mixer.Retune(rateHz, f.record.pass.Look(middle).ShiftHz(f.dialHz))
		f.mixer.Mix(piece, piece)
	}
}

func (f *iqFile) close() {
	if f.stopped {
		return
	}
	store, onDisk := f.record.store, int64(0)
	if f.sink != nil {
		if err := f.sink.Close(); err != nil {
			store.fail(err)
		}
		onDisk = sizeOf(f.path) + sizeOf(metaOf(f.path))
	}
	store.folder.PassesGrew(onDisk - f.claimedBytes)
	f.sink, f.stopped = nil, true
}

func metaOf(dataPath string) string {
	return dataPath[:len(dataPath)-len(dataExtension)] + metaExtension
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
