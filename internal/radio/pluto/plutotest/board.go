package plutotest

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Devices, and attributes by the words that address them.
const (
	phy            = "ad9361-phy"
	receiveDevice  = "cf-ad9361-lpc"
	transmitDevice = "cf-ad9361-dds-core-lpc"

	receiveLO         = phy + " OUTPUT altvoltage0 frequency"
	receivePowerDown  = phy + " OUTPUT altvoltage0 powerdown"
	transmitLO        = phy + " OUTPUT altvoltage1 frequency"
	transmitPowerDown = phy + " OUTPUT altvoltage1 powerdown"
	gainMode          = phy + " INPUT voltage0 gain_control_mode"
	receiveGain       = phy + " INPUT voltage0 hardwaregain"
	transmitGain      = phy + " OUTPUT voltage0 hardwaregain"
	receiveBandwidth  = phy + " INPUT voltage0 rf_bandwidth"
	transmitBandwidth = phy + " OUTPUT voltage0 rf_bandwidth"
	receiveClock      = phy + " INPUT voltage0 sampling_frequency"
	transmitClock     = phy + " OUTPUT voltage0 sampling_frequency"
	firOnChannel      = phy + " INPUT out voltage_filter_fir_en"
	firOnDevice       = phy + " in_out_voltage_filter_fir_en"
	firConfig         = phy + " filter_fir_config"
	calibrationMode   = phy + " calib_mode"
	duplexMode        = phy + " ensm_mode"
	receiveRate       = receiveDevice + " INPUT voltage0 sampling_frequency"
	transmitRate      = transmitDevice + " OUTPUT voltage0 sampling_frequency"
	registerAccess    = " DEBUG direct_reg_access"
)

// deviceNames are in the order of their ids.
var deviceNames = []string{phy, transmitDevice, receiveDevice}

// Replies that are Linux errnos.
const (
	noAttribute = -2
	noChannel   = -6
	notOpen     = -9
	noDevice    = -19
	invalid     = -22
	timedOut    = -110
)

const (
	minTransmitGainDB = -89.75
	soapyOffsetDB     = 89
	toneGenerators    = 4

	gpoMode, gpoManual, gpoLevels = 0x26, 0x10, 0x27
	statusRegister                = 0x80000088
	underflowBit, overflowBit     = 1, 4
)

// board is all that a loss of power forgets.
type board struct {
	config            Config
	counts            *State
	filter            filter
	sincePoll         time.Duration // of the PTT script
	values            map[string]string
	fir               string // the name of the FIR's switch
	calibratedHz      float64
	registers         map[uint32]uint32 // the chip's
	selected          map[string]uint32 // each device's register for the next read
	receive, transmit *stream
	timeout           time.Duration
}

// stream is one direction of the FPGA.
type stream struct {
	divider float64
	blocks  int
	status  uint32
	buffer  *buffer // nil while closed
	moved   bool    // whether a block has been played since the PTT script looked
}

func powerUp(counts *State, config Config) *board {
	b := &board{
		config: config, counts: counts, fir: firOnChannel, calibratedHz: 2450e6, timeout: time.Second,
		registers: map[uint32]uint32{}, selected: map[string]uint32{},
		// Nobody has been taking or giving samples, so both flags may well be up.
		receive:  &stream{divider: 1, blocks: 4, status: overflowBit},
		transmit: &stream{divider: 1, blocks: 4, status: underflowBit},
		values: map[string]string{
			receiveLO: "2400000000", receivePowerDown: "0", transmitLO: "2450000000", transmitPowerDown: "0",
			gainMode: "slow_attack", receiveGain: "71.000000 dB", transmitGain: "-10.000000 dB",
			receiveBandwidth: "18000000", transmitBandwidth: "18000000",
			receiveClock: "30720000", transmitClock: "30720000", receiveRate: "", transmitRate: "",
			calibrationMode: "auto", duplexMode: "fdd", firConfig: "",
		},
	}
	if config.FIROnDevice {
		b.fir = firOnDevice
	}
	b.values[b.fir] = "0"
	for n := range toneGenerators {
		b.values[tone(n, "scale")], b.values[tone(n, "raw")] = "0.000000", "1"
	}
	for _, device := range deviceNames {
		b.values[device+registerAccess] = ""
	}
	if config.Firmware != Stock {
		b.bootScript()
	}
	return b
}

func tone(n int, name string) string {
	return fmt.Sprintf("%s OUTPUT altvoltage%d %s", transmitDevice, n, name)
}

func (b *board) number(key string) float64 {
	value, _ := strconv.ParseFloat(strings.TrimSuffix(b.values[key], " dB"), 64) // checked when written
	return value
}

func (b *board) rateHz(s *stream) float64 { return b.number(receiveClock) / b.trueDivider(s) }

func (b *board) stream(device string) *stream {
	switch device {
	case receiveDevice:
		return b.receive
	case transmitDevice:
		return b.transmit
	}
	return nil
}

// find returns 0 if an attribute exists, or else the errno.
func (b *board) find(key string) int {
	if _, ok := b.values[key]; ok {
		return 0
	}
	words := strings.Fields(key)
	if len(words) != 4 {
		return noAttribute
	}
	for other := range b.values {
		if strings.HasPrefix(other, strings.Join(words[:3], " ")+" ") {
			return noAttribute
		}
	}
	return noChannel
}

func (b *board) read(key string) string {
	device, _, _ := strings.Cut(key, " ")
	switch {
	case key == receiveRate, key == transmitRate:
		return strconv.Itoa(int(b.number(receiveClock) / b.stream(device).divider))
	case key == firConfig:
		return b.filter.String()
	case key == calibrationMode && b.values[key] == "manual_tx_quad":
		return "manual_tx_quad 21" // a precaution: a driver may add the last phase found
	case key == phy+registerAccess:
		return fmt.Sprintf("0x%X", b.registers[b.selected[phy]])
	case key == device+registerAccess && b.selected[device] == statusRegister:
		return fmt.Sprintf("0x%X", b.stream(device).status)
	case key == device+registerAccess:
		return "0x0"
	}
	return b.values[key]
}
