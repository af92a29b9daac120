package modem

import (
	"slices"
	"sync"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/modem/classify"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/satellite/downlink"
	"github.com/qomodem/qomodem/internal/satellite/framing"
	"github.com/qomodem/qomodem/legacy"
	"github.com/qomodem/qomodem/legacy/format"
)

// anyFSKRatesHz are those at which Any tries every framing. The active satellites use no others.
var anyFSKRatesHz = []float64{1200, 2400, 4800, 9600, 19200, 38400}

// anyRow is one demodulator, with every framing that its symbols may have.
type anyRow struct {
	*Mode
	// modulation names it to an operator.
	modulation string
	// The input must hold leastHz as I/Q, or leastAudioHz as audio.
	leastHz, leastAudioHz float64
}

// fit says why an input cannot hold the row's signal, if it cannot.
func (r anyRow) fit(c Config) error { return c.CheckFM(r.leastHz, r.leastAudioHz) }

var anyRows = sync.OnceValue(func() []anyRow {
	rows := []anyRow{{anyOwn, "", NarrowHz, NarrowHz}, {anyHS, "", anyHS.BandwidthHz, anyHS.BandwidthHz}}
	for _, mode := range slottedModes {
		rows = append(rows, anyRow{mode, "", voiceHz, voiceHz})
	}
	kg := *kgRows[kgstv.Form{}] // Every form has its headers in MSK.
	kg.signature = classify.SignatureOf(&format.Mode{Keying: format.MSK, SymbolRateHz: kg.SymbolRateHz})
	rows = append(rows, anyRow{sstvRow, "", voiceHz, voiceHz}, anyRow{&kg, "MSK", voiceHz, voiceHz})
	bpsk := map[float64][]*format.Mode{}
	for i, m := range legacy.Modes() {
		row := anyRow{legacyModes[i], "", m.BandwidthHz, m.BandwidthHz}
		switch {
		case m.Keying == format.Bell202:
			row.modulation, row.leastAudioHz = "AFSK", voiceHz
		case m.FM && slices.Contains(anyFSKRatesHz, m.SymbolRateHz):
			continue
		case m.FM:
			row.modulation, row.leastAudioHz = "FSK under voice", m.SymbolRateHz
		case m.Keying == format.MSK:
			row.modulation = "GMSK"
		case m.Keying == format.Manchester:
			row.modulation = "Manchester BPSK"
		case m.Name == "nexus":
			row.modulation = "QPSK"
		default:
			bpsk[m.SymbolRateHz] = append(bpsk[m.SymbolRateHz], m)
			continue
		}
		rows = append(rows, row)
	}
	onFSK := framingsOn(func(w downlink.Waveform) bool { return w.Modulation == downlink.FSK })
	for _, rateHz := range anyFSKRatesHz {
		if modes := bpsk[rateHz]; modes != nil {
			rows = append(rows, bpskRow(modes))
		}
		w := downlink.Waveform{Modulation: downlink.FSK, SymbolRateHz: rateHz}
		mode := groupRow(knownForms(w, onFSK...))
		rows = append(rows, anyRow{mode, "FSK", mode.BandwidthHz, 0.75 * rateHz})
	}
	w := usualTones(downlink.Waveform{Modulation: downlink.AFSK, SymbolRateHz: 4800})
	mode := groupRow(knownForms(w, "u482c"))
	mode.signature = classify.Subcarrier(w.SymbolRateHz, w.ToneCentreHz, mode.BandwidthHz)
	return append(rows, anyRow{mode, "AFSK", mode.BandwidthHz, w.ToneCentreHz + w.SymbolRateHz})
})

// voiceHz is the top of a radio's audio.
const voiceHz = 3000

// framingsOn returns the framings that the catalogue has on some waveforms.
func framingsOn(wanted func(downlink.Waveform) bool) []string {
	return slices.DeleteFunc(framing.Names(), func(name string) bool {
		return !slices.ContainsFunc(catalogue.BuiltIn(), func(s *catalogue.Satellite) bool {
			return slices.ContainsFunc(s.Downlinks, func(d catalogue.Downlink) bool {
				return d.Framing.Name == name && wanted(d.Waveform)
			})
		})
	})
}

func groupRow(g downlink.Group) *Mode {
	mode := satelliteRow(g.Mode())
	mode.NewReceiver = func(c Config) (Receiver, error) { return newGroupReceiver(g, c) }
	return mode
}

// bpskRow gives one demodulator to the modes of one symbol rate, and to the other framings that are sent so.
func bpskRow(modes []*format.Mode) anyRow {
	w := downlink.Waveform{Modulation: downlink.BPSK, SymbolRateHz: modes[0].SymbolRateHz}
	rows := map[string]*Mode{}
	for _, m := range modes {
		rows[m.Name] = legacyRow(m.Name)
	}
	others := slices.DeleteFunc(framingsOn(func(d downlink.Waveform) bool { return d == w }),
		func(name string) bool { return name == framing.AX25 })
	if group := knownForms(w, others...); group != nil {
		modes = slices.Insert(modes, 0, group.Mode())
		for _, d := range group {
			rows[d.Framing.Name] = rowOf(d)
		}
	}
	last := modes[len(modes)-1]
	mode := satelliteRow(modes[0])
	mode.NewReceiver = func(c Config) (Receiver, error) {
		var receivers []format.Receiver
		var names []string
		var misfit error
		for _, m := range modes {
			if receiver, err := m.NewReceiver(c); err == nil {
				receivers, names = append(receivers, receiver), append(names, m.Name)
			} else {
				misfit = err
			}
		}
		if len(receivers) == 0 {
			return nil, misfit
		}
		return &satelliteReceiver{
			mode: rows[last.Name], rows: rows, receiver: psk.Share(receivers, names), sampleRateHz: c.SampleRateHz,
		}, nil
	}
	return anyRow{mode, "BPSK", mode.BandwidthHz, mode.BandwidthHz}
}
