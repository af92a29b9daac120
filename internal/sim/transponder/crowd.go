package transponder

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/demod/ft8"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
)

// Emission is the kind of signal that a station sends.
type Emission int

// The emissions.
const (
	// Data is chat and pictures, through the link layer of the station's mode.
	Data Emission = iota
	// Speech has a pitch and formants.
	Speech
	// FlatSpeech is noise in syllables, as from a heavy speech processor. It looks most like data.
	FlatSpeech
	// CW is a keyed carrier.
	CW
	// Carrier is one that is not keyed.
	Carrier
	// FT8 and FT4 fill every slot, from StartSeconds on. DownlinkHz is their lowest tone.
	FT8
	FT4
	// SSTV has its dial 1500 Hz under DownlinkHz.
	SSTV
)

// Station is somebody on the transponder.
type Station struct {
	Emission          Emission
	DownlinkHz, CN0dB float64
	// StartSeconds is when it first comes on.
	StartSeconds float64

	// The rest is for Data and SSTV, of which the first has a Mode and the second a PictureMode.
	Call, PictureMode string
	Mode              *modem.Mode
	// PauseSeconds is the mean time between its overs. With 0, it never leaves the air.
	PauseSeconds float64
}

// Sent is a frame of a Station.
type Sent struct {
	modem.Frame
	DownlinkHz float64
	// EndSeconds is within a tenth of a second.
	EndSeconds float64
}

// Regulars are a handful of stations that come and go in the digital segment, and a voice on VoiceDialHz. They keep
// clear of Config.Busy's, and of 10489.600 to 10489.640 MHz.
func Regulars() (stations []Station) {
	for i, s := range []struct {
		mode                     string
		downlinkHz, startSeconds float64
	}{
		{"32apsk-9k8", 10489.582e6, 4},
		{"qpsk-2k4", 10489.585e6, 9},
		{"16apsk-6k6", 10489.594e6, 3},
		{"rig-4k3", 10489.597e6, 6},
		{"8psk-4k9", 10489.642e6, 5},
		{"rig-7k0", 10489.648e6, 12},
	} {
		const marginDB, pauseSeconds = 2.5, 9
		mode, err := modem.ByName(s.mode)
		if err != nil {
			panic(err) // The names of modes are kept for good.
		}
		stations = append(stations, Station{
			DownlinkHz: s.downlinkHz, CN0dB: mode.ThresholdCN0dB + marginDB, StartSeconds: s.startSeconds,
			Call: callSign(i), Mode: mode, PauseSeconds: pauseSeconds,
		})
	}
	return append(stations, Station{Emission: Speech, DownlinkHz: VoiceDialHz + audioCentreHz, CN0dB: defaultCN0dB - 3})
}

// callSign has a suffix of four letters, which no country issues with that prefix. N0CALL is
// left for the operator, and N1CALL for the HSModem station.
func callSign(i int) string {
	call := fmt.Sprintf("N%dCALL", 2+i%8)
	if i >= 8 {
		call += fmt.Sprintf("-%d", i/8)
	}
	return call
}

// MaxCrowd stations fill the transponder between its beacons, on a grid of 3 kHz.
const MaxCrowd = 160

// Crowd describes stations at random places on the grid. The digital segments are filled with
// data first, and a larger crowd ignores the band plan.
type Crowd struct {
	Data, Voices, Carriers int
	// Modes are dealt out in turn. With none, they are all of qomodem's and HSModem's.
	Modes []*modem.Mode
	// MarginDB is how far each data signal is over its mode's threshold.
	MarginDB float64
	// PauseSeconds is each Station's. They first come on within StartSeconds.
	PauseSeconds, StartSeconds float64
	Seed                       uint64
	// Beside are on the air too, and keep their places.
	Beside []Station
}

// Stations returns the members of a crowd, the data stations first.
func (c Crowd) Stations() ([]Station, error) {
	const (
		// Voices and carriers are from 12 dB under the usual beacon to level with it.
		weakestCN0dB, rangeDB = defaultCN0dB - 12, 12
		offGridHz             = 30
	)
	total := c.Data + c.Voices + c.Carriers
	if min(c.Data, c.Voices, c.Carriers) < 0 {
		return nil, errors.New("a number of stations cannot be negative")
	}
	random := rand.New(rand.NewPCG(c.Seed, 2))
	places := slices.DeleteFunc(grid(random), func(hz float64) bool {
		return slices.ContainsFunc(c.Beside, func(s Station) bool { return math.Abs(s.DownlinkHz-hz) < gridHz })
	})
	if max(c.Data, c.Voices, c.Carriers, total) > len(places) {
		return nil, fmt.Errorf("the transponder has room for 0 to %d stations, not %d", len(places), total)
	}
	modes := c.Modes
	if len(modes) == 0 {
		modes = slices.DeleteFunc(modem.All(), func(m *modem.Mode) bool { return !m.CanSend() || m.Carries == modem.KindKGSTV })
	}
	stations := make([]Station, total)
	for i, hz := range places[:total] {
		s := &stations[i]
		s.DownlinkHz, s.StartSeconds = hz+offGridHz*(2*random.Float64()-1), c.StartSeconds*random.Float64()
		s.CN0dB = weakestCN0dB + rangeDB*random.Float64()
		switch {
		case i < c.Data:
			s.Call, s.Mode, s.PauseSeconds = callSign(i), modes[i%len(modes)], c.PauseSeconds
			s.CN0dB = s.Mode.ThresholdCN0dB + c.MarginDB
		case i < c.Data+c.Voices:
			s.Emission = Speech + Emission(i%2)
		default:
			s.Emission = CW
		}
	}
	return append(stations, c.Beside...), nil
}

const gridHz = 3000

// grid returns the places in random order, those for wide digital signals first.
func grid(random *rand.Rand) []float64 {
	const widthHz, lowestStep = 2700, -82
	var digital, others []float64
	for step := lowestStep; len(digital)+len(others) < MaxCrowd; step++ {
		switch hz := qo100.BeaconHz + gridHz*float64(step); {
		case step >= -1 && step <= 1:
		case qo100.PlaceAdvice(hz, widthHz) == "":
			digital = append(digital, hz)
		default:
			others = append(others, hz)
		}
	}
	for _, places := range [][]float64{digital, others} {
		random.Shuffle(len(places), func(i, j int) { places[i], places[j] = places[j], places[i] })
	}
	return append(digital, others...)
}

// addStation starts a station, if the SDR can see it.
func (t *Transponder) addStation(s Station, seed uint64) error {
	random, rateHz := rand.New(rand.NewPCG(seed, 3)), t.combiner.narrowHz()
	switch s.Emission {
	case Speech:
		t.place(s, speech(random, rateHz))
	case FlatSpeech:
		t.place(s, flatSpeech(random, rateHz))
	case CW:
		t.place(s, morse(random, rateHz))
	case Carrier:
		t.place(s, carrier())
	case FT8:
		t.place(s, contacts(random, rateHz, ft8.FT8, 15))
	case FT4:
		t.place(s, contacts(random, rateHz, ft8.FT4, 7.5))
	case SSTV:
		signal, err := pictures(s, random, rateHz)
		if err != nil {
			return err
		}
		t.place(s, signal)
	case Data:
		script, err := newScript(s, random)
		if err != nil {
			return err
		}
		return t.addTalker(s, script, t.config.OnSent)
	}
	return nil
}

func (t *Transponder) place(s Station, signal source) {
	hz := t.config.BeaconHz + s.DownlinkHz - qo100.BeaconHz
	if amplitude := t.amplitude(hz, s.CN0dB); amplitude > 0 {
		t.combiner.add(signal, hz, amplitude, s.StartSeconds)
	}
}
