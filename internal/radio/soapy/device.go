package soapy

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"sync"
)

// device is an open radio, shared by at most one source and one sink.
//
// Locks are taken in this order: Sink.mu, openDevices, control, Source.mu.
type device struct {
	lib      *library
	handle   uintptr
	selector selector
	quirks   quirks
	users    int // guarded by openDevices

	// control serialises all calls but those that move samples, and guards the rest.
	control sync.Mutex
	source  *Source
	sink    *Sink
	tx      transmitter
	// What each side was last set to, or 0 if unknown.
	writtenRateHz, writtenTunedHz [2]float64
}

// openDevices is kept here because the library shares only the devices that it
// can enumerate, which a Pluto at a network address is not.
var openDevices struct {
	sync.Mutex
	list []*device
}

// acquire returns the device that args select, and opens it if nobody has.
func acquire(args string) (*device, error) {
	wanted := parseSelector(args)
	lib, err := loadLibrary()
	if err != nil {
		return nil, advise(wanted["driver"], err)
	}
	openDevices.Lock()
	defer openDevices.Unlock()
	for _, d := range openDevices.list {
		switch {
		case maps.Equal(wanted, d.selector):
		case !d.quirks.pluto || lib.driverFor(args) != plutoDriver:
			continue
		case !wanted.within(d.selector) && !d.selector.within(wanted):
			// A second object would drive the first one's radio, and closing it
			// would destroy their connection.
			return nil, errors.New("another Pluto is open, and SoapySDR's module serves only one: " +
				"give source and sink the same arguments, or " + usePluto)
		}
		d.users++
		return d, nil
	}
	handle, err := lib.create("open the device", func() uintptr { return lib.makeDevice(args) })
	if err != nil {
		return nil, advise(wanted["driver"], err)
	}
	if i := slices.IndexFunc(openDevices.list, func(d *device) bool { return d.handle == handle }); i >= 0 {
		lib.unmake(handle) // only lowers the library's count
		openDevices.list[i].users++
		return openDevices.list[i], nil
	}
	d := &device{lib: lib, handle: handle, selector: wanted, quirks: quirksOf(lib, handle), users: 1}
	if d.quirks.pluto {
		if err := d.darken(); err != nil {
			return nil, cmp.Or(err, d.close())
		}
	}
	openDevices.list = append(openDevices.list, d)
	return d, nil
}

// release undoes acquire, and closes the device after its last user.
func (d *device) release() error {
	openDevices.Lock()
	defer openDevices.Unlock()
	d.users--
	if d.users > 0 {
		return nil
	}
	openDevices.list = slices.DeleteFunc(openDevices.list, func(open *device) bool { return open == d })
	return d.close()
}

func (d *device) close() error {
	return cmp.Or(d.closeTransmitStream(), d.lib.do("close the device", func() int32 { return d.lib.unmake(d.handle) }))
}

func (d *device) has(dir direction) bool { return d.lib.numChannels(d.handle, dir) > 0 }

// mustWait reports that the other side of a half-duplex radio has the hardware.
func (d *device) mustWait(dir direction) bool {
	if dir == receive {
		return d.quirks.halfDuplex && d.tx.onAir
	}
	return d.quirks.halfDuplex && !d.tx.onAir && d.source != nil
}
