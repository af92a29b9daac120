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

var beacon = modem.MiddleBeacon()

// families lists all that a station can send with a flat spectrum, from the table of modes, and the shapes that they
// have: those of the usual width, and the narrow ones.
func families() (all []family, shapes, narrowShapes []channeliser.Shape) {
	for _, mode := range modem.All() {
		if !mode.CanSend() || mode.RollOff == 0 {
			continue
		}
		i := slices.IndexFunc(all, func(f family) bool { return f.Mode == mode.AutoDetectSameWidth() })
		if i < 0 {
			i, all = len(all), append(all, family{Mode: mode.AutoDetectSameWidth()})
		}
		all[i].symbolRatesHz = append(all[i].symbolRatesHz, mode.SymbolRateHz)
		switch shape := (channeliser.Shape{SymbolRateHz: mode.SymbolRateHz, RollOff: mode.RollOff}); {
		case mode.BandwidthHz <= modem.NarrowHz:
			narrowShapes = append(narrowShapes, shape)
		case !slices.Contains(shapes, shape):
			shapes = append(shapes, shape)
		}
	}
	return all, shapes, narrowShapes
}

// fits reports whether a signal of some width may be of the family. A sender's filter can only narrow it.
func (f family) fits(widthHz float64) bool {
	return slices.ContainsFunc(f.symbolRatesHz, func(rateHz float64) bool {
		return widthHz > 0.84*rateHz && widthHz < 1.03*rateHz+100
	})
}

// patience returns how many times longer than usual to wait for anything in a mode or a family. The narrow
// mode's frames and the looks that show it are longer.
func patience(mode *modem.Mode) float64 {
	if mode.CanSend() && mode.BandwidthHz <= modem.NarrowHz {
		return 4
	}
	return 1
}
