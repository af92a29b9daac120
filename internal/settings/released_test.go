package settings

import (
	"reflect"
	"testing"
	"time"
)

// Release 1c65eb5 saved these: one as it is installed, and one with every key changed. Never remake them.
func TestReadsEveryKeyOfRelease1c65eb5(t *testing.T) {
	want := Default()
	want.Call, want.Locator, want.Name, want.Mode = "N0CALL", "JO31NK", "Ann", "256qam-13k"
	want.FrequencyHz, want.AutoMarginDB = 10489.62e6, 2
	want.KISS, want.KISSEcho, want.TNCPort, want.Answer = "8001", false, 8300, true
	want.Files.SaveDir, want.Files.DiskCapMB, want.Files.RedundancyPercent = "~/QO-100", 500, 15
	rx, tx := &want.Receive, &want.Transmit
	rx.Name, rx.RateHz, rx.Format, rx.Channels = "rtltcp://127.0.0.1:1234", 1.2e6, "cs16", "iq"
	rx.CentreHz, rx.GainDB, rx.Antenna, rx.ConverterHz = new(-250.0), new(40.0), "RX", 9750e6
	rx.Mode, rx.BeaconLock, rx.Scan, rx.Doppler = "narrow-450", false, false, "4533"
	rx.PPM, rx.BiasTee, rx.Monitor = 37, true, "audio:Speaker"
	tx.Name, tx.RateHz, tx.Format, tx.Channels = "pluto://127.0.0.1", 2.4e6, "cf32", "iq"
	tx.CentreHz, tx.GainDB, tx.Antenna, tx.ConverterHz = new(20e3), new(60.0), "A", 1968e6
	tx.LevelDB, tx.LowPeak, tx.PTT = -6.5, true, "rigctld://127.0.0.1:4532"
	tx.Lead, tx.Tail, tx.Limit = 200*time.Millisecond, 80*time.Millisecond, 5*time.Minute
	tx.UplinkErrorHz, tx.HoldUplink = new(-1250.0), false
	if got, err := Load("testdata/1c65eb5.toml"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	got, err := Load("testdata/1c65eb5-default.toml")
	if err != nil || got.Mode != "32apsk" || got.Transmit.PTT != "none" || got.Transmit.GainDB != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}
