package transponder

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
)

// beaconFiles are what the multimedia beacon sends in rotation. All of it is invented.
var beaconFiles = sync.OnceValues(func() (files []*hslink.Upload, _ error) {
	for _, f := range []struct{ name, text string }{
		{"SIM-001.blt", `~B:1:Welcome to the simulated beacon~
<h1>Welcome to the simulated beacon</h1>
<p>This is qomodem's stand-in for the multimedia beacon of QO-100. Its bulletins, spots and spectra are ` +
			`invented, and so is every call sign.</p>
<p>The signal is the real format: 8APSK at 2400 baud on 10489.995 MHz, with every frame sent twice.</p>`},
		{"SIM-002.blt", `~B:2:A station to answer~
<h1>A station to answer</h1>
<p>N1CALL sends a picture and a line of text on <b>10489.635 MHz</b>, in HSModem's 4410 QPSK.</p>
<ul><li>Tune there, and watch the picture grow.</li><li>Answer in hs-4410, and hear your own echo.</li></ul>
<p>N1CALL is a machine, and never replies.</p>`},
		{"SIM-003.blt", `~N:1:Notes on the band plan~
<h1>Notes on the band plan</h1>
<p>Wide digital signals belong between 10489.580 and 10489.650 MHz. Stay weaker than the middle beacon, ` +
			`and keep clear of 10489.860 MHz, which is for emergencies.</p>
<p>73 de N0CALL</p>`},
		{
			"simulator.html",
			`<html><body><h1>qomodem's simulator</h1><p>A page from the simulated beacon.</p></body></html>`,
		},
	} {
		file, err := hslink.NewUpload(f.name, []byte(f.text))
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
})

// multimediaBeacon takes turns between a file's blocks and the streams, and sends every frame twice.
type multimediaBeacon struct {
	random *rand.Rand
	files  []*hslink.Upload
	queue  []hslink.Frame
	// file and block are the next to go.
	file, block, turns int
}

const framesPerTurn = 4

func newMultimediaBeacon(files []*hslink.Upload, seed uint64) *multimediaBeacon {
	return &multimediaBeacon{files: files, random: rand.New(rand.NewPCG(seed, 1))}
}

func (b *multimediaBeacon) next() (frame hslink.Frame, last bool) {
	if len(b.queue) == 0 {
		b.takeTurn()
	}
	frame, b.queue = b.queue[0], b.queue[1:]
	return frame, false
}

func (b *multimediaBeacon) takeTurn() {
	block, stream := b.files[b.file].Block(b.block), b.stream(b.block)
	b.queue = []hslink.Frame{stream, stream, block, block}
	if b.turns%3 == 2 { // Repeats are not always adjacent.
		b.queue[1], b.queue[2] = block, stream
	}
	b.turns, b.block = b.turns+1, b.block+1
	if b.block == b.files[b.file].Blocks() {
		b.file, b.block = (b.file+1)%len(b.files), 0
	}
}

func (b *multimediaBeacon) stream(counter int) hslink.Frame {
	switch hslink.StreamKind(b.turns % 4) {
	case hslink.StreamDX:
		spot := b.spot(7074e3, 14195e3, 21295e3, 28495e3, 10489.680e6, 10489.742e6)
		spot.Comment = pick(b.random, "simulated", "up 5", "tnx QSO", "loud", "")
		spot.Locator = pick(b.random, "JO00", "KP00", "")
		return spot.Frame(counter)
	case hslink.StreamCW:
		spot := b.spot(10489.520e6, 10489.5208e6, 10489.531e6)
		spot.CW, spot.SNRdB, spot.WPM, spot.Comment = true, 8+b.random.IntN(15), 16+b.random.IntN(12), "CQ"
		return spot.Frame(counter)
	case hslink.StreamNarrowband:
		return b.narrowband().Frame(counter)
	}
	return b.wideband().Frame(counter)
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// spot has call signs with a suffix of four letters, which no country issues with that prefix. Its clock starts
// at noon.
func (b *multimediaBeacon) spot(frequenciesHz ...float64) hslink.Spot {
	minutes := 12*60 + int(float64(b.turns*framesPerTurn)*modem.MultimediaBeacon().FrameSeconds/60)
	return hslink.Spot{
		Spotter: "N0CALL", Call: fmt.Sprintf("N%dCALL", 2+b.random.IntN(8)), FreqHz: pick(b.random, frequenciesHz...),
		Time: fmt.Sprintf("%02d%02dZ", minutes/60%24, minutes%60),
	}
}

// narrowband shows the stations of this simulation, at three levels to the decibel.
func (b *multimediaBeacon) narrowband() hslink.Spectrum {
	s := b.floor(hslink.Spectrum{FirstHz: 10489.475e6, StepHz: 2e3}, 275, qo100.LowerEdgeHz, qo100.UpperEdgeHz)
	for _, station := range crowdPlan {
		b.raise(s, station.downlinkHz, station.baud, hslink.MaxLevel+3*min(station.overBeaconDB, 0))
	}
	b.raise(s, qo100.BeaconHz, 2*chipRateHz, hslink.MaxLevel)
	b.raise(s, HSModemStationHz, 2400, hslink.MaxLevel-6)
	return s
}

// wideband shows the television beacon, and two narrower stations.
func (b *multimediaBeacon) wideband() hslink.Spectrum {
	s := b.floor(hslink.Spectrum{Wideband: true, FirstHz: 10491.5e6, StepHz: 30e3}, 266, 0, math.Inf(1))
	b.raise(s, 10491.5e6, 1.8e6, hslink.MaxLevel)
	b.raise(s, 10494.75e6, 1.2e6, 50)
	b.raise(s, 10497.75e6, 0.4e6, 54)
	return s
}

// floor gives a spectrum its noise, which is higher within the transponder.
func (b *multimediaBeacon) floor(s hslink.Spectrum, levels int, lowHz, highHz float64) hslink.Spectrum {
	for i := range levels {
		level := 2 + b.random.IntN(4)
		if hz := s.FirstHz + float64(i)*s.StepHz; hz >= lowHz && hz <= highHz {
			level += 10
		}
		s.Levels = append(s.Levels, uint8(level))
	}
	return s
}

func (b *multimediaBeacon) raise(s hslink.Spectrum, centreHz, widthHz, level float64) {
	for i := range s.Levels {
		if math.Abs(s.FirstHz+float64(i)*s.StepHz-centreHz) <= max(widthHz, s.StepHz)/2 {
			s.Levels[i] = uint8(level - float64(b.random.IntN(3)))
		}
	}
}
