package transponder

import (
	"bytes"
	"fmt"
	"image/jpeg"
	"sync"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
)

// The simulated station that runs HSModem.
const (
	HSModemStationHz   = 10489.635e6
	HSModemStationMode = "hs-4410"
	HSModemStationCall = "N1CALL"

	pauseSeconds = 8
)

// talkerRateHz is high enough for straight lines between the samples: their images are 49 dB down.
const talkerRateHz = 24000

// talker puts HSModem's frames on the downlink.
type talker struct {
	mode      *modem.Mode
	modulator *modem.Modulator
	// next returns a frame, and whether a pause follows it.
	next  func() (frame hslink.Frame, last bool)
	mixer *dsp.Mixer
	gain  float32

	step     float64 // of the modulator's samples for each one of the output
	position int64   // in the output
	made     []complex64
	first    int64 // the index of made[0] among the modulator's samples
	out      []complex64
}

// addTalkers starts those of the multimedia beacon and the HSModem station that the SDR can see.
func (t *Transponder) addTalkers() error {
	mode, err := modem.ByName(HSModemStationMode)
	if err != nil {
		return err
	}
	card, err := stationPicture()
	if err != nil {
		return err
	}
	files, err := beaconFiles()
	if err != nil {
		return err
	}
	beacon := newMultimediaBeacon(files, t.config.Seed)
	if err := t.addTalker(modem.MultimediaBeacon(), qo100.MultimediaBeaconHz, 0, beacon.next); err != nil {
		return err
	}
	return t.addTalker(mode, HSModemStationHz, -2, hsModemStation(mode, card, t.config.Seed))
}

func (t *Transponder) addTalker(mode *modem.Mode, downlinkHz, overBeaconDB float64, next func() (hslink.Frame, bool)) error {
	hz := t.config.BeaconHz + downlinkHz - qo100.BeaconHz
	gain := t.amplitude(hz, t.config.BeaconCN0dB+overBeaconDB) / modem.Amplitude
	modulator, err := modem.NewModulator(mode, talkerRateHz)
	if err == nil && gain > 0 {
		t.talkers = append(t.talkers, &talker{
			mode: mode, modulator: modulator, next: next, gain: gain,
			mixer: dsp.NewMixer(t.config.RateHz, hz), step: talkerRateHz / t.config.RateHz,
		})
	}
	return err
}

// addTo adds the signal's next samples to the downlink.
func (k *talker) addTo(downlink []complex64) {
	for end := int64(float64(k.position+int64(len(downlink)))*k.step) + 2; k.first+int64(len(k.made)) < end; {
		k.modulate()
	}
	k.out = dsp.Resize(k.out, len(downlink))
	for i := range k.out {
		at := float64(k.position+int64(i)) * k.step
		whole := int64(at)
		before, after := k.made[whole-k.first], k.made[whole-k.first+1]
		k.out[i] = before + dsp.Scale(after-before, float32(at-float64(whole)))
	}
	k.position += int64(len(downlink))
	k.mixer.Mix(k.out, k.out)
	add(downlink, k.out, k.gain)
}

// modulate drops the samples that are used up, and adds a frame's.
func (k *talker) modulate() {
	used := min(int64(float64(k.position)*k.step)-k.first, int64(len(k.made)))
	k.made, k.first = k.made[:copy(k.made, k.made[used:])], k.first+used
	frame, last := k.next()
	var err error
	k.made, err = k.modulator.AppendFrame(k.made, modem.Frame{Mode: k.mode, Kind: modem.KindHSModem, Payload: frame.Bytes()})
	if err != nil {
		panic(err) // The mode has been tried, and every frame has the same size.
	}
	if last {
		k.made = append(k.modulator.Finish(k.made), make([]complex64, pauseSeconds*talkerRateHz)...)
	}
}

// hsModemStation sends a picture and a line of text, again and again.
func hsModemStation(mode *modem.Mode, card *hslink.Upload, seed uint64) func() (hslink.Frame, bool) {
	sender := hslink.NewSender(hslink.Operator{Call: HSModemStationCall, Locator: "JO00AA", Name: "Simulated Station"}, seed)
	overs := 0
	return func() (hslink.Frame, bool) {
		if !sender.Pending() {
			sender.File(card)
			frame := sender.Next(mode.OpeningFrames) // Once the picture has begun, the text waits for it.
			overs++
			_, _ = sender.Chat(fmt.Sprintf("CQ CQ de %s, simulated, over number %d", HSModemStationCall, overs)) // It is short.
			return frame, false
		}
		frame := sender.Next(mode.OpeningFrames)
		return frame, !sender.Pending()
	}
}

// stationPicture is small enough to arrive in a quarter of a minute.
var stationPicture = sync.OnceValues(func() (*hslink.Upload, error) {
	const sidePixels, quality = 240, 50
	img, err := picture.Decode(assets.DemoPicture)
	if err != nil {
		return nil, err
	}
	var small bytes.Buffer
	if err := jpeg.Encode(&small, img.Within(sidePixels), &jpeg.Options{Quality: quality}); err != nil {
		return nil, err
	}
	return hslink.NewUpload("satellite.jpg", small.Bytes())
})
