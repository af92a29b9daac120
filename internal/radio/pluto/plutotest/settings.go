package plutotest

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	maxClockHz        = 61_440_000
	minLOHz, maxLOHz  = 325e6, 3800e6
	calibrationSpanHz = 100e6
	fpgaFactor        = 8
)

var modes = map[string][]string{
	gainMode:        {"manual", "slow_attack", "fast_attack", "hybrid"},
	duplexMode:      {"sleep", "wait", "alert", "fdd", "pinctrl", "pinctrl_fdd_indep"},
	calibrationMode: {"auto", "manual", "manual_tx_quad"},
}

// write sets an attribute that exists, and reports whether the value was taken.
func (b *board) write(key, text string) bool {
	if device, ok := strings.CutSuffix(key, registerAccess); ok {
		return b.accessRegister(device, text)
	}
	switch {
	case key == firConfig:
		return b.loadFilter(text)
	case b.values[duplexMode] == "sleep" && key != duplexMode && strings.HasPrefix(key, phy):
		return false
	case key == calibrationMode && text == "tx_quad":
		b.calibrate()
		return true
	}
	before := b.read(key)
	if allowed, ok := modes[key]; ok {
		if !slices.Contains(allowed, text) {
			return false
		}
		b.values[key] = text
	} else if !b.writeNumber(key, text) {
		return false
	}
	if b.read(key) == before {
		b.counts.Rewrites++
	}
	return true
}

func (b *board) writeNumber(key, text string) bool {
	if strings.HasSuffix(key, "gain") || strings.HasSuffix(key, "scale") {
		value, err := strconv.ParseFloat(text, 64)
		return err == nil && b.writeLevel(key, value)
	}
	whole, err := strconv.ParseUint(text, 10, 63)
	if err != nil {
		return false
	}
	value := float64(whole)
	switch key {
	case receiveRate, transmitRate:
		return b.setDivider(b.stream(strings.Fields(key)[0]), value)
	case receiveClock, transmitClock:
		return b.setClock(value)
	case receiveLO, transmitLO:
		return b.setLO(key, value)
	case receiveBandwidth, transmitBandwidth:
		value = min(max(value, 200e3), 56e6)
		if value != b.number(key) {
			b.halt()
		}
	case b.fir:
		value = min(value, 1)
		if value != b.number(key) && !b.switchFilter(value == 1) {
			return false
		}
	default:
		value = min(value, 1)
	}
	b.store(key, value)
	return true
}

func (b *board) store(key string, value float64) { b.values[key] = strconv.FormatInt(int64(value), 10) }

func (b *board) writeLevel(key string, value float64) bool {
	switch {
	case key == transmitGain && value >= minTransmitGainDB && value <= 0:
		b.values[key] = fmt.Sprintf("%f dB", math.Trunc(value*4)/4)
	case key == receiveGain && value >= -3 && value <= 71 && b.values[gainMode] == "manual":
		b.values[key] = fmt.Sprintf("%f dB", math.Trunc(value))
	case strings.HasSuffix(key, "scale") && value >= 0 && value <= 1:
		b.values[key] = fmt.Sprintf("%f", value)
	default:
		return false
	}
	return true
}

func (b *board) setDivider(s *stream, rateHz float64) bool {
	if b.config.Firmware == TezukaPlutoPlus {
		return false
	}
	for _, divider := range []float64{1, fpgaFactor} {
		if math.Abs(b.number(receiveClock)/divider-rateHz) < 1 {
			s.divider = divider
			return true
		}
	}
	return false
}

// setClock halts the chip even if the rate is the one it had.
func (b *board) setClock(hz float64) bool {
	if hz > maxClockHz || b.converterHz(hz, b.number(b.fir) == 1) == 0 {
		return false
	}
	b.store(receiveClock, hz)
	b.store(transmitClock, hz)
	b.halt()
	return true
}

func (b *board) setLO(key string, hz float64) bool {
	if hz < minLOHz || hz > maxLOHz {
		return false
	}
	b.store(key, hz)
	if key == transmitLO && b.values[calibrationMode] == "auto" && math.Abs(hz-b.calibratedHz) > calibrationSpanHz {
		b.calibrate()
	}
	return true
}

func (b *board) halt() {
	b.counts.Halts++
	if b.values[calibrationMode] != "manual_tx_quad" {
		b.calibrate()
	}
}

// calibrate counts whether or not the LO is powered down, since the driver wakes it.
func (b *board) calibrate() {
	b.calibratedHz = b.number(transmitLO)
	b.counts.Calibrations++
	b.counts.CalibrationGainDB = max(b.counts.CalibrationGainDB, b.number(transmitGain)+soapyOffsetDB)
}

// accessRegister takes an address, to be read next, or an address and a value.
func (b *board) accessRegister(device, text string) bool {
	var numbers []uint32
	for word := range strings.FieldsSeq(text) {
		n, err := strconv.ParseUint(word, 0, 32)
		if err != nil {
			return false
		}
		numbers = append(numbers, uint32(n))
	}
	if len(numbers) != 1 && len(numbers) != 2 {
		return false
	}
	b.selected[device] = numbers[0]
	switch {
	case len(numbers) == 1:
	case device == phy:
		b.registers[numbers[0]] = numbers[1] & 0xff
	case numbers[0] == statusRegister:
		b.stream(device).status &^= numbers[1]
	}
	return true
}
