package audio

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// PortAudio's names for host APIs.
const (
	alsaAPI   = "ALSA"
	mmeAPI    = "MME"
	wasapiAPI = "Windows WASAPI"
)

const (
	// mmeNameLength is where MME cuts a name off.
	mmeNameLength = 31
	// monitorSuffix marks the input through which a sound server lets an output be heard.
	monitorSuffix = ".monitor"
)

// choose finds the input or output that a name means. A card may be listed once for
// each way to reach it: it returns them all, best first.
func choose(devices []Device, name string, output bool) ([]Device, error) {
	all := filter(devices, func(d Device) bool { return d.channels(output) > 0 })
	// Each test is tried only if those before it find nothing.
	for i, matches := range []func(d Device) bool{
		func(d Device) bool { return d.Name == name || d.HostAPI == wasapiAPI && isCutFrom(name, d.Name) },
		func(d Device) bool { return fold(d.Name) == fold(name) },
		func(d Device) bool { return fold(d.Name) == fold(name+monitorSuffix) },
		func(d Device) bool { return d.nameHolds(name) && !strings.HasSuffix(d.Name, monitorSuffix) },
		func(d Device) bool { return d.nameHolds(name) || d.HostAPI == mmeAPI && isCutFrom(d.Name, name) },
	} {
		found := filter(all, matches)
		cards := filter(found, func(d Device) bool { return !slices.ContainsFunc(found, d.yieldsTo) })
		if i == 0 {
			cards = slices.CompactFunc(cards, func(a, b Device) bool { return a.Name == b.Name }) // no name says more
		}
		if len(cards) > 1 {
			return nil, fmt.Errorf("%w: %q matches several %ss: %s",
				ErrAmbiguous, name, direction(output), names(cards))
		} else if len(cards) == 1 {
			return append(cards, filter(all, func(d Device) bool { return d.standsInFor(cards[0], all) })...), nil
		}
	}
	return nil, fmt.Errorf("%w: %q matches no %s; there are: %s", ErrNoDevice, name, direction(output), names(all))
}

func filter(devices []Device, keep func(Device) bool) []Device {
	return slices.DeleteFunc(slices.Clone(devices), func(d Device) bool { return !keep(d) })
}

// fold drops case, and the underscores that a sound server puts for spaces.
func fold(name string) string { return strings.ReplaceAll(strings.ToLower(name), "_", " ") }

func (d Device) nameHolds(part string) bool { return strings.Contains(fold(d.Name), fold(part)) }

// isCutFrom reports whether short is what MME leaves of a name.
func isCutFrom(short, name string) bool {
	return utf8.RuneCountInString(short) == mmeNameLength && strings.HasPrefix(name, short)
}

// yieldsTo reports whether other is the same card, reached in a better way.
func (d Device) yieldsTo(other Device) bool {
	switch {
	case d.HostAPI == other.HostAPI:
		return false
	case other.HostAPI == wasapiAPI:
		return d.Name == other.Name || d.HostAPI == mmeAPI && isCutFrom(d.Name, other.Name)
	case other.HostAPI == serverAPI && d.HostAPI == alsaAPI:
		// ALSA's names are like "USB Audio CODEC: - (hw:1,0)".
		card, _, isCard := strings.Cut(d.Name, ": ")
		return isCard && other.nameHolds(card) && !strings.HasSuffix(other.Name, monitorSuffix)
	}
	return false
}

// standsInFor reports whether d is another way to reach a card, and can be no other card.
func (d Device) standsInFor(card Device, all []Device) bool {
	return d.yieldsTo(card) && len(filter(all, d.yieldsTo)) == 1
}

func names(devices []Device) string {
	if len(devices) == 0 {
		return "none"
	}
	quoted := make([]string, len(devices))
	for i, device := range devices {
		quoted[i] = strconv.Quote(device.Name)
	}
	return strings.Join(quoted, ", ")
}

func direction(output bool) string {
	if output {
		return "output"
	}
	return "input"
}
