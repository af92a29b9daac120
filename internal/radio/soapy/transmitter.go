package soapy

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

// transmitter is the state of a device's transmit side.
type transmitter struct {
	stream uintptr // or 0
	// dark is set only once every step of darken has succeeded.
	dark bool
	// onAir holds from the start of a burst until the transmitter is dark.
	onAir bool
	// fed is closed once nothing writes to the stream. It is nil before any burst.
	fed <-chan struct{}
}

// Silence opens a device and leaves its transmitter dark, whatever a program
// that crashed has left it doing. It sets nothing else.
func Silence(args string) error {
	d, err := acquire(args)
	if err != nil {
		return named(args, err)
	}
	d.control.Lock()
	sink := d.sink
	if sink == nil && d.has(transmit) {
		err = named(args, d.darken())
	}
	d.control.Unlock()
	if sink != nil {
		err = sink.EndBurst()
	}
	return cmp.Or(err, named(args, d.release()))
}

// light starts the transmitter, which must be dark. The gain comes up last, as
// a Lime calibrates at the gain that it has when its stream starts.
func (p *port) light(prompt time.Duration) (err error) {
	if p.quirks.halfDuplex && p.source != nil {
		if err := p.source.stopStream(); err != nil {
			p.source.fail(err)
			return err
		}
	}
	p.tx.dark, p.tx.onAir = false, true
	if p.quirks.halfDuplex { // The receiver may have left the amplifier on.
		if err := p.lowerGain(); err != nil {
			return err
		}
	}
	if err := p.writeTuning(); err != nil {
		return err
	}
	if p.tx.stream == 0 {
		if p.tx.stream, err = p.setUpStream(transmit, p.blockRequest(prompt)); err != nil {
			return err
		}
	}
	if err := p.activateStream(p.tx.stream); err != nil {
		return err
	}
	return p.writeGain()
}

// blockRequest asks a Pluto for blocks of about 50 ms, where its module allows.
// Its usual queue is 14 ms at 1.2 MS/s, less than a busy computer's time slices.
// For a prompt signal, the driver's blocks and two of ours make up the whole queue.
func (p *port) blockRequest(prompt time.Duration) int {
	const usualSamples = 4096
	if !p.quirks.pluto {
		return 0
	}
	length := cmp.Or(prompt/time.Duration(p.quirks.maxQueuedBlocks+2), 50*time.Millisecond)
	return min(max(int(p.rateHz.load()*length.Seconds())/usualSamples, 1)*usualSamples, maxBlock)
}

// darken lowers the gain and stops the oscillator, and takes every step even if
// one fails. A half-duplex radio then goes back to receiving.
func (d *device) darken() error {
	if d.tx.dark || d.mustWait(transmit) {
		return nil
	}
	err := d.lowerGain()
	if d.tx.fed != nil {
		<-d.tx.fed
	}
	if err := cmp.Or(err, d.stopTransmitStream()); err != nil {
		return err
	}
	// A failed read gives 0, and is the only sign that the writes were lost too.
	if d.quirks.pluto && d.lib.frequency(d.handle, transmit, 0) == 0 {
		return errors.New("the Pluto does not answer, so its transmitter may still be on")
	}
	receiverWaits := d.mustWait(receive)
	d.tx.dark, d.tx.onAir = true, false
	if receiverWaits && d.source != nil {
		if err := d.source.resume(); err != nil {
			d.source.fail(err)
		}
	}
	return nil
}

func (d *device) lowerGain() error {
	return d.setGain(transmit, d.lib.gainRange(d.handle, transmit, 0).Min)
}

func (d *device) stopTransmitStream() (err error) {
	if d.tx.stream == 0 && d.quirks.pluto {
		if d.tx.stream, err = d.setUpStream(transmit, 0); err != nil {
			return fmt.Errorf("the transmit oscillator is still running: %w", err)
		}
	}
	if d.tx.stream == 0 {
		return nil
	}
	// Deactivation is optional for a driver, so closing is what counts.
	if d.deactivateStream(d.tx.stream) == nil && d.quirks.calibratesNewStreams {
		return nil
	}
	return d.closeTransmitStream()
}

func (d *device) closeTransmitStream() error {
	if d.tx.stream == 0 {
		return nil
	}
	err := d.closeStream(d.tx.stream)
	if err == nil {
		d.tx.stream = 0
	}
	return err
}
