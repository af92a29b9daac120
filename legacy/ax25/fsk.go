package ax25

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/demod/fsk"
	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/legacy/format"
)

// AX.25 in FSK, scrambled or not, from I/Q or from the audio of an FM or SSB radio.
var (
	FSK1200 = newFSKMode(1200, 2000, "", format.Satellite{Name: "UPMSat-2", DownlinkHz: 437.405e6})
	FSK2400 = newFSKMode(2400, 3000, unheardRate)
	FSK4800 = newFSKMode(4800, 3000, "", format.Satellite{Name: "Quetzal-1", DownlinkHz: 437.200e6})
	FSK9600 = newFSKMode(9600, 6000, "", []format.Satellite{
		{Name: "NEXUS (FO-99)", DownlinkHz: 435.900e6},
		{Name: "Aalto-1", DownlinkHz: 437.216e6},
		{Name: "STRaND-1", DownlinkHz: 437.568e6},
		{Name: "TigriSat", DownlinkHz: 435.000e6},
	}...)
	FSK19200 = newFSKMode(19200, 12000, unheardRate)
)

const (
	unheardRate = "This rate has not been checked against a real signal, though 1200, 4800 and 9600 baud have."
	// fskThresholdDB is the Eb/N0 for 90 % of frames, from I/Q.
	fskThresholdDB = 8
)

func newFSKMode(baud, maxDeviationHz float64, unverified string, satellites ...format.Satellite) *format.Mode {
	waveform := fsk.Waveform{SymbolRateHz: baud, MaxDeviationHz: maxDeviationHz}
	return &format.Mode{
		Name:           fmt.Sprintf("fsk%.0f-ax25", baud),
		Description:    fmt.Sprintf("AX.25 in %.0f baud FSK, scrambled or not", baud),
		Satellites:     satellites,
		SymbolRateHz:   baud,
		BandwidthHz:    waveform.BandwidthHz(),
		FM:             true,
		ThresholdCN0dB: fskThresholdDB + dsp.DB(baud),
		Unverified:     unverified,
		NewReceiver: func(config format.Config) (format.Receiver, error) {
			return fsk.NewReceiver(waveform, config, newFSKDeframer)
		},
	}
}

func newFSKDeframer(riskShare float64) psk.Deframer {
	return hdlc.NewDeframer(riskShare, true, hdlc.G3RUH, hdlc.NRZI)
}
