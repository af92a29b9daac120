package soapy

import (
	"errors"
	"fmt"
	"sync"
)

// device is an open radio, shared by at most one source and one sink.
type device struct {
	lib    *library
	handle uintptr
	// control serialises all calls but those that move samples.
	control sync.Mutex

	// Guarded by openDevices.
	inUse  [2]bool
	rateHz float64
}

// openDevices is keyed by handle, since the library returns the same one for
// all arguments that select the same radio.
var openDevices = struct {
	sync.Mutex
	byHandle map[uintptr]*device
}{byHandle: map[uintptr]*device{}}

// openPort claims and sets up one side of a device.
func openPort(dir direction, opts Options) (*port, error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	lib, err := loadLibrary()
	if err != nil {
		return nil, err
	}
	openDevices.Lock()
	defer openDevices.Unlock()
	handle, err := lib.create("open the device", func() uintptr { return lib.makeDevice(opts.Args) })
	if err != nil {
		return nil, fmt.Errorf("%w (is it plugged in and free, and its SoapySDR module installed?)", err)
	}
	d := openDevices.byHandle[handle]
	if d == nil {
		d = &device{lib: lib, handle: handle}
	}
	d.control.Lock()
	defer d.control.Unlock()
	p := &port{device: d, dir: dir, args: opts.Args}
	if err = d.checkFree(dir); err == nil {
		err = p.configure(opts)
	}
	if err != nil {
		lib.unmake(handle)
		return nil, err
	}
	d.inUse[dir], d.rateHz = true, p.sampleRateHz
	openDevices.byHandle[handle] = d
	return p, nil
}

func (d *device) checkFree(dir direction) error {
	switch {
	case d.lib.numChannels(d.handle, dir) == 0:
		return fmt.Errorf("this device has no %v", dir)
	case d.inUse[dir]:
		return fmt.Errorf("its %v is already in use", dir)
	case d.inUse[1-dir] && !d.lib.fullDuplex(d.handle, dir, 0):
		return errors.New("this device is half duplex and cannot receive and transmit at once: receive with another radio")
	}
	return nil
}

// release gives up the port's side, and closes the device if it was the last.
func (p *port) release() error {
	openDevices.Lock()
	defer openDevices.Unlock()
	p.control.Lock()
	defer p.control.Unlock()
	p.released, p.inUse[p.dir] = true, false
	if !p.inUse[1-p.dir] {
		delete(openDevices.byHandle, p.handle)
	}
	return p.lib.do("close the device", func() int32 { return p.lib.unmake(p.handle) })
}
