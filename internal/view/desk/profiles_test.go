package desk

import (
	"cmp"
	"errors"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/answer"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestNoProfileChangesOnTheAirAndALevelStaysWithItsRadio(t *testing.T) {
	pluto := plutotest.Start(t, plutotest.Config{})
	d := newDesk(t, "call=N0CALL", "frequency=10489.62M", "transmit.rate=480k", "transmit.sink=pluto://"+pluto.Address)
	if err := cmp.Or(d.Devices.UseRadio(), d.Tuning.Adjust("transmit.level_db", "-7"), d.Sending.Tone()); err != nil {
		t.Fatal(err)
	}
	rig := map[string]string{"transmit.sink": "rig.wav"}
	if err := d.Profiles.Add("Rig", rig); !errors.Is(err, answer.ErrOnAir) || len(d.Snapshot().Profiles) != 1 {
		t.Fatalf("on the air: %v", err)
	}
	d.Stop()
	testkit.Eventually(t, "the end of the tone", func() bool { return !d.Snapshot().Station.Busy })
	if err := cmp.Or(d.Profiles.Add("Rig", rig), d.Devices.UseRadio()); err != nil || d.Snapshot().Active.Transmit.LevelDB != 0 {
		t.Fatalf("the rig has %+v, %v", d.Snapshot().Active.Transmit, err)
	}
	if first, err := settings.LoadProfile("settings.toml", 0); err != nil || first.Transmit.LevelDB != -7 {
		t.Errorf("the Pluto has %+v, %v", first.Transmit, err)
	}
}

func TestAnAdjustmentStaysWithItsRadioIfTheCommandLineSwitches(t *testing.T) {
	d := newDesk(t, "transmit.sink=out.wav")
	rig, err := settings.AddProfile("settings.toml", "Rig", nil)
	err = cmp.Or(err, d.Tuning.Adjust("transmit.level_db", "-7"), settings.UseProfile("settings.toml", rig), d.Close())
	all, loadErr := settings.LoadProfiles("settings.toml")
	if cmp.Or(err, loadErr) != nil || all[0].Values["transmit.level_db"] != "-7" || all[1].Values["transmit.level_db"] != "0" {
		t.Errorf("got %+v, %v, %v", all, err, loadErr)
	}
}

func TestALiveSourceFromTheCommandLineIsTheRadioAndChangesNoProfile(t *testing.T) {
	d := newDesk(t, "frequency=10489.62M", "transmit.sink=out.wav")
	live := d.Snapshot().Settings
	live.Receive.Name, live.Receive.RateHz = "pluto://"+plutotest.Start(t, plutotest.Config{}).Address, 480e3
	live.Receive.ConverterHz = 9750e6
	err := cmp.Or(d.Devices.Listen(live), d.Tuning.Adjust("frequency", "10489.63M"))
	if s := d.Snapshot(); err != nil || s.Source != Radio || s.Station.CanTransmit || s.Settings.FrequencyHz != 10489.62e6 {
		t.Errorf("source %d, saved %v, %v", s.Source, s.Settings.FrequencyHz, err)
	}
}
