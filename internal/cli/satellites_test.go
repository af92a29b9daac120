package cli

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/radio/rtltcp/rtltcptest"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

// namedRecord has the JSON fields about satellites that scripts rely on, spelled apart from the code.
type namedRecord struct {
	Event, Mode, Name, State, Satellite, Recording string
	NORAD                                          int
	Decodable                                      bool
	DownlinkHz                                     float64 `json:"downlink_hz"`
	Downlinks                                      []struct{ Mode, Framing string }
}

func (o outcome) named(t *testing.T, want int) (records []namedRecord) {
	t.Helper()
	o.records(t, want)
	for line := range strings.Lines(o.stdout) {
		var r namedRecord
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatal(err)
		}
		records = append(records, r)
	}
	return records
}

// oneFrame returns a frame of 9600 baud AX.25 as I/Q, amid noise.
func oneFrame(t *testing.T, rateHz, centreHz float64) []complex64 {
	t.Helper()
	signal, _ := satgen.For("fsk9600-ax25")[0].Burst(rand.New(rand.NewPCG(1, 2)), rateHz, 1)
	dsp.NewMixer(rateHz, centreHz).Mix(signal, signal)
	path, err := channel.New(channel.Config{SampleRateHz: rateHz, SignalPower: 1, CN0dB: 62, GainDB: -15})
	if err != nil {
		t.Fatal(err)
	}
	quiet := make([]complex64, int(rateHz/20))
	return path.Process(nil, slices.Concat(quiet, signal, quiet))
}

func writeOneFrame(t *testing.T, path string, rateHz, centreHz float64) {
	t.Helper()
	write(t, path, pcm.U8Mid.AppendIQ(nil, oneFrame(t, rateHz, centreHz)))
}

func TestASatelliteTunesAnSDR(t *testing.T) {
	t.Chdir(t.TempDir())
	// The SDR is put 25 kHz below the dial.
	const rateHz, belowHz, dopplerHz = 250e3, 25e3, 10e3
	write(t, "qo100.toml", []byte("frequency = '10489.62M'\n[receive]\nlnb_offset = '9750M'\nmode = 'narrow-450'"))
	samples := oneFrame(t, rateHz, belowHz+dopplerHz)
	for _, c := range []struct {
		flags  string
		dialHz float64
		says   string
	}{
		{"", 435.325e6, "GO-32 on 435.325 MHz: FSK 9600 ax25.\nIt also sends on 435.225 MHz"},
		{"--frequency 435.225", 435.225e6, "It also sends on 435.325 MHz"},
		{"--frequency 145.9", 145.9e6, "It is listed on 435.325, 435.225 MHz, not there (frequency, or --frequency)"},
	} {
		server := rtltcptest.Start(t, rtltcptest.Config{Samples: samples})
		got := run(t, "rx --config qo100.toml --json --satellite techsat-1b --rate 250k --seconds 0.4 "+c.flags+
			" rtltcp://"+server.Addr()).want(t, exitOK, c.says).named(t, 1)[0]
		tuning := rtltcptest.Command{Op: rtltcptest.SetFrequency, Argument: uint32(c.dialHz - belowHz)}
		if offHz := got.DownlinkHz - c.dialHz - dopplerHz; got.NORAD != 25397 || got.Satellite != "GO-32" ||
			offHz*offHz > 300*300 || !slices.Contains(server.Commands(), tuning) {
			t.Errorf("%q: got %+v after %v", c.flags, got, server.Commands())
		}
	}
}

func TestAStationOnASatelliteLeavesTheTransmitterOfItsFileAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	writeOneFrame(t, "pass.cu8", 48e3, 0)
	write(t, "s.toml", []byte("call = 'N0CALL'\nfrequency = '10489.62M'\n[transmit]\nsink = 'sent.wav'"))
	o := runWith(t.Context(), strings.NewReader("hello\n"),
		strings.Fields("station --config s.toml --satellite 40043 --source pass.cu8 --rate 48k --json")...)
	o.want(t, exitFailure, "only listens")
	if o.named(t, 1)[0].Satellite != "TIGRISAT" || statOrNil("sent.wav", nil) != nil {
		t.Errorf("got %+v", o)
	}
}

func TestRxSaysWhatKeepsASatelliteFromBeingHeard(t *testing.T) {
	t.Chdir(t.TempDir())
	writeOneFrame(t, "pass.cu8", 48e3, 0)
	const wideName = "gqrx_20240131_120000_435100000_960000_fc.cu8"
	writeOneFrame(t, wideName, 960e3, 125e3)
	for _, c := range []struct {
		flags          string
		status, frames int
		says           string
	}{
		{"--satellite swampsat2", exitOK, 1, "SwampSat-2 is listed as gone"},
		{"--satellite norbi", exitOK, 1, "NORBI is listed as silent"},
		{"--satellite 44083", exitOK, 1, "qomodem lacks the framing of FSK 1200 astrocast-fx25-nrzi"},
		{"--satellite bobcat-1 --seconds 0.01", exitOK, 0, "too low for BOBCAT-1's FSK 100000/75000/57600"},
		{"--satellite celesta --mode fsk9600-ax25", exitOK, 1, ""},
		{"--satellite celesta --mode fsk2400-ax25", exitOK, 0, ""},
		{"--satellite eseo --mode fsk9600-ax25", exitOK, 1, "ESEO is not listed with fsk9600-ax25"},
		{"--satellite eseo", exitUsage, 0, "ESEO cannot be decoded: qomodem lacks the framing of FSK 9600/4800 eseo"},
		{"--satellite tigersat", exitUsage, 0, "did you mean TIGRISAT?"},
	} {
		run(t, "rx --json --rate 48k pass.cu8 "+c.flags).want(t, c.status, c.says).records(t, c.frames)
	}
	run(t, "rx --json --satellite GO-32 "+wideName).want(t, exitOK, "GO-32 on 435.325 MHz").records(t, 0)
	writeOneFrame(t, wideName, 960e3, 230e3)
	run(t, "rx --json --satellite GO-32 "+wideName).want(t, exitOK, "GO-32 on 435.325 MHz").records(t, 1)
}

func TestSatellitesListsAndSearches(t *testing.T) {
	got := mustRun(t, "satellites --json LILAC BPSK").named(t, 4)
	if a, b := got[0], got[3]; a.Name != "LilacSat-2" || a.NORAD != 40908 || a.State != "active" || !a.Decodable ||
		a.Downlinks[1].Mode != "fsk4800-ccsds" || b.State != "gone" || b.Decodable || b.Downlinks[0].Mode != "" {
		t.Errorf("got %+v", got)
	}
	const want = "ISS 25544 active 145.825, 437.825, 145.800, 437.550 AFSK 1200 ax25, FM sstv; also named ZARYA"
	table := mustRun(t, "satellites zarya").stdout
	if !strings.Contains(strings.Join(strings.Fields(table), " "), want) {
		t.Errorf("got %s", table)
	}
	run(t, "satellites no such").want(t, exitOK, "No satellite matches").records(t, 0)
	if got := mustRun(t, "__complete rx --satellite lilac").stdout; !strings.HasPrefix(got, "lilacSat-2\tactive\n:") {
		t.Errorf("the shell is offered %q", got)
	}
	modes := mustRun(t, "modes").stdout + mustRun(t, "modes --json").stdout
	for _, want := range []string{
		"used by AO-73, JY1-Sat (silent)", "fsk2400-usp", `"any_rate":true`, `"satellites":["AO-73",`,
	} {
		if !strings.Contains(modes, want) {
			t.Errorf("the modes lack %s", want)
		}
	}
}

func TestOwnSatellitesAreUsedAndAFaultStopsOnlyWhatNeedsThem(t *testing.T) {
	t.Chdir(t.TempDir())
	writeOneFrame(t, "pass.cu8", 48e3, 0)
	const rx, own = "rx --config s.toml --json --rate 48k pass.cu8 ", "NewSat: 99001\n437.1 fsk 9600 ax25\n"
	write(t, "satellites.txt", []byte(own))
	mustRun(t, "settings --config s.toml receive.satellite=newsat")
	run(t, "settings --config s.toml receive.satellite=oldsat").want(t, exitUsage, "no satellite is named")
	if got := mustRun(t, rx+"--satellite 99001").named(t, 1)[0]; got.Satellite != "NewSat" {
		t.Errorf("got %+v", got)
	}
	mustRun(t, "station --config s.toml --source pass.cu8 --rate 48k --satellite newsat --json").records(t, 1)

	write(t, "satellites.txt", []byte(own+"437.1 fsk fast ax25"))
	const fault = "satellites.txt, line 3: the baud rate"
	run(t, rx+"--satellite newsat").want(t, exitUsage, fault)
	run(t, rx+"--satellite tigrisat").want(t, exitOK, fault).records(t, 1)
	run(t, "satellites --config s.toml --json zarya").want(t, exitFailure, fault).records(t, 1)
	if o := mustRun(t, rx+"--mode fsk9600-ax25"); strings.Contains(o.stderr, fault) || o.named(t, 1)[0].NORAD != 0 {
		t.Errorf("without a satellite: %+v", o)
	}
	mustRun(t, "settings --config s.toml call=N0CALL")
}

func TestRxReadsSeveralRecordingsPastABadOne(t *testing.T) {
	t.Chdir(t.TempDir())
	writeOneFrame(t, "a.cu8", 48e3, 0)
	writeOneFrame(t, "b.cu8", 48e3, 5e3)
	const rx = "rx --mode fsk9600-ax25 --rate 48k "
	got := run(t, rx+"--json --raw both --kiss-out both.kss missing.cu8 a.cu8 b.cu8").
		want(t, exitFailure, "1 of 3 recordings failed: missing.cu8").named(t, 2)
	both := read(t, "both")
	if got[0].Recording != "a.cu8" || got[1].Recording != "b.cu8" || len(both) == 0 ||
		!bytes.Equal(both[:len(both)/2], both[len(both)/2:]) ||
		len(new(kiss.Decoder).Process(read(t, "both.kss"))) != 2 {
		t.Errorf("got %+v and %x", got, both)
	}
	text := mustRun(t, rx+"a.cu8 b.cu8").stdout
	if !strings.HasPrefix(text, "a.cu8: ") || !strings.Contains(text, "\nb.cu8: ") {
		t.Errorf("got %s", text)
	}
	if one := mustRun(t, rx+"--json a.cu8"); strings.Contains(one.stdout+one.stderr, "a.cu8") {
		t.Errorf("one recording is named: %+v", one)
	}
	before := read(t, "b.cu8")
	for line, says := range map[string]string{
		"--raw b.cu8 a.cu8 b.cu8": "also the input", "a.cu8 -": "must all be recordings",
		"--record c.wav a.cu8 b.cu8": "only with one source", "--kiss 8001 a.cu8 b.cu8": "--kiss-out",
	} {
		if run(t, rx+line).want(t, exitUsage, says); !bytes.Equal(read(t, "b.cu8"), before) {
			t.Fatalf("%s has changed a recording", line)
		}
	}
}

func TestSimSaysWhenItHasNoGenerator(t *testing.T) {
	run(t, "sim --mode any").want(t, exitUsage, "no generator for any")
}
