package downlink_test

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/satellite/downlink"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

// recording is one of a real satellite.
type recording struct {
	file, satellite string
	symbolRateHz    float64
	// rateHz is that of a raw file, and centreHz where the signal lies in I/Q.
	rateHz, centreHz float64
}

var recordings = []recording{
	{"1kuns_pf.wav", "1KUNS-PF", 1200, 0, 0},
	{"suomi100.cu8.gz", "Suomi 100", 9600, 240e3, -23310},
	{"au02.wav", "AU02", 4800, 0, 0},
	{"gomx_1.wav", "GOMX-1", 4800, 0, 0},
	{"orbicraft-z.wav", "OrbiCraft-Zorkiy", 9600, 0, 740},
	{"geoscan.wav", "GEOSCAN-EDELVEIS", 9600, 0, 0},
	{"reaktor.cu8.gz", "Reaktor Hello World", 9600, 240e3, -13870},
	{"fossasat2.wav", "FOSSASAT-2", 9600, 0, 0},
	{"lucky_7.wav", "Lucky-7", 4800, 0, 0},
	{"dstar_one.wav", "D-STAR ONE Sparrow", 4800, 0, 0},
	{"dstar_iq.cu8.gz", "D-STAR ONE Sparrow", 4800, 240e3, -13620},
	{"technosat.wav", "TECHNOSAT", 4800, 0, 0},
	{"tubin.cf32.gz", "TUBIN", 4800, 48e3, 3840},
	{"trisat.wav", "TRISAT", 9766, 0, 0},
	{"astrocast.cu8.gz", "Astrocast 0.1", 9600, 240e3, -18410},
	{"by701.wav", "BY70-1", 9600, 0, 0},
	{"tw_1b.wav", "TW-1B", 4800, 0, 0},
	{"gomx_3.wav", "GOMX-3", 19200, 0, 0},
}

func (r recording) name() string { return strings.Split(r.file, ".")[0] }

// group returns the satellite's downlinks at the recording's rate, as the catalogue has them.
func (r recording) group(t *testing.T) downlink.Group {
	t.Helper()
	s, err := catalogue.BuiltIn().Find(r.satellite)
	if err != nil {
		t.Fatal(err)
	}
	var downlinks []downlink.Downlink
	for _, d := range s.Downlinks {
		if d.SymbolRateHz == r.symbolRateHz {
			downlinks = append(downlinks, d.Downlink)
		}
	}
	return downlink.Groups(downlinks)[0]
}

// expected returns the frames that two other decoders found, and then those that only one did.
func (r recording) expected(t *testing.T) [][]byte {
	t.Helper()
	frames := sattest.HexLines(t, "cubesats/"+r.name()+".frames")
	if _, err := os.Stat(testkit.Recording(t, "cubesats") + "/" + r.name() + ".more"); err == nil {
		frames = append(frames, sattest.HexLines(t, "cubesats/"+r.name()+".more")...)
	}
	return frames
}

func receive(t *testing.T, g downlink.Group, config format.Config, samples []complex64) (frames [][]byte) {
	t.Helper()
	receiver, err := g.Mode().NewReceiver(config)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range append(receiver.Process(samples), receiver.Flush()...) {
		frames = append(frames, f.Data)
	}
	return frames
}

// missing returns those of want that got lacks. A frame that is wanted twice must come twice.
func missing(got, want [][]byte) (lacked [][]byte) {
	got = slices.Clone(got)
	for _, frame := range want {
		if i := slices.IndexFunc(got, func(g []byte) bool { return bytes.Equal(g, frame) }); i >= 0 {
			got = slices.Delete(got, i, i+1)
		} else {
			lacked = append(lacked, frame)
		}
	}
	return lacked
}

func TestEveryFrameOfTheRealRecordingsArrives(t *testing.T) {
	for _, r := range recordings {
		t.Run(r.name(), func(t *testing.T) {
			t.Parallel()
			samples, config := sattest.ReadRaw(t, "cubesats/"+r.file, r.rateHz)
			got, want := receive(t, r.group(t), config, samples), r.expected(t)
			t.Logf("%d frames, where %d are known", len(got), len(want))
			for _, frame := range missing(got, want) {
				t.Errorf("it lacks %.24x, of %d bytes", frame, len(frame))
			}
		})
	}
}
