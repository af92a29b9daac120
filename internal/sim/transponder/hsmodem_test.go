package transponder_test

import (
	"math"
	"testing"

	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

// listen returns the frames on a downlink frequency, and checks their mode and level.
func listen(t *testing.T, downlinkHz float64, modeName string, cn0dB float64, seconds int) (frames []hslink.Frame) {
	t.Helper()
	const rateHz = 8000
	sky, err := transponder.New(transponder.Config{
		RateHz: rateHz, BeaconHz: qo100.BeaconHz - downlinkHz, HSModem: true,
	})
	if err != nil {
		t.Fatal(err)
	}
	mode, _ := modem.ByName(modeName)
	receiver, err := mode.NewReceiver(modem.Config{SampleRateHz: rateHz})
	if err != nil {
		t.Fatal(err)
	}
	meanDB := 0.0
	for _, r := range append(receiver.Process(sky.Process(nil, make([]complex64, seconds*rateHz))),
		receiver.Flush()...) {
		if frame, ok := hslink.ParseFrame(r.Payload); ok && math.Abs(r.FreqHz) < 2 {
			frames, meanDB = append(frames, frame), meanDB+r.CN0dB
		}
	}
	meanDB /= float64(len(frames))
	if !(math.Abs(meanDB-cn0dB) < 0.5) {
		t.Fatalf("%d frames at %.1f dB-Hz, want %g", len(frames), meanDB, cn0dB)
	}
	return frames
}

func TestTheMultimediaBeaconSendsEverythingTwice(t *testing.T) {
	frames := listen(t, qo100.MultimediaBeaconHz, "hs-7200", 50, 6)
	if len(frames) < 20 {
		t.Fatalf("%d frames", len(frames))
	}
	copies, streams, bulletin := map[hslink.Frame]int{}, map[byte]bool{}, false
	for _, f := range frames[:20] { // Five whole turns.
		copies[f]++
		_, spot := f.Spot()
		if _, spectrum := f.Spectrum(); spot || spectrum {
			streams[f.Payload[0]] = true
		}
		bulletin = bulletin || f.Type == hslink.TypeText && f.Place == hslink.Last
	}
	for frame, n := range copies {
		if n != 2 {
			t.Errorf("%d copies of %x", n, frame.Bytes()[:8])
		}
	}
	if len(streams) != 4 || !bulletin {
		t.Errorf("streams %v; a whole bulletin: %v", streams, bulletin)
	}
}

func TestTheHSModemStationSendsAPictureAndText(t *testing.T) {
	types := map[hslink.Type]int{}
	for _, f := range listen(t, transponder.HSModemStationHz, transponder.HSModemStationMode, 48, 26) {
		types[f.Type]++
		if f.Type == hslink.TypeStation {
			if who, _ := f.Operator(); who.Call != transponder.HSModemStationCall {
				t.Errorf("it is %+v", who)
			}
		}
	}
	if types[hslink.TypePicture] < 20 || types[hslink.TypeText] < 6 || types[hslink.TypeStation] != 4 {
		t.Errorf("frames by type: %v", types)
	}
}
