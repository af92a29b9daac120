package modem

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/modem/hsmodem"
)

// hsPayloadBytes is what a frame holds past its header.
const hsPayloadBytes = hsmodem.FrameBytes - 2

var hsFamily = &family{newModulator: func(sampleRateHz float64) (familyModulator, error) {
	m, err := hsmodem.NewModulator(sampleRateHz, Amplitude)
	return hsModulator{m}, err
}}

// hsRows finds the row of each of package hsmodem's modes.
var hsRows = map[*hsmodem.Mode]*Mode{}

func hsModes() (modes []*Mode) {
	all := &Mode{
		Name: "hsmodem", Description: "All ten HSModem modes, and QO-100's multimedia beacon",
		TellsSideband: true, NewReceiver: newHSReceiver(hsmodem.Modes()...),
	}
	for _, m := range hsmodem.Modes() {
		mode := &Mode{
			Name: m.Name(), Description: fmt.Sprintf("HSModem's %s at %g baud", m.Modulation, m.SymbolRateHz),
			SymbolRateHz: m.SymbolRateHz, BandwidthHz: m.BandwidthHz(), ThresholdCN0dB: m.ThresholdCN0dB,
			TellsSideband: m.TellsSideband(), Carries: KindHSModem, OpeningFrames: m.OpeningFrames,
			PayloadBytes: hsmodem.FrameBytes, FrameSeconds: m.FrameSeconds(), BitRate: 8 * hsPayloadBytes / m.FrameSeconds(),
			NewReceiver: newHSReceiver(m), family: hsFamily, hs: m,
		}
		modes, hsRows[m] = append(modes, mode), mode
		all.SymbolRateHz, all.BandwidthHz = max(all.SymbolRateHz, m.SymbolRateHz), max(all.BandwidthHz, mode.BandwidthHz)
	}
	all.ThresholdCN0dB = modes[0].ThresholdCN0dB
	return append(modes, all)
}

// MultimediaBeacon returns the mode of QO-100's multimedia beacon, which is HSModem's fastest.
func MultimediaBeacon() *Mode {
	modes := hsmodem.Modes()
	return hsRows[modes[len(modes)-1]]
}

// Stations returns a mode that only receives: all of qomodem's own, and HSModem's.
func Stations() *Mode { return anyOwn }

type hsModulator struct{ *hsmodem.Modulator }

func (m hsModulator) appendFrame(dst []complex64, f Frame) ([]complex64, error) {
	if f.Kind != KindHSModem && f.Kind != KindRaw {
		return dst, fmt.Errorf("%s carries only HSModem's frames", f.Mode.Name)
	}
	return m.AppendFrame(dst, f.Mode.hs, f.Payload)
}

func newHSReceiver(...*hsmodem.Mode) func(Config) (Receiver, error) { return newAPSKReceiver() }
