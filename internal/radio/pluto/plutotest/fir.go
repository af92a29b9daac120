package plutotest

import (
	"fmt"
	"strings"
)

// The rules here are those of ad9361_parse_fir, ad9361_load_fir_filter_coef,
// ad9361_validate_enable_fir and ad9361_calculate_rf_clock_chain in ADI's driver.

const (
	// The converter's clock is the FIR's times what the half-band filters add.
	minConverterHz, maxConverterHz = 25e6, 640e6
	maxTaps, tapsPerClock          = 128, 16
)

var halfBandFactors = []float64{12, 8, 6, 4, 3, 2, 1}

// filter is what has been loaded into the chip's FIR. It is zero at power-up.
type filter struct{ taps, interpolation, decimation int }

func (f filter) String() string {
	return fmt.Sprintf("FIR Rx: %d,%d Tx: %d,%d", f.taps, f.decimation, f.taps, f.interpolation)
}

// loadFilter passes over lines that it cannot read, as the driver does.
func (b *board) loadFilter(text string) bool {
	var f filter
	var transmitMask, receiveMask, unused int
	scan := func(line, format string, to ...any) bool {
		n, _ := fmt.Sscanf(line, format, to...)
		return n == len(to)
	}
	for line := range strings.Lines(text) {
		switch {
		case scan(line, "TX %d GAIN %d INT %d", &transmitMask, &unused, &f.interpolation):
		case scan(line, "RX %d GAIN %d DEC %d", &receiveMask, &unused, &f.decimation):
		case scan(line, "%d", &unused):
			f.taps++
		}
	}
	if min(transmitMask, receiveMask) < 1 || max(transmitMask, receiveMask) > 3 ||
		f.taps == 0 || f.taps > maxTaps || f.taps%tapsPerClock != 0 {
		return false
	}
	b.filter = f
	b.counts.Filters++
	return true
}

// converterHz returns the converter's clock for a sample rate, or 0 if there is none.
func (b *board) converterHz(rateHz float64, firOn bool) float64 {
	if firOn {
		rateHz *= float64(b.filter.decimation)
	}
	for _, factor := range halfBandFactors {
		if hz := rateHz * factor; hz >= minConverterHz && hz <= maxConverterHz {
			return hz
		}
	}
	return 0
}

// switchFilter keeps the sample rate, so the chip must be able to run at it either way.
func (b *board) switchFilter(on bool) bool {
	f, rateHz := b.filter, b.number(receiveClock)
	converterHz := b.converterHz(rateHz, on)
	if converterHz == 0 {
		return false
	}
	if on && (f.interpolation != f.decimation || f.decimation == 3 || f.decimation > 4 ||
		f.interpolation == 1 && f.taps > maxTaps/2 || f.taps > int(converterHz/2/rateHz)*tapsPerClock) {
		return false
	}
	b.halt()
	return true
}
