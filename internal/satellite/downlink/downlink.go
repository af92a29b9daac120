// Package downlink receives a satellite's downlinks, which are data: a modulation, a symbol rate and a framing.
// Downlinks that differ only in their framing share one demodulator.
package downlink

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/qomodem/qomodem/internal/satellite/framing"
	"github.com/qomodem/qomodem/legacy"
	"github.com/qomodem/qomodem/legacy/format"
)

// Modulation is how symbols are put on the carrier.
type Modulation string

// The modulations that take any framing and any symbol rate.
const (
	FSK  Modulation = "fsk"
	BPSK Modulation = "bpsk"
	// AFSK is audio tones on an FM carrier, and Subaudio is FSK under the voice on one.
	AFSK     Modulation = "afsk"
	Subaudio Modulation = "fsk-subaudio"
)

// analogue is FM that has no symbol rate.
const analogue Modulation = "fm"

var (
	generic     = []Modulation{FSK, BPSK, AFSK, Subaudio}
	modulations = append(slices.Clone(generic), "dbpsk", "dbpsk-manchester", "dqpsk", "gmsk", analogue)
)

const (
	// minRateHz and maxRateHz bound a symbol rate.
	minRateHz, maxRateHz = 100, 200_000
	// bell202CentreHz lies between the tones of AFSK, unless a downlink says otherwise.
	bell202CentreHz = 1700
	maxToneHz       = 20_000
)

// Waveform is what a demodulator needs to know of a downlink.
type Waveform struct {
	Modulation   Modulation
	SymbolRateHz float64
	// ToneCentreHz lies halfway between the tones of AFSK.
	ToneCentreHz float64
}

// Downlink is one signal of a satellite.
type Downlink struct {
	Waveform
	// DeviationHz is FSK's. It matters only if it is unusually high, and may be 0.
	DeviationHz float64
	// Framing has only its name if package framing lacks it.
	Framing framing.Framing
}

// Parse checks the words that describe a downlink. Each option is key=value. A framing that qomodem lacks is no
// fault: see Lack.
func Parse(modulation, baud, framingName string, options ...string) (d Downlink, err error) {
	d.Modulation = Modulation(modulation)
	if !slices.Contains(modulations, d.Modulation) {
		return d, fmt.Errorf("the modulation %q is none of %s", modulation, strings.Trim(fmt.Sprint(modulations), "[]"))
	}
	if d.Modulation != analogue {
		if d.SymbolRateHz, err = hertz("the baud rate", baud, minRateHz, maxRateHz); err != nil {
			return d, err
		}
	}
	if d.Modulation == AFSK {
		d.ToneCentreHz = bell202CentreHz
	}
	var rest []string
	for _, option := range options {
		switch key, value, _ := strings.Cut(option, "="); {
		case key == "tone_centre" && d.Modulation == AFSK:
			d.ToneCentreHz, err = hertz(key, value, d.SymbolRateHz/2, maxToneHz)
		case key == "deviation" && d.Modulation == FSK:
			d.DeviationHz, err = hertz(key, value, 1, mostDeviation*d.SymbolRateHz)
		default:
			rest = append(rest, option)
		}
		if err != nil {
			return d, err
		}
	}
	if d.Framing, err = framing.Parse(framingName, rest...); errors.Is(err, framing.ErrUnknown) {
		return d, nil
	}
	return d, err
}

func hertz(what, text string, least, most float64) (float64, error) {
	hz, err := strconv.ParseFloat(text, 64)
	if err != nil || !(hz >= least && hz <= most) {
		return 0, fmt.Errorf("%s is %q, but must be a number from %g to %g", what, text, least, most)
	}
	return hz, nil
}

// String describes it for an operator.
func (d Downlink) String() string {
	if d.Modulation == analogue {
		return "FM " + d.Framing.Name
	}
	return fmt.Sprintf("%s %g %s", strings.ToUpper(string(d.Modulation)), d.SymbolRateHz, d.Framing.Name)
}

// ModeName returns the name under which its frames come, such as fsk9600-usp.
func (d Downlink) ModeName() string {
	if mode := d.Dedicated(); mode != nil {
		return mode.Name
	}
	return fmt.Sprintf("%s%g-%s", d.Modulation, d.SymbolRateHz, d.Framing.Name)
}

// dedicated lists the formats whose receivers are made for them, and take no other framing.
var dedicated = []struct {
	modulation    Modulation
	framing, mode string
}{
	{AFSK, framing.AX25, "afsk1200-ax25"},
	{BPSK, "ua01", "ua01"},
	{BPSK, "fox", "fox-bpsk"},
	{Subaudio, "fox", "fox-duv"},
	{"dbpsk", "ao40-fec", "funcube"},
	{"dbpsk-manchester", "ao40-fec", "qo100-beacon"},
	{"dbpsk-manchester", "ao40-uncoded", "qo100-beacon"},
	{"dqpsk", "nexus", "nexus"},
	{"gmsk", "dslwp", "dslwp-250"},
	{"gmsk", "dslwp", "dslwp-500"},
}

// Dedicated returns the mode that is made for this downlink, or nil if there is none.
func (d Downlink) Dedicated() *format.Mode {
	for _, row := range dedicated {
		if row.modulation != d.Modulation || row.framing != d.Framing.Name {
			continue
		}
		tolerance := 0.02
		if d.Modulation == AFSK {
			tolerance = 0.075
		}
		if mode, _ := legacy.ModeByName(row.mode); math.Abs(d.SymbolRateHz/mode.SymbolRateHz-1) <= tolerance {
			return mode
		}
	}
	return nil
}

// Lack says why a downlink cannot be received, or is nil if it can.
func (d Downlink) Lack() error {
	known := slices.Contains(framing.Names(), d.Framing.Name)
	if d.Dedicated() != nil || known && slices.Contains(generic, d.Modulation) {
		return nil
	}
	for _, row := range dedicated {
		known = known || row.framing == d.Framing.Name
	}
	if known {
		return fmt.Errorf("qomodem lacks the framing %s in %g baud %s",
			d.Framing.Name, d.SymbolRateHz, strings.ToUpper(string(d.Modulation)))
	}
	return fmt.Errorf("qomodem lacks the framing %s", d.Framing.Name)
}
