//go:build unix

package scan_test

import (
	"cmp"
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

func processorTime(tb testing.TB) time.Duration {
	var usage syscall.Rusage
	check(tb, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// watchPeakMemory returns a function that reports the peak of resident memory from now on. Only Linux can reset that.
func watchPeakMemory(b *testing.B) (report func()) {
	debug.FreeOSMemory()
	if os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) != nil {
		return func() {}
	}
	return func() {
		status, err := os.ReadFile("/proc/self/status")
		check(b, err)
		_, rest, _ := strings.Cut(string(status), "VmHWM:")
		var kB float64
		_, err = fmt.Sscan(rest, &kB)
		check(b, err)
		b.ReportMetric(kB*1024/1e6, "peak-MB")
	}
}

// BenchmarkTheWholeBand counts the whole process, from reading the recording to saving the files.
func BenchmarkTheWholeBand(b *testing.B) {
	const seconds = 12
	for _, band := range []struct {
		name  string
		crowd transponder.Crowd
	}{
		{"empty", transponder.Crowd{}},
		// This is the crowd of qomodem sim --transponder.
		{"default", transponder.Crowd{Data: 30, MarginDB: 3, PauseSeconds: 6, StartSeconds: seconds / 2}},
		{"analogue", transponder.Crowd{Voices: 40, Carriers: 20}},
		{"mixed", transponder.Crowd{Data: 60, Voices: 40, Carriers: 20}},
		{"coming-and-going", transponder.Crowd{Data: 60, Voices: 40, Carriers: 20, PauseSeconds: 4}},
		{"ours-40", transponder.Crowd{Data: 40, Modes: ownModes()}},
		{"ours-80", transponder.Crowd{Data: 80, Modes: ownModes()}},
		{"ours-160", transponder.Crowd{Data: 160, Modes: ownModes()}},
	} {
		b.Run(band.name, func(b *testing.B) {
			crowd := &band.crowd
			crowd.MarginDB, crowd.StartSeconds, crowd.Seed = cmp.Or(crowd.MarginDB, 2), cmp.Or(crowd.StartSeconds, 1), 1
			r := record(b, driftingSky(b, band.crowd), seconds)
			var h harvest
			var held footprint
			defer watchPeakMemory(b)()
			before := processorTime(b)
			for b.Loop() {
				config, left := scanConfig(b, r.path), int((seconds-1)*wholeBandHz)
				config.Tap = func(samples []complex64, _ radio.Format) {
					left -= len(samples)
					if left <= 0 && left+len(samples) > 0 {
						held = measureFootprint()
					}
				}
				h = r.receive(b, config)
			}
			b.ReportMetric((processorTime(b)-before).Seconds()/seconds/float64(b.N), "cores")
			b.ReportMetric(float64(held.heapBytes)/1e6, "heap-MB")
			b.ReportMetric(float64(len(r.sent)), "frames")
			b.ReportMetric(r.percentHeard(h), "%heard")
			b.ReportMetric(float64(h.files), "files")
			for _, lost := range h.lost {
				b.Logf("lost: %s on %.4f MHz, at %.1f s", lost.Mode.Name, lost.DownlinkHz/1e6, lost.EndSeconds)
			}
		})
	}
}

// pacedSource gives a recording no faster than an SDR would.
type pacedSource struct {
	radio.Source
	start   time.Time
	samples int
}

func (s *pacedSource) Read(samples []complex64) (int, error) {
	if s.samples == 0 {
		s.start = time.Now()
	}
	n, err := s.Source.Read(samples)
	s.samples += n
	time.Sleep(time.Until(s.start.Add(time.Duration(float64(s.samples) / s.Format().RateHz * float64(time.Second)))))
	return n, err
}

// BenchmarkTheWholeBandLive lets the scanner shed channels, which would show as frames not heard.
func BenchmarkTheWholeBandLive(b *testing.B) {
	const seconds = 20
	crowd := transponder.Crowd{Data: 160, Modes: ownModes(), MarginDB: 2, StartSeconds: 1, Seed: 1}
	r := record(b, driftingSky(b, crowd), seconds)
	var h harvest
	defer watchPeakMemory(b)()
	before := processorTime(b)
	for b.Loop() {
		config := scanConfig(b, "")
		config.EndIfLost = true // A live input is otherwise opened again at its end.
		config.OpenSource = func() (radio.Source, error) {
			source, err := file.Open(r.path, file.Options{})
			return &pacedSource{Source: source}, err
		}
		h = r.receive(b, config)
	}
	b.ReportMetric((processorTime(b)-before).Seconds()/seconds/float64(b.N), "cores")
	b.ReportMetric(float64(len(r.sent)), "frames")
	b.ReportMetric(r.percentHeard(h), "%heard")
}
