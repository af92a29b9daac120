package desk

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/modem"
)

// ModeChoice is a mode or a ladder to send in.
type ModeChoice struct {
	// Name is as in the settings. Label adds the rate, and the C/N0 that is needed.
	Name, Label string
}

// TransmitModes lists what can be sent in: qomodem's own modes, their ladders, and HSModem's.
func TransmitModes() (choices []ModeChoice) {
	var foreign []ModeChoice
	for _, mode := range modem.All() {
		label := fmt.Sprintf("%s: %.1f kbit/s, %.1f dB-Hz", mode.Name, mode.BitRate/1e3, mode.ThresholdCN0dB)
		switch {
		case !mode.CanSend():
		case mode.Carries == modem.KindHSModem:
			foreign = append(foreign, ModeChoice{mode.Name, "HSModem " + label})
		default:
			choices = append(choices, ModeChoice{mode.Name, label})
		}
	}
	for _, name := range modem.Ladders() {
		rungs := modem.LadderNamed(name)
		slowest, fastest := rungs[0], rungs[len(rungs)-1]
		choices = append(choices, ModeChoice{name, fmt.Sprintf("%s: %.1f–%.1f kbit/s, %.0f–%.0f dB-Hz",
			name, slowest.BitRate/1e3, fastest.BitRate/1e3, slowest.ThresholdCN0dB, fastest.ThresholdCN0dB)})
	}
	return append(choices, foreign...)
}
