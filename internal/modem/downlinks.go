package modem

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/satellite/downlink"
	"github.com/qomodem/qomodem/internal/satellite/framing"
)

// listedDownlinks are in the table: each framing at its commonest rate. ByName makes the rows of other rates.
var listedDownlinks = []string{
	"fsk9600-ax100-asm", "afsk4800-u482c", "fsk9600-usp", "fsk9600-geoscan", "fsk9600-cc11xx", "fsk9600-endurosat",
	"fsk9600-fossasat", "fsk4800-lucky7", "fsk4800-mobitex", "fsk4800-mobitex-nx", "fsk9600-ccsds", "bpsk9600-ccsds",
	"fsk4800-ax100-rs",
}

var downlinkName = regexp.MustCompile(`^(fsk-subaudio|fsk|afsk|bpsk)([0-9.]+)-([a-z0-9-]+)$`)

// downlinkRows holds the rows that have been made, by name, since modes compare by address.
var downlinkRows sync.Map

func downlinkModes() (modes []*Mode) {
	for _, name := range listedDownlinks {
		mode, _ := downlinkNamed(name)
		modes = append(modes, mode)
	}
	return modes
}

// downlinkNamed returns the row of a name such as fsk2400-usp, or nil if the name is not of a framing that we have.
func downlinkNamed(name string) (*Mode, error) {
	parts := downlinkName.FindStringSubmatch(strings.ToLower(name))
	if parts == nil || !slices.Contains(framing.Names(), parts[3]) {
		return nil, nil //nolint:nilnil // The caller knows more names.
	}
	d, err := downlink.Parse(parts[1], parts[2], framing.AX25)
	if err != nil {
		return nil, fmt.Errorf("in the mode %s, %w", name, err)
	}
	d.Framing.Name = parts[3]
	return rowOf(d), nil
}

// rowOf returns the row under which a downlink's frames come. Its receiver takes every known form of the framing.
func rowOf(d downlink.Downlink) *Mode {
	name := d.ModeName()
	if mode := legacyRow(name); mode != nil {
		return mode
	}
	row, ok := downlinkRows.Load(name)
	if !ok {
		bare := downlink.Downlink{Waveform: usualTones(d.Waveform), Framing: framing.Framing{Name: d.Framing.Name}}
		mode := satelliteRow(downlink.Group{bare}.Mode())
		// The catalogue is read only once a receiver is wanted.
		mode.NewReceiver = func(c Config) (Receiver, error) {
			return newGroupReceiver(knownForms(bare.Waveform, d.Framing.Name), c)
		}
		row, _ = downlinkRows.LoadOrStore(name, mode)
	}
	mode, _ := row.(*Mode)
	return mode
}

// usualTones gives AFSK the tones that GOMspace's radios have at its rate, as a name says nothing of them.
func usualTones(w downlink.Waveform) downlink.Waveform {
	const leastCentreHz, centreShare = 1500, 0.75
	if w.Modulation == downlink.AFSK {
		w.ToneCentreHz = max(leastCentreHz, centreShare*w.SymbolRateHz)
	}
	return w
}

// knownForms returns some framings on a waveform, with each set of options that the catalogue has for them.
func knownForms(w downlink.Waveform, framings ...string) (group downlink.Group) {
	add := func(d downlink.Downlink) {
		if !slices.Contains(group, d) {
			group = append(group, d)
		}
	}
	for _, name := range framings {
		if usual, err := framing.Parse(name); err == nil {
			add(downlink.Downlink{Waveform: w, Framing: usual})
		}
		for _, s := range catalogue.BuiltIn() {
			for _, d := range s.Downlinks {
				if d.Framing.Name != name {
					continue
				}
				if d.Waveform != w {
					d.Waveform, d.DeviationHz = w, 0
				}
				add(d.Downlink)
			}
		}
	}
	return group
}

// newGroupReceiver returns one demodulator for a group, which gives each frame under the row of its framing.
func newGroupReceiver(g downlink.Group, c Config) (Receiver, error) {
	receiver, err := g.Mode().NewReceiver(c)
	rows := map[string]*Mode{}
	for _, d := range g {
		rows[d.Framing.Name] = cmp.Or(rows[d.Framing.Name], rowOf(d))
	}
	return &satelliteReceiver{mode: rowOf(g[0]), rows: rows, receiver: receiver, sampleRateHz: c.SampleRateHz}, err
}
