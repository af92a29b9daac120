package transmit

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
)

// stationFrames makes a transmission, and returns the numbers and times of its station frames.
func stationFrames(
	t *testing.T, changes string, program func(Setup) Program,
) (numbers []int, seconds []float64, frames int) {
	t.Helper()
	r := &rig{}
	transmitter, setup := r.prepare(t.Context(), slowSink{r}, "locator=jo00aa name=Test "+changes)
	counter := 0
	hooks := Hooks{Sent: func(frame modem.Frame, at float64) {
		hs, ok := hslink.ParseFrame(frame.Payload)
		if !ok || frame.Kind != modem.KindHSModem || frame.Sequence != 0 {
			t.Fatalf("frame %d is %+v", frames, frame)
		}
		if who, ok := hs.Operator(); ok {
			if who != (hslink.Operator{Call: "N0CALL", Locator: "JO00AA", Name: "Test"}) || hs.Counter != counter {
				t.Errorf("after block %d: %+v, with counter %d", counter, who, hs.Counter)
			}
			numbers, seconds = append(numbers, frames), append(seconds, at)
		}
		frames, counter = frames+1, hs.Counter
	}}
	if err := transmitter.Send(t.Context(), setup, hooks, program(setup)); err != nil {
		t.Fatal(err)
	}
	return numbers, seconds, frames
}

func loadParcel(t *testing.T, name string, data []byte, mode *modem.Mode, fit time.Duration) (*Parcel, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := LoadFile(path, mode, fit, 0.1)
	if err != nil {
		return nil, err
	}
	return Pack(file, mode)
}

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestStationFramesFollowTheOpeningCopiesAndComeEveryFiveMinutes(t *testing.T) {
	var foretold int
	numbers, seconds, frames := stationFrames(t, "mode=hs-1200", func(setup Setup) Program {
		mode := setup.FixedMode()
		senders, _ := protocols.NewSenders(setup.Operator(), 1)
		parcel, err := loadParcel(t, "long.bin", noise(40000), mode, 0)
		if err == nil {
			_, err = senders.For(mode).File(parcel.Packed)
		}
		if err != nil {
			t.Fatal(err)
		}
		foretold = parcel.Frames(mode)
		return Queue(senders.For(mode), mode, func(float64) {})
	})
	if len(numbers) != 4 || numbers[0] != 6 || numbers[1] != 7 || seconds[2]-seconds[1] > 300 || frames != foretold {
		t.Errorf("station frames %v at %.1f s, among %d; %d were foretold", numbers, seconds, frames, foretold)
	}
}

func TestStationFramesPrecedeAnythingButAFile(t *testing.T) {
	mode := modem.MultimediaBeacon()
	block := func(w *Writer) error {
		return w.Frame(hslink.Frame{Place: hslink.Middle, Type: hslink.TypeBinary}.In(mode))
	}
	for name, program := range map[string]Program{"a tone": tone, "a middle block": block} {
		numbers, _, _ := stationFrames(t, "mode=hs-7200", func(Setup) Program { return program })
		if len(numbers) != 11 || numbers[0] != 0 {
			t.Errorf("before %s: station frames %v", name, numbers)
		}
	}
	numbers, _, _ := stationFrames(t, "mode=hs-7200", func(Setup) Program {
		return func(w *Writer) (err error) {
			for range mode.OpeningFrames + 1 {
				err = errors.Join(err, w.Frame(hslink.Frame{Place: hslink.First, Type: hslink.TypeBinary}.In(mode)))
			}
			return err
		}
	})
	if len(numbers) != 2 || numbers[0] != mode.OpeningFrames {
		t.Errorf("with too many opening copies: station frames %v", numbers)
	}
}

func TestTheTuningToneCountsInTheBandPlan(t *testing.T) {
	// The data of hs-1200 reach 720 Hz down, and its tone 1400 Hz. The middle beacon's segment ends on 10489.755 MHz.
	for changes, want := range map[string]string{
		"mode=hs-1200 frequency=10489.7563M": "middle beacon", "mode=hs-1200 frequency=10489.7565M": "",
		"mode=hs-7200 frequency=10489.7436M": "middle beacon", "mode=32apsk frequency=10489.7436M": "",
	} {
		r := &rig{}
		_, setup := r.prepare(t.Context(), r, changes)
		if err := setup.Check(0); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", changes, err)
		}
	}
	for mode, want := range map[string]string{
		"hs-4410": "",
		"hs-7200": "the signal is 2880 Hz wide, and the band plan allows 2700 Hz",
	} {
		r := &rig{}
		if _, setup := r.prepare(t.Context(), r, "frequency=10489.62M mode="+mode); setup.Advice() != want {
			t.Errorf("%s: %q", mode, setup.Advice())
		}
	}
}

func TestAPictureFitsItsAirTimeWithAllItsCopies(t *testing.T) {
	mode := modem.MultimediaBeacon()
	parcel, err := loadParcel(t, "demo.jpeg", assets.DemoPicture, mode, 12*time.Second)
	if err != nil {
		t.Fatal(err)
	}
	if seconds := AirTime(mode, parcel.Frames(mode)).Seconds(); seconds > 12 || math.Abs(seconds-12) > 1 ||
		parcel.Name() != "demo.jpg" {
		t.Errorf("%s takes %.1f s", parcel.Name(), seconds)
	}
	for want, test := range map[string]struct {
		data []byte
		fit  time.Duration
	}{
		"copies alone take longer": {assets.DemoPicture, 5 * time.Second},
		"not a JPEG":               {noise(10), time.Minute},
		"at most 224201 bytes":     {noise(230000), 0},
	} {
		if _, err := loadParcel(t, "a", test.data, mode, test.fit); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}
