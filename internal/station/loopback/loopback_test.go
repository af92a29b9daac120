package loopback

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// soundCard clips like a real one.
type soundCard struct{ radio.Source }

func (c soundCard) Read(samples []complex64) (int, error) {
	n, err := c.Source.Read(samples)
	for i, v := range samples[:n] {
		samples[i] = complex(min(max(real(v), -1), 1), 0)
	}
	return n, err
}

func TestVerdictNamesWhatIsWrongWithTheCable(t *testing.T) {
	clean := math.Inf(1)
	for want, cable := range map[string]channel.Config{
		"Passed: all 3 frames came back.$": {CN0dB: clean, GainDB: -6},
		"the input is silent":              {CN0dB: 0, GainDB: -140},
		"that is not the test":             {CN0dB: 0, GainDB: -50},
		"Too quiet":                        {CN0dB: clean, GainDB: -45},
		"Clipping":                         {CN0dB: clean, GainDB: 14},
		"Clock offset -120 ppm":            {CN0dB: clean, GainDB: -6, ClockPPM: -120},
		"MER is 2":                         {CN0dB: 58, GainDB: -6},
		"mirrored":                         {CN0dB: clean, GainDB: -6, Mirror: true},
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			cable.SampleRateHz, cable.SignalPower, cable.Real, cable.OffsetHz = 8000, modem.Amplitude*modem.Amplitude,
				true, 1500
			// Any faster, and the wait for an echo is all the more noise to search.
			path, err := simulated.New(cable, 2)
			if err != nil {
				t.Fatal(err)
			}
			result, err := Run(t.Context(), Config{
				Length:   1800 * time.Millisecond,
				Transmit: transmit.Setup{Settings: settings.Default(), OpenSink: path.OpenSink},
				Notify:   func(n event.Notice) { t.Error(n.Text) },
				Receive: receive.Config{Settings: settings.Default(), OpenSource: func() (radio.Source, error) {
					source, err := path.OpenSource()
					return soundCard{source}, err
				}},
			})
			if got := strings.Join(result.Verdict(), " ") + "$"; err != nil || !strings.Contains(got, want) {
				t.Errorf("got %q, %v", got, err)
			}
		})
	}
}
