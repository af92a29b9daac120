// Package soapy receives and transmits through SoapySDR 0.8. The library is
// loaded when first needed, so the program runs without it.
package soapy

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"
	"unsafe"
)

const (
	// callTimeoutUs bounds one stream call, and so the wait for Close.
	callTimeoutUs = 100_000
	// stallLimit is how long a stream may move nothing before it counts as lost.
	stallLimit = 2 * time.Second
	// retryPause keeps a driver that fails at once from taking a whole core.
	retryPause = 2 * time.Millisecond
)

// Options choose a device and set up one side of it.
type Options struct {
	// Args selects the device, as in "driver=hackrf". A source and a sink
	// with the same Args share one device and one rate.
	Args string
	// RateHz is the sample rate. With 0 it is the other side's if that is open,
	// or else one that spans the narrowband transponder if the device has it.
	RateHz float64
	// TunedHz is the radio frequency. With 0, a source stays where the device
	// is, and a sink does not transmit until it is tuned.
	TunedHz float64
	// GainDB is on the driver's scale, turned so that more is stronger. Nil is
	// automatic gain on receive (half way up, for a device without it), and 40 dB
	// below the top on transmit.
	GainDB *float64
	// Antenna names the connector, or is empty for the driver's choice.
	Antenna string
}

func (o Options) validate() error {
	if !(o.RateHz >= 0) || math.IsInf(o.RateHz, 0) {
		return fmt.Errorf("%v S/s is not a sample rate", o.RateHz)
	}
	return nil
}

// Device is a radio that a driver has found.
type Device struct {
	// Label is the driver's description.
	Label string
	// Args selects the device in Options.
	Args string
}

// Devices asks every installed driver for its radios. Some drivers search the
// local network, which takes a few seconds.
func Devices() ([]Device, error) {
	lib, err := loadLibrary()
	if err != nil {
		return nil, err
	}
	var n uintptr
	list := lib.enumerate("", &n)
	if list == nil {
		return nil, nil
	}
	defer lib.clearKwargs(list, n)
	var devices []Device
	for _, found := range unsafe.Slice(list, n) {
		devices = append(devices, describe(goStrings(found.keys, found.size), goStrings(found.values, found.size)))
	}
	return devices, nil
}

func describe(keys, values []string) Device {
	var label string
	var pairs []string
	for i, key := range keys {
		switch {
		case key == "label":
			label = values[i]
		case !strings.Contains(values[i], ","): // the syntax has no way to quote one
			pairs = append(pairs, key+"="+values[i])
		}
	}
	args := strings.Join(pairs, ",")
	return Device{Label: cmp.Or(label, args), Args: args}
}

// Modules lists the driver files that the library would load, and loads none.
func Modules() ([]string, error) {
	lib, err := loadLibrary()
	if err != nil {
		return nil, err
	}
	return lib.takeStrings(lib.listModules), nil
}

// named puts the device's name before an error, if there is one.
func named(args string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("soapy:%s: %w", args, err)
}

func duration(samples, rateHz float64) time.Duration {
	return time.Duration(samples / rateHz * float64(time.Second))
}
