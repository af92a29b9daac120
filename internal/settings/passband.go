package settings

import (
	"cmp"

	"github.com/qomodem/qomodem/internal/modem"
)

// PassbandHz returns the edges of the filter, from the channel's centre. A width that does not suit the way of
// listening is taken as the nearest that does.
func (l Listen) PassbandHz() (lowHz, highHz float64) {
	const sidebandHz, narrowestVoiceHz, lowestAudioHz = 2700, 1500, 150
	width := func(usualHz, leastHz, mostHz float64) float64 {
		return min(max(cmp.Or(l.WidthHz, usualHz), leastHz), mostHz)
	}
	widthHz := width(sidebandHz, 50, sidebandHz)
	switch kind := l.Listening(); kind {
	case CW:
		widthHz = width(500, 50, 1100)
	case FM:
		widthHz = width(12000, 6000, 16000)
	case USB, LSB:
		if widthHz = width(sidebandHz, 50, 3600); widthHz < narrowestVoiceHz {
			break
		}
		// A voice loses less by its top than by its bottom.
		lowHz = lowestAudioHz + max(sidebandHz-widthHz, 0)/6 - modem.AudioCentreHz
		if kind == LSB {
			return -lowHz - widthHz, -lowHz
		}
		return lowHz, lowHz + widthHz
	case Data:
	}
	return -widthHz / 2, widthHz / 2
}
