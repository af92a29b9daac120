package soapy

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"unsafe"

	"github.com/qomodem/qomodem/internal/radio/dynlib"
)

// ErrNoLibrary means that SoapySDR 0.8 is not installed.
var ErrNoLibrary = errors.New("SoapySDR 0.8 is not installed")

// direction is SoapySDR's number for one side of a device.
type direction int32

const (
	transmit direction = iota
	receive
)

func (d direction) String() string { return [...]string{"transmitter", "receiver"}[d] }

// Stream results, from Errors.h.
const (
	codeTimeout   = -1
	codeOverflow  = -4
	codeUnderflow = -7
)

// span is a SoapySDRRange.
type span struct{ Min, Max, Step float64 }

// kwargs is a SoapySDRKwargs.
type kwargs struct {
	size         uintptr
	keys, values **byte
}

// library is the part of the C API in use. Devices and streams are opaque
// handles, and ch is a channel number.
type library struct {
	abiVersion   func() string
	errToStr     func(code int32) string
	free         func(p unsafe.Pointer)
	listModules  func(n *uintptr) **byte
	clearStrings func(list ***byte, n uintptr)
	clearKwargs  func(list *kwargs, n uintptr)
	setArg       func(args *kwargs, key, value string) int32
	clearArgs    func(args *kwargs)

	lastError   func() string
	enumerate   func(args string, n *uintptr) *kwargs
	makeDevice  func(args string) uintptr
	unmake      func(dev uintptr) int32
	driverKey   func(dev uintptr) *byte
	hardwareKey func(dev uintptr) *byte
	numChannels func(dev uintptr, dir direction) uintptr
	fullDuplex  func(dev uintptr, dir direction, ch uintptr) bool

	rateRanges   func(dev uintptr, dir direction, ch uintptr, n *uintptr) *span
	setRate      func(dev uintptr, dir direction, ch uintptr, hz float64) int32
	rate         func(dev uintptr, dir direction, ch uintptr) float64
	setBandwidth func(dev uintptr, dir direction, ch uintptr, hz float64) int32
	bandwidth    func(dev uintptr, dir direction, ch uintptr) float64
	setFrequency func(dev uintptr, dir direction, ch uintptr, hz float64, args *kwargs) int32
	frequency    func(dev uintptr, dir direction, ch uintptr) float64
	antennas     func(dev uintptr, dir direction, ch uintptr, n *uintptr) **byte
	antenna      func(dev uintptr, dir direction, ch uintptr) *byte
	setAntenna   func(dev uintptr, dir direction, ch uintptr, name string) int32
	hasGainMode  func(dev uintptr, dir direction, ch uintptr) bool
	setGainMode  func(dev uintptr, dir direction, ch uintptr, automatic bool) int32
	setGain      func(dev uintptr, dir direction, ch uintptr, dB float64) int32
	gainRange    func(dev uintptr, dir direction, ch uintptr) span

	setupStream  func(dev uintptr, dir direction, format string, channels *uintptr, n uintptr, args *kwargs) uintptr
	closeStream  func(dev, stream uintptr) int32
	streamMTU    func(dev, stream uintptr) uintptr
	activate     func(dev, stream uintptr, flags int32, timeNs int64, n uintptr) int32
	deactivate   func(dev, stream uintptr, flags int32, timeNs int64) int32
	readStream   func(dev, stream uintptr, bufs **complex64, n uintptr, flags *int32, timeNs *int64, waitUs int) int32
	writeStream  func(dev, stream uintptr, bufs **complex64, n uintptr, flags *int32, timeNs int64, waitUs int) int32
	streamStatus func(dev, stream uintptr, mask *uintptr, flags *int32, timeNs *int64, waitUs int) int32
}

var loadLibrary = sync.OnceValues(func() (*library, error) { return loadFrom(libraryNames()) })

// libraryNames gives the release's name, then that of a build from git.
func libraryNames() (names []string, advice string) {
	switch runtime.GOOS {
	case "darwin":
		return append(dynlib.MacNames("libSoapySDR.0.8.dylib"), dynlib.MacNames("libSoapySDR.0.8-3.dylib")...),
			"run `brew install soapysdr`, and add your radio's module"
	case "windows":
		return []string{"SoapySDR.dll"},
			"install PothosSDR or radioconda, and put the folder of SoapySDR.dll on the PATH"
	}
	return []string{"libSoapySDR.so.0.8", "libSoapySDR.so.0.8-3"},
		"on Debian or Ubuntu, install libsoapysdr0.8 and your radio's module"
}

func loadFrom(names []string, advice string) (*library, error) {
	loaded, found := dynlib.Open(names)
	if !found {
		return nil, fmt.Errorf("%w: %s", ErrNoLibrary, advice)
	}
	l := new(library)
	if err := l.bind(loaded); err != nil {
		return nil, fmt.Errorf("%w (%s: %w): %s", ErrNoLibrary, loaded.Name, err, advice)
	}
	if abi := l.abiVersion(); !strings.HasPrefix(abi, "0.8") {
		return nil, fmt.Errorf("%w (%s is version %s): %s", ErrNoLibrary, loaded.Name, abi, advice)
	}
	return l, nil
}

func (l *library) bind(loaded dynlib.Library) error {
	functions := map[string]any{
		"_getABIVersion": &l.abiVersion, "_errToStr": &l.errToStr, "_free": &l.free,
		"_listModules": &l.listModules, "Strings_clear": &l.clearStrings, "KwargsList_clear": &l.clearKwargs,
		"Device_lastError": &l.lastError, "Device_enumerateStrArgs": &l.enumerate,
		"Device_makeStrArgs": &l.makeDevice, "Device_unmake": &l.unmake,
		"Device_getNumChannels": &l.numChannels, "Device_getFullDuplex": &l.fullDuplex,
		"Device_getSampleRateRange": &l.rateRanges,
		"Device_setSampleRate":      &l.setRate, "Device_getSampleRate": &l.rate,
		"Device_setFrequency": &l.setFrequency, "Device_getFrequency": &l.frequency,
		"Device_listAntennas": &l.antennas, "Device_setAntenna": &l.setAntenna,
		"Device_hasGainMode": &l.hasGainMode, "Device_setGainMode": &l.setGainMode,
		"Device_setGain":     &l.setGain,
		"Device_setupStream": &l.setupStream, "Device_closeStream": &l.closeStream,
		"Device_getStreamMTU":   &l.streamMTU,
		"Device_activateStream": &l.activate, "Device_deactivateStream": &l.deactivate,
		"Device_readStream": &l.readStream, "Device_writeStream": &l.writeStream,
		"Device_readStreamStatus": &l.streamStatus, "Device_getGainRange": &l.gainRange,
		"Device_getAntenna":   &l.antenna,
		"Device_getDriverKey": &l.driverKey, "Device_getHardwareKey": &l.hardwareKey,
		"Device_setBandwidth": &l.setBandwidth, "Device_getBandwidth": &l.bandwidth,
		"Kwargs_set": &l.setArg, "Kwargs_clear": &l.clearArgs,
	}
	if runtime.GOARCH != "arm64" {
		// A large struct comes back through a hidden first argument. Spelling
		// that out also serves Windows, where purego may lack structs.
		var into func(result *span, dev uintptr, dir direction, ch uintptr)
		functions["Device_getGainRange"] = &into
		l.gainRange = func(dev uintptr, dir direction, ch uintptr) (result span) {
			into(&result, dev, dir, ch)
			return result
		}
	}
	return loaded.Bind("SoapySDR", functions)
}

// call runs a function that fails with a negative code, and fetches the
// reason, which the library keeps per thread.
func (l *library) call(f func() int32) (int32, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	code := f()
	if code >= 0 {
		return code, nil
	}
	if reason := l.lastError(); reason != "" {
		return code, errors.New(reason)
	}
	return code, errors.New(l.errToStr(code))
}

// do is call for a function that has no result.
func (l *library) do(what string, f func() int32) error {
	if _, err := l.call(f); err != nil {
		return fmt.Errorf("cannot %s: %w", what, err)
	}
	return nil
}

// create is call for a function that returns a handle, or 0.
func (l *library) create(what string, f func() uintptr) (handle uintptr, err error) {
	err = l.do(what, func() int32 {
		handle = f()
		if handle == 0 {
			return -1
		}
		return 0
	})
	return handle, err
}

// takeStrings copies and frees the list that f returns.
func (l *library) takeStrings(f func(n *uintptr) **byte) []string {
	var n uintptr
	list := f(&n)
	if list == nil {
		return nil
	}
	defer l.clearStrings(&list, n)
	return goStrings(list, n)
}

// takeString copies and frees a string that the library has returned.
func (l *library) takeString(p *byte) string {
	defer l.free(unsafe.Pointer(p))
	return goString(p)
}

func goStrings(list **byte, n uintptr) []string {
	texts := make([]string, n)
	for i, p := range unsafe.Slice(list, n) {
		texts[i] = goString(p)
	}
	return texts
}

func goString(p *byte) string {
	length := 0
	for p != nil && *(*byte)(unsafe.Add(unsafe.Pointer(p), length)) != 0 {
		length++
	}
	return string(unsafe.Slice(p, length))
}
