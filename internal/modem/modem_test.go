package modem_test

import (
	"bytes"
	"go/build"
	"path/filepath"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/testkit"
)

// This is the contract of a row, so a new mode is held to it unasked.
func TestEveryModeReceivesWhatItSends(t *testing.T) {
	for _, mode := range modem.All() {
		rateHz := max(8000, 3*mode.BandwidthHz)
		receiver, err := mode.NewReceiver(modem.Config{SampleRateHz: rateHz})
		found, _ := modem.ByName(mode.Name)
		if err != nil || found != mode || receiver.Signal().State != modem.Searching {
			t.Fatalf("%s: %v, or its name is taken", mode.Name, err)
		}
		modulator, err := modem.NewModulator(mode, rateHz)
		if (err == nil) != mode.CanSend() {
			t.Fatalf("%s: %v", mode.Name, err)
		} else if err != nil {
			continue
		}
		sent := modem.Frame{
			Mode: mode, Kind: mode.Carries, Sequence: 5, Payload: bytes.Repeat([]byte{0xa5}, mode.PayloadBytes),
		}
		if sent.Kind != modem.KindLink {
			sent = sent.AsHeard() // Another program's frames are not numbered, and may need a header.
		}
		samples, err := modulator.AppendFrame(nil, sent)
		heard := append(receiver.Process(modulator.Finish(samples)), receiver.Flush()...)
		if err != nil || len(heard) != 1 || heard[0].Mode != mode || heard[0].Kind != sent.Kind ||
			heard[0].Sequence != sent.Sequence || !bytes.Equal(heard[0].Payload, sent.Payload) ||
			receiver.Signal().State != modem.Decoding {
			t.Errorf("%s: %d frames, %v", mode.Name, len(heard), err)
		}
	}
}

func TestNothingAboveTheSeamNamesAFamily(t *testing.T) {
	const module = "github.com/qomodem/qomodem/"
	for _, pattern := range []string{
		"gui", "internal/cli", "internal/settings", "internal/station", "internal/station/*", "internal/view/*",
	} {
		dirs, _ := filepath.Glob(filepath.Join(testkit.ModuleRoot(t), pattern))
		for _, dir := range dirs {
			pkg, _ := build.ImportDir(dir, 0) // What is no package has no imports.
			for _, family := range []string{"apsk", "pilots", "legacy", "legacy/format", "internal/modem/hsmodem"} {
				if slices.Contains(pkg.Imports, module+family) {
					t.Errorf("%s imports %s", dir, family)
				}
			}
		}
	}
}
