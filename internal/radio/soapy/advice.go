package soapy

import (
	"errors"
	"fmt"
	"strings"
)

const (
	plutoDriver = "plutosdr"
	usePluto    = "use pluto://192.168.2.1, which needs no SoapySDR module"
)

// moduleFor says where each driver comes from.
var moduleFor = map[string]string{
	"airspy":  "SoapyAirspy (Debian and Ubuntu: soapysdr-module-airspy)",
	"hackrf":  "SoapyHackRF (Debian and Ubuntu: soapysdr-module-hackrf)",
	"lime":    "Lime Suite's module (Debian and Ubuntu: soapysdr-module-lms7)",
	"rtlsdr":  "SoapyRTLSDR (Debian and Ubuntu: soapysdr-module-rtlsdr)",
	"sdrplay": "SoapySDRPlay3, with SDRplay's own API (neither is in Debian)",
}

// advise adds what to do to the error from opening a device.
func advise(driver string, err error) error {
	noLibrary := errors.Is(err, ErrNoLibrary)
	noModule := strings.Contains(err.Error(), "make() no match")
	module := moduleFor[driver]
	switch {
	case driver == plutoDriver && (noLibrary || noModule):
		return fmt.Errorf("%w (Debian 12 and 13 have no Pluto module for SoapySDR: %s)", err, usePluto)
	case driver == plutoDriver:
		return fmt.Errorf("%w (is it plugged in and free? SoapySDR's Pluto module keeps the first USB address "+
			"that it finds, so after a replug restart this program, or %s)", err, usePluto)
	case module != "" && (noLibrary || noModule):
		return fmt.Errorf("%w (this radio needs %s)", err, module)
	case noLibrary:
		return err
	case module != "":
		return fmt.Errorf("%w (is it plugged in and free?)", err)
	}
	return fmt.Errorf("%w (is it plugged in and free, and its SoapySDR module installed?)", err)
}
