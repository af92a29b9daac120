package soapy

import (
	"cmp"
	"errors"
	"runtime"
	"sync/atomic"
	"time"
)

const (
	// headStart is queued before the first sample goes out: a writer's stall of
	// 250 ms, and a margin.
	headStart = 400 * time.Millisecond
	// silenceLead is how far ahead silence is sent. The signal has to wait behind it.
	silenceLead = 150 * time.Millisecond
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

// feeder keeps a transmit stream supplied for one burst: with the signal when
// there is some, and otherwise with silence, which also pushes the signal's end
// out of the driver. It writes whole blocks, as drivers hold back a part of one.
// Few report when samples have left, so it keeps its own account by the clock.
type feeder struct {
	*device
	stream   uintptr
	rateHz   float64
	queue    *queue
	glitches *atomic.Int64
	block    []complex64

	startSamples int
	// ahead is 0, or for a prompt signal the most that the driver is given before its time.
	ahead time.Duration
	// playing means that the last block was signal, and that more is to come.
	playing bool
	// When all that was sent will have been played, and the signal have left.
	endsAt, signalGoneAt time.Time
	// The last block met an error, or was taken after the device had run dry.
	faulty, late bool

	sent        int64
	falseCounts int
	lastFalseAt int64 // value of sent
}

// newFeeder needs the control lock.
func newFeeder(p *port, prompt time.Duration, glitches *atomic.Int64) *feeder {
	f := &feeder{device: p.device, stream: p.tx.stream, rateHz: p.rateHz.load(), glitches: glitches}
	f.block = p.newBlock(f.stream)
	if prompt == 0 {
		f.startSamples = int(headStart.Seconds()*f.rateHz) + len(f.block)
		f.queue = newQueue(f.startSamples * 3 / 2)
		return f
	}
	// A driver with a short queue sets the pace. Any other would take far too much, and is fed by the clock.
	f.ahead = cmp.Or(f.blocks(f.quirks.maxQueuedBlocks), max(prompt*3/4, f.blocks(2)))
	f.startSamples = len(f.block) // The silence before the signal is its head start.
	f.queue = newQueue(max(int((prompt-f.ahead).Seconds()*f.rateHz), 2*len(f.block)))
	return f
}

// run returns why the burst is over.
func (f *feeder) run() error {
	var pinner runtime.Pinner
	pinner.Pin(&f.block[0])
	defer pinner.Unpin()
	for {
		count, draining, err := f.queue.state()
		if err != nil {
			return err
		}
		// A report must be collected even when it is of no account, or it would count later.
		dry := f.reportsUnderflow() || time.Now().After(f.endsAt)
		if count == 0 && draining {
			f.playing = false
		}
		if f.playing && dry {
			f.glitches.Add(1)
			f.playing = false // One long gap costs fewer frames than many short ones.
		}
		switch {
		case f.ahead > 0 && time.Until(f.endsAt) > f.ahead:
			time.Sleep(retryPause)
		case count >= f.startSamples, f.playing && count >= len(f.block), draining && count > 0:
			err = f.sendSignal()
		case !f.playing && time.Until(f.endsAt) < silenceLead+f.blocks(1):
			clear(f.block)
			err = f.send()
		default:
			time.Sleep(retryPause)
		}
		if err != nil {
			return err
		}
		if count == 0 && draining && time.Now().After(f.signalGoneAt) {
			f.queue.drained()
		}
	}
}

func (f *feeder) blocks(n int) time.Duration { return duration(float64(n*len(f.block)), f.rateHz) }

func (f *feeder) sendSignal() error {
	f.queue.take(f.block)
	for i, v := range f.block {
		f.block[i] = complex(clip(real(v)), clip(imag(v)))
	}
	err := f.send()
	// Whatever ran dry before the first block was silence.
	if dry := f.reportsUnderflow() || f.late; f.faulty || dry && f.playing {
		f.glitches.Add(1)
	}
	f.playing = true
	f.signalGoneAt = f.endsAt.Add(latency + f.blocks(max(f.quirks.heldBlocks, 1)))
	return err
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

func (f *feeder) send() error {
	f.faulty, f.late = false, false
	for rest, progressAt := f.block, time.Now(); len(rest) > 0; {
		if err := f.queue.failure(); err != nil {
			return err
		}
		n, err := f.lib.call(func() int32 {
			size := uintptr(len(rest))
			return f.lib.writeStream(f.handle, f.stream, new(&rest[0]), size, new(int32), 0, callTimeoutUs)
		})
		if n > 0 {
			if err := f.account(int(n), len(rest)); err != nil {
				return err
			}
			rest, progressAt = rest[min(int(n), len(rest)):], time.Now()
			continue
		}
		if err != nil && n != codeTimeout {
			f.faulty = true
		}
		if time.Since(progressAt) > stallLimit {
			return stalled("taking", err)
		}
		time.Sleep(retryPause)
	}
	return nil
}

// account notes that the driver claims to have taken n of the samples offered.
func (f *feeder) account(n, offered int) error {
	if n == falseCount && offered != falseCount {
		if f.sent-f.lastFalseAt > int64(clusterBlocks*len(f.block)) {
			f.falseCounts = 0
		}
		f.lastFalseAt, f.faulty = f.sent, f.faulty || f.quirks.pluto
		f.falseCounts++
		if f.falseCounts >= maxFalseCounts {
			return stalled("taking", nil)
		}
	}
	now, length := time.Now(), duration(float64(n), f.rateHz)
	if f.ahead == 0 { // Otherwise the allowance would slowly starve the device.
		length = duration(float64(n)*(1+clockError), f.rateHz)
	}
	if now.After(f.endsAt) {
		f.late = f.late || now.Sub(f.endsAt) > length
		f.endsAt = now
	}
	f.sent += int64(n)
	f.endsAt = f.endsAt.Add(length)
	// Over a long burst, the allowance for the clock would hide a short gap.
	if limit := now.Add(f.blocks(f.quirks.maxQueuedBlocks)); f.quirks.maxQueuedBlocks > 0 && f.endsAt.After(limit) {
		f.endsAt = limit
	}
	if f.endsAt.Sub(now) > maxQueued {
		return errors.New("the device takes samples faster than it can be sending them")
	}
	return nil
}

func (f *feeder) reportsUnderflow() (reported bool) {
	for range maxStatusEvents {
		if f.lib.streamStatus(f.handle, f.stream, new(uintptr), new(int32), new(int64), 0) != codeUnderflow {
			break
		}
		reported = true
	}
	return reported
}
