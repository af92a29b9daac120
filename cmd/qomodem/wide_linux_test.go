package main

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
)

// BenchmarkWideInput runs rx --mode any on wide I/Q in which four satellites send all the time, and reports its peak
// resident memory, its CPU time, and its frames beside those that were sent whole.
func BenchmarkWideInput(b *testing.B) {
	self, err := os.Executable()
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range []struct{ rateHz, seconds float64 }{{10e6, 0.4}, {10e6, 4}, {20e6, 4}} {
		b.Run(fmt.Sprintf("%gMsps-%gs", c.rateHz/1e6, c.seconds), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "wide.cs8")
			sent := writeWideBand(b, path, c.rateHz, c.seconds)
			for b.Loop() {
				cmd := exec.Command(self, "rx", "--json", "--mode", "any", "--rate", fmt.Sprint(int(c.rateHz)), path)
				cmd.Env = append(os.Environ(), "HOME="+b.TempDir(), testkit.AsProgram+"=1")
				output, err := cmd.CombinedOutput()
				if err != nil {
					b.Fatalf("%v: %s", err, output)
				}
				usage, _ := cmd.ProcessState.SysUsage().(*syscall.Rusage)
				b.ReportMetric(float64(usage.Maxrss)*1024/1e6, "peak-MB")
				b.ReportMetric((cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()).Seconds()/c.seconds, "cores")
				b.ReportMetric(float64(strings.Count(string(output), ourFrame)), "frames")
				b.ReportMetric(float64(sent), "sent")
			}
		})
	}
}

// writeWideBand writes a block at a time, since a child's peak counts its parent's. It returns the number of frames.
func writeWideBand(b *testing.B, path string, rateHz, seconds float64) (frames int) {
	const narrowHz, blockSeconds, cn0dB, noiseLevel = 100e3, 0.01, 58, 20
	type sender struct {
		signal    []complex64
		resampler *dsp.Resampler
		mixer     *dsp.Mixer
		pending   []complex64
	}
	var senders []*sender
	for i, mode := range []string{"fsk9600-ax25", "bpsk9600-ax25", "bpsk1200-ax25", "afsk1200-ax25"} {
		s := &sender{mixer: dsp.NewMixer(rateHz, (0.217*float64(i)-0.37)*rateHz)}
		for count := 1; ; count++ {
			signal, _ := satgen.For(mode)[0].Burst(rand.New(rand.NewPCG(uint64(i), 1)), narrowHz, count)
			if float64(len(signal)) > seconds*narrowHz {
				break
			}
			s.signal, frames = signal, frames+1
		}
		s.signal = append(s.signal, make([]complex64, int((seconds+1)*narrowHz))...)
		s.resampler, _ = dsp.NewResampler(narrowHz, rateHz, narrowHz/8)
		senders = append(senders, s)
	}
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	out, noise, block := bufio.NewWriter(file), channel.NewNoise(1), make([]complex64, int(blockSeconds*rateHz))
	gain := float32(math.Sqrt(dsp.FromDB(cn0dB) / rateHz))
	for range int(seconds / blockSeconds) {
		clear(block)
		noise.Add(block, 1)
		for _, s := range senders {
			for len(s.pending) < len(block) {
				s.pending, s.signal = s.resampler.Process(s.pending, s.signal[:100]), s.signal[100:]
			}
			s.mixer.Mix(s.pending[:len(block)], s.pending[:len(block)])
			for i := range block {
				block[i] += dsp.Scale(s.pending[i], gain)
			}
			s.pending = slices.Delete(s.pending, 0, len(block))
		}
		for _, x := range block {
			// Flush reports any error.
			_, _ = out.Write(append(out.AvailableBuffer(), byte(int8(noiseLevel*real(x))), byte(int8(noiseLevel*imag(x)))))
		}
	}
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
	if err := file.Close(); err != nil {
		b.Fatal(err)
	}
	return frames
}
