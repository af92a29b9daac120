package transponder

import (
	"bytes"
	"fmt"
	"image/jpeg"
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/demod/ft8"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

// The dials at which a survey of the real transponder found pictures.
const (
	KGSTVDialHz = 10489.625e6
	SSTVDialHz  = 10489.610e6
	// SecondSSTVDialHz is 2.5 kHz under the survey's, to be clear of HSModemStationHz.
	SecondSSTVDialHz = 10489.6305e6
)

// Surveyed are the signals that the real transponder mostly carries: 20 of FT8 in each slot, two SSTV stations, one
// of KG-STV, CW and voices. They keep clear of Config.Busy's, and of the Regulars.
func Surveyed() (stations []Station) {
	const ft8Signals, lowestHz, apartHz, weakestCN0dB, ft8RangeDB = 20, 400, 115, 19, 18
	for i := range ft8Signals {
		stations = append(stations, Station{
			Emission: FT8, DownlinkHz: qo100.FT8DialHz + lowestHz + apartHz*float64(i) + float64(i*i%7*8),
			CN0dB: weakestCN0dB + ft8RangeDB*float64(i*7%ft8Signals)/ft8Signals, StartSeconds: 0.5 + 0.1*float64(i%5),
		})
	}
	return append(stations,
		Station{
			Emission: SSTV, DownlinkHz: SSTVDialHz + audioCentreHz, CN0dB: defaultCN0dB - 1, StartSeconds: 3,
			Call: "Q1SSTV", PictureMode: "Robot 36", PauseSeconds: 20,
		},
		Station{
			Emission: SSTV, DownlinkHz: SecondSSTVDialHz + audioCentreHz, CN0dB: defaultCN0dB - 3, StartSeconds: 14,
			Call: "Q2SSTV", PictureMode: "Martin 2", PauseSeconds: 30,
		},
		Station{
			DownlinkHz: KGSTVDialHz + audioCentreHz, CN0dB: defaultCN0dB - 4, StartSeconds: 7,
			Call: "Q3KGST", Mode: must(modem.ByName("kg-stv")), PauseSeconds: 20,
		},
		Station{Emission: CW, DownlinkHz: 10489.5124e6, CN0dB: defaultCN0dB - 8},
		Station{Emission: CW, DownlinkHz: 10489.5281e6, CN0dB: defaultCN0dB - 4, StartSeconds: 2},
		Station{Emission: Speech, DownlinkHz: 10489.665e6 + audioCentreHz, CN0dB: defaultCN0dB - 2},
		Station{Emission: Speech, DownlinkHz: 10489.720e6 + audioCentreHz, CN0dB: defaultCN0dB - 5, StartSeconds: 1},
		Station{Emission: Speech, DownlinkHz: 10489.785e6 + audioCentreHz, CN0dB: defaultCN0dB - 1},
		Station{Emission: Speech, DownlinkHz: 10489.825e6 + audioCentreHz, CN0dB: defaultCN0dB - 4, StartSeconds: 3},
	)
}

func carrier() source {
	piece := make([]complex64, 256)
	for i := range piece {
		piece[i] = 1
	}
	return func() ([]complex64, int) { return piece, 0 }
}

// contacts is two stations that make one contact after another, in turns on one frequency. No country issues
// call signs that begin with Q.
func contacts(random *rand.Rand, rateHz float64, p *ft8.Protocol, slotSeconds float64) source {
	letter := func(of int) rune { return 'A' + rune(random.IntN(of)) } //nolint:gosec // It is under 26.
	newStation := func() (call, locator string) {
		return fmt.Sprintf("Q%d%c%c%c", random.IntN(10), letter(26), letter(26), letter(26)),
			fmt.Sprintf("%c%c%02d", 'I'+letter(4)-'A', 'G'+letter(9)-'A', random.IntN(100))
	}
	caller, callerLocator := newStation()
	var messages [][3]string
	var slots, made int
	return func() ([]complex64, int) {
		if len(messages) == 0 {
			other, locator := newStation()
			messages = [][3]string{
				{"CQ", caller, callerLocator},
				{caller, other, locator},
				{other, caller, fmt.Sprintf("%+03d", random.IntN(20)-15)},
				{caller, other, fmt.Sprintf("R%+03d", random.IntN(20)-15)},
				{other, caller, "RR73"},
				{caller, other, "73"},
			}
			if slots == 0 {
				messages = messages[random.IntN(len(messages)):]
			}
		}
		m := messages[0]
		signal := p.Signal(p.Tones(satgen.FT8Standard(m[0], m[1], m[2])), rateHz)
		messages, slots = messages[1:], slots+1
		silence := int(float64(slots)*slotSeconds*rateHz) - made - len(signal)
		made += len(signal) + silence
		return signal, silence
	}
}

// pictures is a station that sends one landscape after another by SSTV.
func pictures(s Station, random *rand.Rand, rateHz float64) (source, error) {
	next := func() ([]satgen.Tone, error) {
		return satgen.SSTVTones(s.PictureMode, must(jpeg.Decode(bytes.NewReader(landscape(random)))), s.Call)
	}
	player := satgen.TonePlayer{RateHz: rateHz, ShiftHz: -audioCentreHz}
	var err error
	player.Tones, err = next()
	piece := make([]complex64, 1024)
	return func() ([]complex64, int) {
		if len(player.Tones) == 0 {
			player.Tones = must(next())
		}
		if n := player.Read(piece); len(player.Tones) == 0 {
			return piece[:n], int(s.PauseSeconds * between(random, 0.5, 1.5) * rateHz)
		}
		return piece, 0
	}, err
}
