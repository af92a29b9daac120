package soapy_test

import (
	"math"
	"math/cmplx"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
	"github.com/qomodem/qomodem/internal/radio/soapy"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestContract(t *testing.T) {
	r := newRig(t, "loopback", "")
	radiotest.TestSource(t, radiotest.Contract{
		Open: func(t *testing.T) radio.Source {
			s, err := soapy.OpenSource(r.Options)
			must(t, err)
			return s
		},
		Format: radio.Format{RateHz: rateHz, TunedHz: 2400e6}, Live: true,
	})
}

func TestListedDeviceOpensWithDefaults(t *testing.T) {
	r := newRig(t, "loopback", "")
	devices, err := soapy.Devices()
	must(t, err)
	if want := []soapy.Device{{Label: "Loopback for tests", Args: "driver=loopback"}}; !slices.Equal(devices, want) {
		t.Fatalf("got %v, want %v", devices, want)
	}
	r.Options = soapy.Options{Args: devices[0].Args}
	source, sink := r.source(), r.sink()
	if source.Format().RateHz != 1.2e6 || sink.Format().RateHz != 1.2e6 {
		t.Errorf("formats are %+v and %+v", source.Format(), sink.Format())
	}
	wantError(t, sink.StartBurst(), "no transmit frequency")
	r.Args = "" // The library finds the same radio.
	_, err = soapy.OpenSink(r.Options)
	wantError(t, err, "already in use")
}

func TestTuningShiftsTheSignal(t *testing.T) {
	t.Parallel()
	r := newRig(t, "loopback", "shift=-1660500000")
	source, sink := r.source(), r.sink()
	must(t, source.Tune(739.5e6-1000))
	must(t, sink.Tune(2400e6+500))
	send(t, sink, carrier(400))
	heard := receiveSignal(t, source, 400)
	if hz := cmplx.Phase(complex128(heard[1]/heard[0])) / (2 * math.Pi) * rateHz; math.Abs(hz-1500) > 0.1 {
		t.Errorf("heard %v Hz, want 1500", hz)
	}
}

func TestUnsetRateFollowsTheOtherSide(t *testing.T) {
	r := newRig(t, "loopback", "")
	r.RateHz = 0
	sink := r.sink()
	first := sink.Format()
	r.RateHz = 96000
	source := r.source()
	wantError(t, sink.StartBurst(), "from 1200000 to 96000") // A signal made for the old rate would land elsewhere.
	if got := sink.Format(); first.RateHz != 1.2e6 || got.RateHz != 96000 {
		t.Errorf("the sink went from %+v to %+v", first, got)
	}
	must(t, sink.StartBurst())
	must(t, source.Close())
	r.RateHz = 48000
	_, err := soapy.OpenSource(r.Options)
	wantError(t, err, "transmitter runs at 96000")
	r.RateHz = 0
	if got := r.source().Format(); got.RateHz != 96000 {
		t.Errorf("the source has %+v", got)
	}
}

func TestRefusals(t *testing.T) {
	for want, change := range map[string]func(*rig){
		"it chose 48000":         func(r *rig) { r.RateHz = 8000 },
		"does not lock":          func(r *rig) { r.TunedHz = 10e9 },
		"0 to 89":                func(r *rig) { r.GainDB = new(90.0) },
		"it has: A, B":           func(r *rig) { r.Antenna = "C" },
		"no transmitter":         func(r *rig) { r.Args = "driver=airspy" },
		"module installed?":      func(r *rig) { r.Args = "driver=absent" },
		"soapysdr-module-rtlsdr": func(r *rig) { r.Args = "driver=rtlsdr" },
		"already in use":         func(r *rig) { r.sink() },
		"receiver runs at":       func(r *rig) { r.source(); r.RateHz *= 2 },
	} {
		r := newRig(t, "loopback", "")
		change(r)
		_, err := soapy.OpenSink(r.Options)
		wantError(t, err, want)
	}
}

func TestMissingSoftwareSaysWhatToInstall(t *testing.T) {
	err := soapy.LoadFromFolder(t.TempDir())
	wantError(t, err, "SoapySDR 0.8 is not installed: ")
	wantError(t, soapy.Advise("lime", err), "soapysdr-module-lms7")
	wantError(t, soapy.Advise("plutosdr", err), "no Pluto module for SoapySDR: use pluto://")
}

func TestLibraryBuiltFromGitIsFound(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the name is Linux's")
	}
	testkit.SoapyLoopback(t)
	path, err := exec.Command("g++", "-print-file-name=libSoapySDR.so").Output()
	must(t, err)
	dir := t.TempDir()
	must(t, os.Symlink(strings.TrimSpace(string(path)), filepath.Join(dir, "libSoapySDR.so.0.8-3")))
	must(t, soapy.LoadFromFolder(dir))
}
