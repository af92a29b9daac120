package scan_test

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"os"
	"runtime"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/station/event"
)

var day = flag.Duration("day", 0, "how much of the band TestADayOfStations scans, such as 24h")

// The memory in use is taken every footprintSeconds for spellSeconds, since it follows the stations that are on.
const footprintSeconds, spellSeconds = 20, 300

type footprint struct{ heapBytes, goroutines, openFiles int }

// endless is a transponder as a source. It measures the process in spells, evenly spread from the second to the last.
type endless struct {
	sky                  *transponder.Transponder
	rateHz, endSeconds   float64
	seconds, nextSeconds float64
	spells               [5]footprint
}

func (e *endless) Format() radio.Format { return radio.Format{RateHz: e.rateHz} }
func (*endless) Close() error           { return nil }

func (e *endless) Read(samples []complex64) (int, error) {
	e.seconds += float64(len(samples)) / e.rateHz
	if e.seconds > e.nextSeconds {
		apart := (e.endSeconds - 2*spellSeconds) / float64(len(e.spells)-1)
		for i := range e.spells {
			if from := spellSeconds + float64(i)*apart; e.nextSeconds >= from && e.nextSeconds < from+spellSeconds {
				e.spells[i].add()
			}
		}
		e.nextSeconds += footprintSeconds
	}
	return len(e.sky.Listen(samples[:0], len(samples))), nil
}

func measureFootprint() footprint {
	runtime.GC()
	runtime.GC() // Pools are emptied in two steps.
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	descriptors, _ := os.ReadDir("/proc/self/fd") // Other systems count none.
	return footprint{int(stats.HeapAlloc), runtime.NumGoroutine(), len(descriptors)}
}

// add gathers a spell's least heap, which is that with nobody on, and the most of the rest.
func (f *footprint) add() {
	now := measureFootprint()
	f.heapBytes = min(cmp.Or(f.heapBytes, now.heapBytes), now.heapBytes)
	f.goroutines, f.openFiles = max(f.goroutines, now.goroutines), max(f.openFiles, now.openFiles)
}

// The input is narrow, which makes a day affordable. What could grow does so with the overs, not with the width.
func TestADayOfStations(t *testing.T) {
	if *day < 6*spellSeconds*time.Second {
		t.Skip("it needs -day 30m or more")
	}
	const rateHz, pauseSeconds, swingHz = 24000, 40, 1000
	config := transponder.Config{
		RateHz: rateHz, BeaconHz: -7000, Bulletins: true,
		WanderHz: func(seconds float64) float64 { return swingHz * math.Sin(seconds/swingHz) },
	}
	for i, name := range []string{"8psk-4k9", "32apsk", "hs-7200", "rig-7k0"} {
		mode, err := modem.ByName(name)
		check(t, err)
		config.Stations = append(config.Stations, transponder.Station{
			DownlinkHz: qo100.BeaconHz + 6000 + 3000*float64(i), CN0dB: mode.ThresholdCN0dB + 2,
			Call: fmt.Sprintf("N%dCALL", i), Mode: mode, PauseSeconds: pauseSeconds,
		})
	}
	var sent, heard, chats, files int
	config.OnSent = func(transponder.Sent) { sent++ }
	sky, err := transponder.New(config)
	check(t, err)
	source := &endless{sky: sky, rateHz: rateHz, endSeconds: day.Seconds()}
	engine := scanConfig(t, "day.cf32") // As a recording, it waits for the scanner.
	engine.Seconds, engine.OpenSource = day.Seconds(), func() (radio.Source, error) { return source, nil }
	run(t, engine, func(e event.Event) {
		switch e := e.(type) {
		case event.Frame:
			if e.Decoded && e.Mode.CanSend() {
				heard++
			}
		case event.Text:
			chats++
		case event.File:
			files++
		}
	})
	spells := source.spells[:]
	t.Logf("%v: %d of %d frames, %d chats and %d files; in the spells %+v", *day, heard, sent, chats, files, spells)
	// The receivers' shared scratch memory steps up when it first meets a mode. A leak grows between any two spells.
	first, last, leakBytes := spells[0], spells[len(spells)-1], math.MaxInt
	for i, spell := range spells[1:] {
		leakBytes = min(leakBytes, (spell.heapBytes-spells[i].heapBytes)*(len(spells)-1))
	}
	// Each link layer remembers the files that it has saved, up to a limit that a day of these stations does not reach.
	// The simulated senders remember theirs too.
	const slackBytes, bytesPerFile, unfinishedFiles = 1 << 20, 600, 2 * (16 + 32)
	if leakBytes > slackBytes+bytesPerFile*files || last.goroutines > first.goroutines ||
		last.openFiles > first.openFiles+unfinishedFiles || heard < sent*99/100 {
		t.Error("it has grown, or lost frames")
	}
}
