package audio

import (
	"cmp"
	"os"
)

// Wiring tells where names lead, as the devices stood at one moment. The zero value knows of none.
type Wiring struct {
	devices []Device
	// These are a sound server's defaults.
	sink, source string
}

// Survey returns the present wiring.
func Survey() (Wiring, error) {
	devices, err := Devices()
	return Wiring{
		devices, cmp.Or(os.Getenv("PULSE_SINK"), serverDefault("Sink")),
		cmp.Or(os.Getenv("PULSE_SOURCE"), serverDefault("Source")),
	}, err
}

// Input returns the exact name of the input that a name means, or else that name. Opened so, a microphone that is
// unplugged is lost, where a sound server would put another input in the place of its default.
func (w Wiring) Input(name string) string {
	if input, err := resolve(w.devices, w.source, name, false); err == nil {
		return input.Name
	}
	return name
}

// Hears reports whether an input is known to carry what is played through an output.
func (w Wiring) Hears(input, output string) bool {
	played, err := resolve(w.devices, w.sink, output, true)
	return err == nil && w.Input(input) == played.Name+monitorSuffix
}
