package modem

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem/hsmodem"
)

// hsPayloadBytes is what a frame holds past its header.
const hsPayloadBytes = hsmodem.FrameBytes - 2

var anyHS = &Mode{
	Name: "hsmodem", Description: "All ten HSModem modes, and QO-100's multimedia beacon",
	TellsSideband: true, NewReceiver: newHSReceiver(hsmodem.Modes()...),
}

var hsFamily = &family{all: anyHS, newModulator: func(sampleRateHz float64) (familyModulator, error) {
	m, err := hsmodem.NewModulator(sampleRateHz, Amplitude)
	return hsModulator{m}, err
}}

// hsRows finds the row of each of package hsmodem's modes.
var hsRows = map[*hsmodem.Mode]*Mode{}

func hsModes() (modes []*Mode) {
	all := anyHS
	for _, m := range hsmodem.Modes() {
		mode := &Mode{
			Name: m.Name(), Description: fmt.Sprintf("HSModem's %s at %g baud", m.Modulation, m.SymbolRateHz),
			SymbolRateHz: m.SymbolRateHz, BandwidthHz: m.BandwidthHz(), ThresholdCN0dB: m.ThresholdCN0dB,
			RollOff: hsmodem.RollOff, TellsSideband: m.TellsSideband(),
			Carries: KindHSModem, OpeningFrames: m.OpeningFrames,
			PayloadBytes: hsmodem.FrameBytes, FrameSeconds: m.FrameSeconds(),
			BitRate:     8 * hsPayloadBytes / m.FrameSeconds(),
			NewReceiver: newHSReceiver(m), family: hsFamily, hs: m,
		}
		modes, hsRows[m] = append(modes, mode), mode
		all.SymbolRateHz = max(all.SymbolRateHz, m.SymbolRateHz)
		all.BandwidthHz = max(all.BandwidthHz, mode.BandwidthHz)
	}
	all.ThresholdCN0dB = modes[0].ThresholdCN0dB
	return append(modes, all)
}

// MultimediaBeacon returns the mode of QO-100's multimedia beacon, which is HSModem's fastest.
func MultimediaBeacon() *Mode {
	modes := hsmodem.Modes()
	return hsRows[modes[len(modes)-1]]
}

type hsModulator struct{ *hsmodem.Modulator }

func (m hsModulator) appendFrame(dst []complex64, f Frame) ([]complex64, error) {
	if f.Kind != KindHSModem && f.Kind != KindRaw {
		return dst, fmt.Errorf("%s carries only HSModem's frames", f.Mode.Name)
	}
	return m.AppendFrame(dst, f.Mode.hs, f.Payload)
}

type hsReceiver struct {
	receiver *hsmodem.Receiver
	held
}

func newHSReceiver(modes ...*hsmodem.Mode) func(Config) (Receiver, error) {
	return func(c Config) (Receiver, error) {
		receiver, err := hsmodem.NewReceiver(c, modes...)
		return &hsReceiver{receiver, held{sampleRateHz: c.SampleRateHz}}, err
	}
}

func (h *hsReceiver) Process(samples []complex64) []Reception {
	h.pass(samples)
	return h.convert(h.receiver.Process(samples))
}

func (h *hsReceiver) Flush() []Reception { return h.convert(h.receiver.Flush()) }

func (h *hsReceiver) convert(heard []hsmodem.Reception) (receptions []Reception) {
	for _, r := range heard {
		reception := Reception{
			Frame: Frame{Mode: hsRows[r.Mode]}, Decoded: r.Frame != nil, StartSeconds: r.StartSeconds, FreqHz: r.FreqHz,
			CN0dB: r.CN0dB, MERdB: r.MERdB, ClockPPM: r.ClockPPM, Mirrored: r.Mirrored, Copies: r.Copies,
		}
		if reception.Decoded {
			reception.Kind, reception.Last, reception.Payload = KindHSModem, true, r.Frame
		}
		found := Impairments{Clicks: r.Clicks, Mutes: r.Mutes, DriftHzPerS: r.DriftHzPerS}
		if share := min(r.CarrierPower, 0.999); share > 0 {
			found.HasCarrier, found.CarrierHz, found.CarrierDB = true, r.CarrierHz, dsp.DB(share/(1-share))
		}
		h.update(reception, found, r.Symbols, r.Mode.Points())
		receptions = append(receptions, reception)
	}
	return receptions
}
