package scan

import (
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/channeliser"
)

// family is the modes that one receiver tells apart.
type family struct {
	*modem.Mode
	symbolRatesHz []float64
}

// families lists all that a station can send, from the table of modes, and the shapes that they have.
func families() (all []family, shapes []channeliser.Shape) {
	for _, mode := range modem.All() {
		if !mode.CanSend() {
			continue
		}
		i := slices.IndexFunc(all, func(f family) bool { return f.Mode == mode.Unaided() })
		if i < 0 {
			i, all = len(all), append(all, family{Mode: mode.Unaided()})
		}
		all[i].symbolRatesHz = append(all[i].symbolRatesHz, mode.SymbolRateHz)
		if shape := (channeliser.Shape{SymbolRateHz: mode.SymbolRateHz, RollOff: mode.RollOff}); !slices.Contains(shapes, shape) {
			shapes = append(shapes, shape)
		}
	}
	return all, shapes
}

// fits reports whether a signal of some width may be of the family. A sender's filter can only narrow it.
func (f family) fits(widthHz float64) bool {
	return slices.ContainsFunc(f.symbolRatesHz, func(rateHz float64) bool {
		return widthHz > 0.84*rateHz && widthHz < 1.03*rateHz+100
	})
}
