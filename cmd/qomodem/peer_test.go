package main

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
)

// BenchmarkBesideGrSatellites runs both programs on one 48 kHz file of about a
// minute at an Eb/N0 of 12 dB, and reports their CPU time, start-up included.
func BenchmarkBesideGrSatellites(b *testing.B) {
	peer, err := exec.LookPath("gr_satellites")
	if err != nil {
		b.Skip("needs the Debian packages gr-satellites and gnuradio")
	}
	self, err := os.Executable()
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range []struct {
		mode, framing string
		frames        int
	}{
		{"bpsk9600-ax25", "AX.25 G3RUH", 640},
		{"bpsk1200-ax25", "AX.25 G3RUH", 80},
		{"ua01", "UA01", 640},
	} {
		b.Run(c.mode, func(b *testing.B) {
			dir, g := b.TempDir(), satgen.For(c.mode)[0]
			wav, description := filepath.Join(dir, "signal.wav"), filepath.Join(dir, "test.yml")
			seconds := writeSignal(b, wav, g, c.frames)
			// Its upload of telemetry is switched off in both of the ways that it knows.
			env := append(os.Environ(), "HOME="+dir, "GR_SATELLITES_SUBMIT_TLM=0", testkit.AsProgram+"=1")
			if err := cmp.Or(
				os.Mkdir(filepath.Join(dir, ".gr_satellites"), 0o777),
				os.WriteFile(filepath.Join(dir, ".gr_satellites", "config.ini"),
					[]byte("[Groundstation]\ncallsign =\nlatitude = 0\nlongitude = 0\nsubmit_tlm = no\n"), 0o666),
				os.WriteFile(description, fmt.Appendf(nil, peerDescription, g.BitRateHz, c.framing), 0o666),
			); err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				measure(b, env, seconds, "ours", ourFrame, self, "rx", "--json", "--mode", c.mode, wav)
				measure(b, env, seconds, "peer", "pdu length",
					peer, description, "--wavfile", wav, "--samp_rate", "48000", "--hexdump")
			}
		})
	}
}

// BenchmarkBesideAtest runs Dire Wolf's atest and qomodem on a minute of 9600 baud FSK and of 1200 baud AFSK from an
// FM radio, and reports their CPU time, start-up included.
func BenchmarkBesideAtest(b *testing.B) {
	peer, err := exec.LookPath("atest")
	if err != nil {
		b.Skip("needs the Debian package direwolf")
	}
	self, err := os.Executable()
	if err != nil {
		b.Fatal(err)
	}
	const rateHz = 48000
	for _, c := range []struct {
		mode, baud string
		frames     int
		ebN0dB     float64
	}{
		{"fsk9600-ax25", "9600", 540, 30},
		{"fsk9600-ax25", "9600", 540, 16},
		{"fsk9600-ax25", "9600", 540, 12},
		{"afsk1200-ax25", "1200", 68, 30},
		{"afsk1200-ax25", "1200", 68, 18},
	} {
		b.Run(fmt.Sprintf("%s/%gdB", c.mode, c.ebN0dB), func(b *testing.B) {
			g, wav := satgen.For(c.mode)[0], filepath.Join(b.TempDir(), "signal.wav")
			signal, _ := g.Burst(rand.New(rand.NewPCG(1, 2)), rateHz, c.frames)
			channel.NewNoise(1).Add(signal, rateHz/g.BitRateHz/dsp.FromDB(c.ebN0dB))
			seconds := writeBareWAV(b, wav, channel.FMRadio{WidthHz: 12000}.Audio(signal, rateHz), rateHz)
			env := append(os.Environ(), "HOME="+b.TempDir(), testkit.AsProgram+"=1")
			for b.Loop() {
				measure(b, env, seconds, "ours", ourFrame, self, "rx", "--json", "--mode", c.mode, wav)
				measure(b, env, seconds, "peer", "DECODED[", peer, "-B", c.baud, wav)
			}
		})
	}
}

// writeBareWAV writes audio with no chunk but the two that atest knows, and returns its length in seconds.
func writeBareWAV(b *testing.B, path string, audio []complex64, rateHz uint32) float64 {
	const mono, sampleBytes = 1 << 16, 2
	size, order := uint32(sampleBytes*len(audio)), binary.LittleEndian
	wav := append(order.AppendUint32([]byte("RIFF"), size+36), "WAVEfmt "...)
	for _, field := range []uint32{16, mono | 1, rateHz, sampleBytes * rateHz, 16<<16 | sampleBytes} {
		wav = order.AppendUint32(wav, field)
	}
	wav = order.AppendUint32(append(wav, "data"...), size)
	for _, x := range audio {
		wav = order.AppendUint16(wav, uint16(int16(real(x)*math.MaxInt16)))
	}
	if err := os.WriteFile(path, wav, 0o666); err != nil {
		b.Fatal(err)
	}
	return float64(len(audio)) / float64(rateHz)
}

const ourFrame = `"event":"frame"`

// measure runs a program on so many seconds of signal. It prints frameMark for each frame.
func measure(b *testing.B, env []string, seconds float64, name, frameMark, program string, args ...string) {
	cmd := exec.Command(program, args...)
	cmd.Env = env
	output, err := cmd.CombinedOutput()
	if err != nil {
		b.Fatalf("%s: %v: %s", name, err, output[max(len(output)-300, 0):])
	}
	used := cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	b.ReportMetric(1000*used.Seconds()/seconds, name+"-ms/s")
	b.ReportMetric(float64(strings.Count(string(output), frameMark)), name+"-frames")
}

const peerDescription = `name: Test
norad: 99999
data:
  &frames Frames:
    unknown
transmitters:
  Downlink:
    frequency: 435.0e+6
    modulation: BPSK
    baudrate: %.0f
    framing: %s
    data:
    - *frames
`

// writeSignal returns the length of the file in seconds.
func writeSignal(b *testing.B, path string, g satgen.Generator, frames int) float64 {
	const rateHz = 48000
	signal, _ := g.Burst(rand.New(rand.NewPCG(1, 2)), rateHz, frames)
	air, err := channel.New(channel.Config{
		SampleRateHz: rateHz, SignalPower: 1, CN0dB: 12 + dsp.DB(g.BitRateHz), Real: true, OffsetHz: g.CentreHz,
		GainDB: -24,
	})
	if err != nil {
		b.Fatal(err)
	}
	sink, err := file.Create(path, file.Options{RateHz: rateHz})
	if err != nil {
		b.Fatal(err)
	}
	if err := cmp.Or(sink.Write(air.Process(nil, signal)), sink.Close()); err != nil {
		b.Fatal(err)
	}
	return float64(len(signal)) / rateHz
}
