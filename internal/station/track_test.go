package station

import (
	"errors"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station/api"
)

func TestNothingIsSentWhileSatellitesAreTracked(t *testing.T) {
	sky, err := simulated.NewSky(simulated.DemoPassAt(simulated.DemoStart))
	must(t, err)
	path, err := simulated.New(channel.QO100(8000, modem.Amplitude*modem.Amplitude, 60, 1), 40)
	must(t, err)
	b := startBench(t, path, Config{OpenSource: sky.OpenSource, OpenSink: path.OpenSink, Tracking: true}, nil, nil)
	if _, err := b.Chat("hello"); !errors.Is(err, api.ErrTracking) {
		t.Errorf("chat gave %v", err)
	}
	if err := b.SendTone(time.Second); !errors.Is(err, api.ErrTracking) {
		t.Errorf("a tone gave %v", err)
	}
}
