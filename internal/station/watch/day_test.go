package watch

import (
	"encoding/hex"
	"flag"
	"fmt"
	"hash/crc64"
	"maps"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/sim/simulated"
)

var (
	dayFrom   = flag.Duration("day-from", 151*time.Minute, "begin the simulated day so long after its start")
	dayLength = flag.Duration("day-length", 58*time.Minute, "simulate so much of the day")
	// At the horizon a signal is then about 1.4 dB over its threshold. With 2 dB the whole day falls short of 99 %,
	// since many frames then lie close to the threshold, which is where a tenth of them are lost.
	dayMarginDB = flag.Float64("day-margin", 4, "put the signals so many dB over their thresholds at 2000 km")
)

// burst is what is kept of a simulated.Sent. It takes no memory of its own, which would count as the watch's.
type burst struct {
	satellite, mode string
	key             uint64
	overDB          float64
	inView, picture bool
}

func keyOf(satellite, frameHex string) uint64 {
	return crc64.Checksum([]byte(satellite+frameHex), crc64.MakeTable(crc64.ISO))
}

// tally counts what was sent over its mode's threshold.
type tally struct{ sent, inView, received int }

func (c tally) with(inView, received bool) tally {
	if c.sent++; inView {
		if c.inView++; received {
			c.received++
		}
	}
	return c
}

// The whole day is: go test -v -timeout 0 -run LongDay ./internal/station/watch -day-from 0 -day-length 24h
func TestLongDay(t *testing.T) {
	start, bursts := dayStart.Add(*dayFrom), make([]burst, 0, 10000)
	b := newBench(t, simulated.SkyConfig{
		Sky: daySky(t), Names: []string{"AO-73", "UmKA-1", "ASRTU-1", "Geoscan-1", "ISS"}, Seed: 1,
		Start: start, End: start.Add(*dayLength), Skip: true, MarginDB: *dayMarginDB, ErrorPPM: 1, Late: time.Second,
		OnSent: func(s simulated.Sent) {
			bursts = append(bursts, burst{
				s.Satellite, s.Mode, keyOf(s.Satellite, hex.EncodeToString(s.Payload)), s.CN0dB - s.ThresholdCN0dB,
				s.InView, s.Payload == nil,
			})
		},
		OnCut: func(s simulated.Sent) { // It may arrive, but need not.
			bursts = append(bursts, burst{key: keyOf(s.Satellite, hex.EncodeToString(s.Payload)), overDB: -1})
		},
	})
	var heapsMB []float64
	var open int
	b.onPass = func(c Change) {
		if !c.Ended {
			open++
			return
		}
		t.Logf("%s %-9s %2.0f°: %3.0f s, %3d frames, %d pictures", c.Rise.Format(time.TimeOnly), c.Name,
			c.MaxElevationDeg, c.Seconds, c.Frames, len(c.Pictures))
		if open--; open == 0 && c.Set.Before(b.config.End) {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heapsMB = append(heapsMB, float64(stats.HeapAlloc)/1e6)
		}
	}
	_, err := b.run(0)
	must(t, err)

	objects, err := b.config.Sky.Objects(b.config.Names)
	must(t, err)
	passes, _ := b.config.Sky.Passes(objects, start, b.config.End, 0)
	t.Logf("%d of %d passes were received. The heap between them, in MB: %.1f", len(b.saved()), len(passes), heapsMB)
	// A waterfall that was kept would add 2 MB with each pass.
	const growthMB = 1
	if n := len(heapsMB); n < 3 || heapsMB[n-1] > heapsMB[(n-1)/4]+growthMB {
		t.Error("the heap is not steady")
	}
	checkFrames(t, bursts, b.saved())
}

func checkFrames(t *testing.T, bursts []burst, saved []Summary) {
	received := map[uint64]string{}
	var all, pictures tally
	for _, s := range saved {
		frames := framesIn(s)
		for _, frame := range frames {
			received[keyOf(s.Name, frame)] = fmt.Sprintf("%s at %s: %s", s.Name, s.Rise.Format(time.TimeOnly), frame)
		}
		if pictures.received += len(s.Pictures); !s.Finished || s.Waterfall == "" || s.Frames != len(frames) {
			t.Errorf("with %d frames, the summary is %+v", len(frames), s)
		}
	}
	groups := map[string]tally{}
	for _, b := range bursts {
		_, got := received[b.key]
		switch delete(received, b.key); {
		case b.overDB < 0:
		case b.picture:
			pictures = pictures.with(b.inView, false)
		default:
			all = all.with(b.inView, got)
			for _, group := range []string{b.satellite + " " + b.mode, fmt.Sprintf("From %d dB over", min(int(b.overDB), 6))} {
				groups[group] = groups[group].with(b.inView, got)
			}
		}
	}
	for _, group := range slices.Sorted(maps.Keys(groups)) {
		t.Logf("%-28s %+v", group, groups[group])
	}
	t.Logf("Frames: %+v. Pictures, of which those received may be parts: %+v", all, pictures)
	if all.inView == 0 || float64(all.received) < 0.99*float64(all.inView) || pictures.received < pictures.inView {
		t.Error("too little of what was in the SDR's view was received")
	}
	for _, frame := range received {
		t.Errorf("a frame was saved that was not sent by %s", frame)
	}
}
