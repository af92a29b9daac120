package audio

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
)

// ErrSameOutput means that two names lead to one output, or that they may.
var ErrSameOutput = errors.New("the outputs are not known to differ")

// defaultAliases are devices that pass sound on to the system's default.
var defaultAliases = []string{
	"default", serverDevice, "pipewire", "Microsoft Sound Mapper - Output", "Primary Sound Driver",
	"Microsoft Sound Mapper - Input", "Primary Sound Capture Driver",
}

// OutputApartFrom returns the exact name of the output that a name means, provided that
// it is surely not the one that other means. Opened by that name, the stream stays
// where it is if the system's default changes.
func OutputApartFrom(name, other string) (string, error) {
	devices, err := Devices()
	if err != nil {
		return "", err
	}
	return outputApartFrom(devices, cmp.Or(os.Getenv("PULSE_SINK"), serverDefault("Sink")), name, other)
}

func serverDefault(kind string) string {
	_, rest, _ := strings.Cut(pactl("info"), "Default "+kind+": ")
	name, _, _ := strings.Cut(rest, "\n")
	return name
}

func outputApartFrom(devices []Device, serverDefault, name, other string) (string, error) {
	ours, err := resolve(devices, serverDefault, name, true)
	if err != nil {
		return "", err
	}
	theirs, err := resolve(devices, serverDefault, other, true)
	switch {
	case errors.Is(err, ErrNoDevice) && ours.isCard(): // It is unplugged, and ours is not.
	case err != nil:
		return "", fmt.Errorf("%w: %w", ErrSameOutput, err)
	case !ours.differsFrom(theirs):
		return "", ErrSameOutput
	}
	return ours.Name, nil
}

// resolve follows a name through any default, as far as that can be told.
func resolve(devices []Device, serverDefault, name string, output bool) (Device, error) {
	if name != "" {
		ways, err := choose(devices, name, output)
		if err != nil {
			return Device{}, err
		}
		if !slices.Contains(defaultAliases, ways[0].Name) {
			return ways[0], nil
		}
	}
	for _, isDefault := range []func(Device) bool{
		func(d Device) bool {
			return d.HostAPI == serverAPI && d.Name == serverDefault && d.channels(output) > 0
		},
		func(d Device) bool { return output && d.DefaultOutput || !output && d.DefaultInput },
	} {
		if found := filter(devices, isDefault); len(found) > 0 {
			return found[0], nil
		}
	}
	return Device{}, errors.New("there is no default " + direction(output))
}

// isCard is false for an alias, such as ALSA's sysdefault or dmix, which may lead anywhere.
func (d Device) isCard() bool {
	return !slices.Contains(defaultAliases, d.Name) && (d.HostAPI != alsaAPI || strings.Contains(d.Name, "(hw:"))
}

func (d Device) differsFrom(other Device) bool {
	// ALSA and a sound server may have quite different names for one card.
	comparable := d.HostAPI == other.HostAPI || d.HostAPI != alsaAPI && other.HostAPI != alsaAPI
	sameName := d.Name == other.Name || isCutFrom(d.Name, other.Name) || isCutFrom(other.Name, d.Name)
	return d.isCard() && other.isCard() && comparable && !sameName
}
