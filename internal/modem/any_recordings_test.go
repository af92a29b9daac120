package modem_test

import (
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

var allRecordings = flag.Bool("all-recordings", false, "compare any with the right mode on every shared recording")

// recording is one of the shared ones. The first row of recordings whose pattern matches it describes it.
type recording struct {
	pattern, mode string
	rateHz        float64 // of a raw file
	always        bool    // tested without -all-recordings too
}

// noOneMode marks a recording of which no one mode's receiver gets all.
const noOneMode = "any"

var recordings = []recording{
	{"ao40/ao73.wav", "funcube", 0, false},
	{"ao40/qo100_synthetic.wav", "qo100-beacon", 0, false},
	{"ao40/*", "qo100-beacon", 0, false},
	{"apsk/*.cf32", "", 8000, false},
	{"ax25/gr01.wav", "bpsk1200-ax25", 0, false},
	{"ax25/itasat1.wav", "bpsk1200-ax25", 0, false},
	{"ax25/picsat.wav", "bpsk1200-ax25", 0, false},
	{"ax25/zhou_enlai.wav", "bpsk9600-ax25", 0, true},
	{"ax25/*", "bpsk9600-ax25", 0, false},
	{"cubesats/1kuns_pf.wav", "fsk1200-ax100-asm", 0, false},
	{"cubesats/astrocast*", "fsk9600-ccsds", 240e3, false},
	{"cubesats/au02.wav", "afsk4800-u482c", 0, true},
	{"cubesats/by701.wav", "bpsk9600-ccsds", 0, false},
	{"cubesats/dstar_iq*", "fsk4800-mobitex", 240e3, false},
	{"cubesats/dstar_one.wav", "fsk4800-mobitex", 0, false},
	{"cubesats/fossasat2.wav", "fsk9600-fossasat", 0, false},
	{"cubesats/geoscan.wav", "fsk9600-geoscan", 0, true},
	{"cubesats/gomx_1.wav", "afsk4800-u482c", 0, false},
	{"cubesats/gomx_3.wav", "fsk19200-ax100-rs", 0, false},
	{"cubesats/lucky_7.wav", "fsk4800-lucky7", 0, false},
	{"cubesats/orbicraft-z.wav", "fsk9600-usp", 0, false},
	{"cubesats/reaktor*", "fsk9600-cc11xx", 240e3, false},
	{"cubesats/suomi100*", "fsk9600-ax100-asm", 240e3, false},
	{"cubesats/technosat.wav", "fsk4800-mobitex-nx", 0, false},
	{"cubesats/trisat.wav", "fsk9600-ccsds", 0, false},
	{"cubesats/tubin*", "fsk4800-mobitex-nx", 48e3, false},
	{"cubesats/tw_1b.wav", "fsk4800-ax100-rs", 0, false},
	{"dslwp/synth_250*", "dslwp-250", 0, false},
	{"dslwp/synth_500*", "dslwp-500", 0, false},
	{"faults/jy1sat*", "funcube", 0, false},
	{"faults/nayif1*", "funcube", 0, false},
	{"faults/afsk-on-dc.wav", "afsk1200-ax25", 0, false},
	{"faults/duv-on-dc.wav", "fox-duv", 0, false},
	{"faults/fsk1200*", "fsk1200-ax25", 0, false},
	{"faults/fsk9600*", "fsk9600-ax25", 0, false},
	{"faults/delfi-c3.wav", "bpsk1200-ax25", 0, false},
	{"faults/hs-chat-and-bulletin.wav", noOneMode, 0, false},
	{"faults/hs-*", "hsmodem", 0, false},
	{"faults/odd-text.wav", "hsmodem", 0, false},
	{"faults/iq-image.wav", "narrow-450", 0, false},
	{"faults/other-mode.wav", noOneMode, 0, false},
	{"faults/two-*", noOneMode, 0, false},
	{"faults/carrier.wav", "32apsk", 0, true},
	{"faults/*", "32apsk", 0, false},
	{"fox-duv/*.wav", "fox-duv", 0, false},
	{"fox-duv/*", "fox-duv", 240e3, false},
	{"fox/*", "fox-bpsk", 0, false},
	{"ft8/ft4*", "ft4", 0, false},
	{"ft8/*", "ft8", 0, false},
	{"kg-stv/on_air.wav", "kg-stv", 0, true},
	{"kg-stv/*", "kg-stv", 0, false},
	{"sstv/*", "sstv", 0, false},
	{"hsmodem/1200_bpsk.wav", "hsmodem", 0, true},
	{"hsmodem/*", "hsmodem", 0, false},
	{"nexus/*", "nexus", 0, true},
	{"packet/ao27.wav", "afsk1200-ax25", 0, true},
	{"packet/tanusha3_pm.wav", "afsk1200-ax25", 0, false},
	{"packet/chomptt*", "afsk1200-ax25", 240e3, true}, // Shorter than a signal of FT4, which made a false one likely.
	{"packet/delfipq*", "fsk1200-ax25", 48e3, false},
	{"packet/upmsat_2.wav", "fsk1200-ax25", 0, false},
	{"packet/meznsat*", "bpsk2400-ax25", 240e3, false},
	{"packet/quetzal1.wav", "fsk4800-ax25", 0, true},
	{"packet/swampsat2*", "fsk9600-ax25", 240e3, false},
	{"packet/ops_sat.wav", "fsk9600-ax25", 0, true},
	{"packet/*.wav", "fsk9600-ax25", 0, false},
	{"packet/*", "fsk9600-ax25", 240e3, false},
	{"ssdv/*", "funcube", 0, false},
	{"ua01/*", "ua01", 0, false},
}

// eachRecording gives run the name of every shared recording, with its row.
func eachRecording(tb testing.TB, run func(name string, r recording)) {
	root := testkit.Recording(tb, ".")
	err := filepath.WalkDir(root+"/", func(path string, _ fs.DirEntry, err error) error {
		if !slices.Contains([]string{".wav", ".gz", ".cf32", ".sigmf-meta"}, filepath.Ext(path)) {
			return err
		}
		name := filepath.ToSlash(strings.TrimPrefix(path, root)[1:])
		if i := slices.IndexFunc(recordings, func(r recording) bool {
			matches, _ := filepath.Match(r.pattern, name)
			return matches
		}); i >= 0 {
			run(name, recordings[i])
		} else if *allRecordings {
			tb.Errorf("%s has no row", name)
		}
		return err
	})
	if err != nil {
		tb.Fatal(err)
	}
}

func load(tb testing.TB, name string, r recording) (modem.Config, []complex64) {
	source, err := file.Open(testkit.Recording(tb, name), file.Options{RateHz: r.rateHz})
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = source.Close() }()
	return modem.Config{SampleRateHz: source.Format().RateHz, Real: source.Format().Real}, radiotest.ReadAll(tb, source)
}

func receive(
	tb testing.TB, mode *modem.Mode, config modem.Config, samples []complex64, block int,
) (heard []modem.Reception) {
	receiver, err := mode.NewReceiver(config)
	if err != nil {
		tb.Fatal(err)
	}
	for piece := range slices.Chunk(samples, block) {
		heard = append(heard, receiver.Process(piece)...)
	}
	return append(heard, receiver.Flush()...)
}

// census counts the frames of each mode and content.
func census(heard []modem.Reception) map[string]int {
	counts := map[string]int{}
	for _, r := range heard {
		counts[fmt.Sprintf("%s %v %x", r.Mode.Name, r.Decoded, r.Payload)]++
	}
	return counts
}

// AFSK's receiver locks on to this FSK too.
func TestAnyShowsNoModeButTheOneThatDecodes(t *testing.T) {
	config, samples := load(t, "packet/tigrisat.wav", recording{})
	receiver, err := modem.Any().NewReceiver(config)
	if err != nil {
		t.Fatal(err)
	}
	shown := map[string]bool{}
	for block := range slices.Chunk(samples, 4096) {
		receiver.Process(block)
		if receiver.Signal().Mode != nil {
			shown[receiver.Signal().Mode.Name] = true
		}
	}
	receiver.Flush()
	if receiver.Signal().Mode != nil {
		shown[receiver.Signal().Mode.Name] = true
	}
	if len(shown) != 1 || !shown["fsk9600-ax25"] {
		t.Errorf("it showed %v", shown)
	}
}

func TestAnyGetsWhatTheRightModeGets(t *testing.T) {
	eachRecording(t, func(name string, r recording) {
		if r.mode == noOneMode || !r.always && !*allRecordings {
			return
		}
		t.Run(name, func(t *testing.T) {
			mode, err := modem.ByName(r.mode)
			if err != nil {
				t.Fatal(err)
			}
			config, samples := load(t, name, r)
			want := census(receive(t, mode, config, samples, 4096))
			got := census(receive(t, modem.Any(), config, samples, 4096))
			if len(want) == 0 {
				t.Errorf("%s gets nothing", r.mode)
			}
			either := maps.Clone(want)
			maps.Copy(either, got)
			for frame := range either {
				if got[frame] != want[frame] {
					t.Errorf("%.60s came %d times, not %d", frame, got[frame], want[frame])
				}
			}
		})
	})
}
