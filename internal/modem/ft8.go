package modem

import "github.com/qomodem/qomodem/internal/demod/ft8"

var slottedModes = []*Mode{ft8Row("ft8", "FT8", ft8.FT8, 12.6), ft8Row("ft4", "FT4", ft8.FT4, 16.9)}

func ft8Row(name, title string, p *ft8.Protocol, thresholdCN0dB float64) *Mode {
	mode := &Mode{
		Name: name, Description: "Every " + title + " signal above one dial",
		SymbolRateHz: 1 / p.SymbolSeconds, BandwidthHz: p.WidthHz(), ThresholdCN0dB: thresholdCN0dB,
	}
	return mode.receivedBy(p.NewReceiver)
}
