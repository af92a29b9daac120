//go:build unix

package modem_test

import (
	"fmt"
	"math/rand/v2"
	"syscall"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
)

// cpuSeconds is what the process has used, on all cores, so it counts the garbage collector.
func cpuSeconds(tb testing.TB) float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		tb.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

func benchmarkAny(b *testing.B, config modem.Config, samples []complex64) {
	before := cpuSeconds(b)
	for b.Loop() {
		receive(b, modem.Any(), config, samples, 4096)
	}
	b.ReportMetric(float64(b.N*len(samples))/config.SampleRateHz/(cpuSeconds(b)-before), "x-real-time")
}

func BenchmarkAnyOnRecordings(b *testing.B) {
	eachRecording(b, func(name string, r recording) {
		b.Run(name, func(b *testing.B) {
			config, samples := load(b, name, r)
			benchmarkAny(b, config, samples)
		})
	})
}

func BenchmarkAnyInNoise(b *testing.B) {
	for _, config := range []modem.Config{
		{SampleRateHz: 8000, Real: true}, {SampleRateHz: 48000, Real: true}, {SampleRateHz: 240e3},
	} {
		b.Run(fmt.Sprint(config.SampleRateHz), func(b *testing.B) {
			benchmarkAny(b, config, noise(config, rand.New(rand.NewPCG(1, 2)), 20))
		})
	}
}
