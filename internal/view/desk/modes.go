package desk

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
)

// ModeChoice is a mode or a ladder to send in.
type ModeChoice struct {
	// Name is as in the settings. Label adds the rate, and the C/N0 that is needed.
	Name, Label string
}

func spokenRate(bitRate float64) string {
	if bitRate < 1e3 {
		return fmt.Sprintf("%.0f bit/s", math.Round(bitRate/10)*10)
	}
	return fmt.Sprintf("%.1f kbit/s", bitRate/1e3)
}

// TransmitModes lists what can be sent in: the ladders, qomodem's own modes, and other programs'.
func TransmitModes() (choices []ModeChoice) {
	for _, name := range modem.Ladders() {
		rungs := modem.LadderNamed(name)
		slowest, fastest := rungs[0], rungs[len(rungs)-1]
		choices = append(choices, ModeChoice{name, fmt.Sprintf("%s: %.1f–%.1f kbit/s, %.0f–%.0f dB-Hz",
			name, slowest.BitRate/1e3, fastest.BitRate/1e3, slowest.ThresholdCN0dB, fastest.ThresholdCN0dB)})
	}
	var foreign []ModeChoice
	for _, mode := range modem.All() {
		label := fmt.Sprintf("%s: %s, %.1f dB-Hz", mode.Name, spokenRate(mode.BitRate), mode.ThresholdCN0dB)
		switch protocol := protocols.Traits(mode); {
		case !mode.CanSend():
		case protocol.Foreign:
			foreign = append(foreign, ModeChoice{mode.Name, protocol.Name + " " + label})
		default:
			choices = append(choices, ModeChoice{mode.Name, label})
		}
	}
	return append(choices, foreign...)
}
