package modem

import (
	"fmt"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/dsp"
)

// kgBlockBytes is a typical picture block at the usual scale.
const kgBlockBytes = 31

// kgRows finds the row of each form.
var kgRows = map[kgstv.Form]*Mode{}

func kgModes() (modes []*Mode) {
	kg := &family{newModulator: func(sampleRateHz float64) (familyModulator, error) {
		m, err := kgstv.NewModulator(sampleRateHz, Amplitude)
		return kgModulator{m}, err
	}}
	for _, row := range []struct {
		name, description string
		form              kgstv.Form
		thresholdCN0dB    float64
	}{
		{"kg-stv", "KG-STV's pictures and text: sends MSK, and receives all four forms", kgstv.Form{}, 37.5},
		{"kg-stv-coded", "KG-STV in MSK with its convolutional code", kgstv.Form{Coded: true}, 30.8},
		{"kg-stv-4fsk", "KG-STV in 4-level FSK", kgstv.Form{FourLevel: true}, 45},
		{
			"kg-stv-4fsk-coded", "KG-STV in 4-level FSK with its convolutional code",
			kgstv.Form{Coded: true, FourLevel: true},
			35.7,
		},
	} {
		seconds := float64(kgBlock(row.form, 0, nil).Symbols()) / kgstv.SymbolRateHz
		kgRows[row.form] = &Mode{
			Name: row.name, Description: row.description,
			SymbolRateHz: kgstv.SymbolRateHz, BandwidthHz: kgstv.BandwidthHz, ThresholdCN0dB: row.thresholdCN0dB,
			Unverified: "No audio of the original KG-STV program was to be had, " +
				"and nobody has reported that program receiving another's signal.",
			Carries: KindKGSTV, PayloadBytes: kgBlockBytes, FrameSeconds: seconds, BitRate: 8 * kgBlockBytes / seconds,
			NewReceiver: newKGReceiver, family: kg,
		}
		modes = append(modes, kgRows[row.form])
	}
	kg.all = modes[0]
	return modes
}

// KGForm returns the form of one of KG-STV's modes.
func (m *Mode) KGForm() kgstv.Form {
	for form, row := range kgRows {
		if row == m {
			return form
		}
	}
	return kgstv.Form{}
}

// kgBlock returns a picture's nth block, with any bytes for its data.
func kgBlock(form kgstv.Form, n int, data []byte) kgstv.Frame {
	const columns, rows, usualScale = 20, 15, 10
	data = slices.Concat(data, make([]byte, max(0, kgBlockBytes-len(data))))
	return kgstv.Frame{
		Command: kgstv.Block, Form: form, X: n % columns, Y: n / columns % rows, Scale: usualScale,
		Bits: 8 * len(data), Data: data,
	}
}

// AsHeard returns what a receiver gives for a frame of KindRaw whose payload has the mode's full length.
func (f Frame) AsHeard() Frame {
	switch f.Mode.Carries {
	case KindHSModem:
		return Frame{Mode: f.Mode, Kind: KindHSModem, Last: true, Payload: f.Payload}
	case KindKGSTV:
		return Frame{Mode: f.Mode, Kind: KindKGSTV, Payload: kgBlock(f.Mode.KGForm(), f.Sequence, f.Payload).Bytes()}
	default:
		return f
	}
}

type kgModulator struct{ *kgstv.Modulator }

func (m kgModulator) appendFrame(dst []complex64, f Frame) ([]complex64, error) {
	switch {
	case f.Kind == KindRaw && len(f.Payload) > kgBlockBytes:
		return dst, fmt.Errorf("a raw frame of %s holds %d bytes, not %d", f.Mode.Name, kgBlockBytes, len(f.Payload))
	case f.Kind == KindRaw:
		f = f.AsHeard()
	case f.Kind != KindKGSTV:
		return dst, fmt.Errorf("%s carries only KG-STV's frames", f.Mode.Name)
	}
	frame, err := kgstv.Parse(f.Payload)
	if err != nil {
		return dst, err
	}
	return m.AppendFrame(dst, frame)
}

type kgReceiver struct {
	receiver *kgstv.Receiver
	held
}

func newKGReceiver(c Config) (Receiver, error) {
	receiver, err := kgstv.NewReceiver(c)
	return &kgReceiver{receiver, held{sampleRateHz: c.SampleRateHz}}, err
}

func (k *kgReceiver) Process(samples []complex64) []Reception {
	heard := k.receiver.Process(samples)
	if !k.receiver.InFrame() { // A frame may last seven seconds.
		k.pass(samples)
	}
	return k.convert(heard)
}

func (k *kgReceiver) Flush() []Reception { return k.convert(k.receiver.Flush()) }

func (k *kgReceiver) convert(heard []kgstv.Reception) (receptions []Reception) {
	for _, r := range heard {
		reception := Reception{
			Frame: Frame{Mode: kgRows[r.Form]}, Decoded: r.Decoded, StartSeconds: r.StartSeconds, FreqHz: r.FreqHz,
			CN0dB: r.CN0dB, MERdB: r.CN0dB - dsp.DB(kgstv.SymbolRateHz), ClockPPM: r.ClockPPM,
			Contents: Contents{Repaired: r.Repaired},
		}
		if r.Decoded {
			reception.Kind, reception.Payload = KindKGSTV, r.Bytes()
			reception.Last = r.Command == kgstv.End || r.Command == kgstv.Abort
		}
		k.update(reception, Impairments{}, r.Points, r.Ideal())
		receptions = append(receptions, reception)
	}
	return receptions
}
