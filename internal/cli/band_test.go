package cli

import (
	"bytes"
	"io"
	"math"
	"strings"
	"testing"

	"golang.org/x/term"

	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestAnOperatorIsAskedBeforeSendingOnAChannelInUse(t *testing.T) {
	t.Parallel()
	dish, err := simulated.NewDish(simulated.DishConfig{CN0dB: 48, Seed: 1}, 2)
	if err != nil {
		t.Fatal(err)
	}
	config := station.Config{
		Settings: settings.Default(), OpenSource: dish.OpenSource, OpenSink: dish.OpenSink,
		SinkIsSDR: true, Scan: receive.ScanBeside,
	}
	config.Settings.Call, config.Settings.Files.SaveDir = "N0CALL", t.TempDir()
	config.Settings.FrequencyHz, config.Settings.Receive.ConverterHz = transponder.HSModemStationHz, simulated.LNBHz
	running, err := station.Start(config)
	if err != nil {
		t.Fatal(err)
	}
	defer running.Close() //nolint:errcheck // Nothing is saved.
	var log strings.Builder
	s := &session{app: &app{stdout: io.Discard, stderr: &log}, station: &engine{Station: running}}
	s.console.editor = term.NewTerminal(new(bytes.Buffer), "")
	testkit.Eventually(t, "a clash", func() bool {
		clash := running.Status().Clash
		return clash != nil && clash.FreeHz != 0
	})

	if err := s.execute("hello"); err != nil || running.Status().Busy ||
		!strings.Contains(log.String(), "10489.6350 MHz is in use") {
		t.Fatalf("%v, with %q", err, log.String())
	}
	if err := s.execute("/free"); err != nil {
		t.Fatal(err)
	}
	if movedHz := math.Abs(running.Status().Settings.FrequencyHz - transponder.HSModemStationHz); movedHz < 2500 ||
		movedHz > 6000 {
		t.Errorf("it moved by %.0f Hz", movedHz)
	}
	testkit.Eventually(t, "the message", func() bool { return running.Status().FramesSent > 0 })
	if s.execute("/anyway") == nil {
		t.Error("the message still waits")
	}
}
