package transponder

import (
	"bytes"
	"fmt"
	"image/jpeg"
	"math"
	"slices"
	"sync"

	"github.com/qomodem/qomodem/assets"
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

// addHSModem starts those of the multimedia beacon and the HSModem station that the SDR can see.
func (t *Transponder) addHSModem() error {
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
	beacon := Station{DownlinkHz: qo100.MultimediaBeaconHz, CN0dB: t.config.BeaconCN0dB, Mode: modem.MultimediaBeacon()}
	err = t.addTalker(beacon, pausing(beacon.Mode, newMultimediaBeacon(files, t.config.Seed).next), nil)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(t.config.Stations, func(s Station) bool {
		return math.Abs(s.DownlinkHz-HSModemStationHz) < mode.BandwidthHz
	}) {
		return nil
	}
	station := Station{DownlinkHz: HSModemStationHz, CN0dB: t.config.BeaconCN0dB - 2, Mode: mode}
	return t.addTalker(station, pausing(mode, hsModemStation(mode, card, t.config.Seed)), nil)
}

// pausing makes a script of frames that say whether a pause follows them.
func pausing(mode *modem.Mode, next func() (frame hslink.Frame, last bool)) script {
	return func() (modem.Frame, float64) {
		frame, last := next()
		if last {
			return hsModemFrame(mode, frame), pauseSeconds
		}
		return hsModemFrame(mode, frame), 0
	}
}

func hsModemFrame(mode *modem.Mode, frame hslink.Frame) modem.Frame {
	return modem.Frame{Mode: mode, Kind: modem.KindHSModem, Payload: frame.Bytes()}
}

// hsModemStation sends a picture and a line of text, again and again.
func hsModemStation(mode *modem.Mode, card *hslink.Upload, seed uint64) func() (hslink.Frame, bool) {
	sender := hslink.NewSender(hslink.Operator{
		Call: HSModemStationCall, Locator: "JO00AA", Name: "Simulated Station",
	}, seed)
	overs := 0
	return func() (hslink.Frame, bool) {
		if !sender.Pending() {
			sender.File(card)
			frame := sender.Next(mode.OpeningFrames) // Once the picture has begun, the text waits for it.
			overs++
			text := fmt.Sprintf("CQ CQ de %s, simulated, over number %d", HSModemStationCall, overs)
			_, _ = sender.Chat(text) // It is short.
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
