package soapy

import (
	"errors"
	"runtime"
	"slices"
	"time"
)

const (
	// falseCount is what the Pluto's driver returns when a buffer fails to go
	// out. Once in a while it is a true count, so only a cluster is a failure:
	// maxFalseCounts of them, each within clusterBlocks of the one before.
	falseCount     = 3
	maxFalseCounts = 8
	clusterBlocks  = 4
	// maxQueued is more than any driver holds. One that runs further ahead of
	// the clock is throwing samples away.
	maxQueued = 10 * time.Second
	// latency allows for the way from the driver to the antenna.
	latency = 50 * time.Millisecond
	// clockError allows for a sample clock slower than the computer's.
	clockError = 100e-6
	// maxStatusEvents bounds one look at a driver's reports.
	maxStatusEvents = 16
)

// burst is one transmission. Few drivers report when samples have left, so it
// keeps its own account by the clock.
type burst struct {
	sink *Sink
	*stream
	sent   int64
	endsAt time.Time // when all that was sent will have been played

	falseCounts int
	lastFalseAt int64 // value of sent
	noStatus    bool  // the driver does not report underflows
}

func (b *burst) write(samples []complex64, flags int32) error {
	b.countUnderflows()
	for part := range slices.Chunk(samples, len(b.block)) {
		for i, v := range part {
			b.block[i] = complex(clip(real(v)), clip(imag(v)))
		}
		if err := b.send(b.block[:len(part)], flags); err != nil {
			return err
		}
	}
	return nil
}

// clip keeps a value from wrapping round in a driver that scales it to 16 bits,
// where +1 itself is already too much.
func clip(v float32) float32 {
	const limit = 32767.0 / 32768
	switch {
	case v >= -limit && v <= limit:
		return v
	case v > 0:
		return limit
	case v < 0:
		return -limit
	}
	return 0 // NaN
}

func (b *burst) send(block []complex64, flags int32) error {
	s := b.sink
	var pinner runtime.Pinner
	pinner.Pin(&block[0])
	defer pinner.Unpin()
	for progressAt := time.Now(); len(block) > 0; {
		if err := s.interruption(); err != nil {
			return err
		}
		n, err := s.lib.call(func() int32 {
			return s.lib.writeStream(s.handle, b.handle, new(&block[0]), uintptr(len(block)), new(flags), 0, callTimeoutUs)
		})
		if n > 0 {
			if err := b.account(int(n), len(block)); err != nil {
				return err
			}
			block, progressAt = block[min(int(n), len(block)):], time.Now()
			continue
		}
		if err != nil && n != codeTimeout {
			s.glitches.Add(1)
		}
		if time.Since(progressAt) > stallLimit {
			return stalled("taking", err)
		}
		time.Sleep(retryPause)
	}
	return nil
}

// account notes that the driver claims to have taken n of the samples offered.
func (b *burst) account(n, offered int) error {
	if n == falseCount && offered != falseCount {
		if b.sent-b.lastFalseAt > int64(clusterBlocks*len(b.block)) {
			b.falseCounts = 0
		}
		b.lastFalseAt = b.sent
		if b.falseCounts++; b.falseCounts >= maxFalseCounts {
			return stalled("taking", nil)
		}
	}
	if now := time.Now(); now.After(b.endsAt) {
		b.endsAt = now
	}
	b.sent += int64(n)
	b.endsAt = b.endsAt.Add(b.duration(float64(n)))
	if time.Until(b.endsAt) > maxQueued {
		return errors.New("the device takes samples faster than it can be sending them")
	}
	return nil
}

func (b *burst) duration(samples float64) time.Duration {
	return time.Duration(samples / b.sink.sampleRateHz * float64(time.Second))
}

func (b *burst) countUnderflows() {
	s := b.sink
	if b.sent == 0 {
		return
	}
	for i := 0; i < maxStatusEvents && !b.noStatus; i++ {
		switch s.lib.streamStatus(s.handle, b.handle, new(uintptr), new(int32), new(int64), 0) {
		case codeUnderflow:
			s.glitches.Add(1)
		case codeNotSupported:
			b.noStatus = true
		default:
			return
		}
	}
	if b.noStatus && time.Now().After(b.endsAt) {
		s.glitches.Add(1)
	}
}

// finish pushes out the driver's part-filled buffer, and waits for it to play.
// The end flag goes on one sample alone, which no short count can split.
func (b *burst) finish() error {
	if err := b.write([]complex64{0}, flagEndBurst); err != nil {
		return err
	}
	deadline := b.endsAt.Add(latency + b.duration(float64(len(b.block))+clockError*float64(b.sent)))
	for time.Now().Before(deadline) {
		if err := b.sink.interruption(); err != nil {
			return err
		}
		time.Sleep(retryPause)
	}
	return nil
}
