package station_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/ownlink"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
)

var endurance = flag.Duration("endurance", 10*time.Minute, "how much signal TestLongEndurance receives, such as 24h")

const (
	bandRateHz = 4000
	bandCN0dB  = 56
	fadeDB     = 30
	// A file that is saved leaves its key behind, up to a limit that a day does not reach.
	heapSlackBytes = 256 << 10
)

// band is an endless source of overs in changing modes, each a chat message and
// a new file. A fade or a gap hits every file, and idle noise follows it.
type band struct {
	tb      testing.TB
	random  *rand.Rand
	modes   []*modem.Mode
	noise   []complex64
	over    []complex64
	unread  []complex64
	started int
}

func newBand(tb testing.TB) *band {
	b := &band{tb: tb, random: rand.New(rand.NewPCG(1, 2)), noise: make([]complex64, 30*bandRateHz)}
	for _, mode := range modem.All() {
		if mode.Carries == modem.KindLink && mode.ThresholdCN0dB < bandCN0dB-2 {
			b.modes = append(b.modes, mode)
		}
	}
	sigma := modem.Amplitude * math.Sqrt(bandRateHz/math.Pow(10, bandCN0dB/10.0)/2)
	for i := range b.noise {
		b.noise[i] = complex64(complex(sigma*b.random.NormFloat64(), sigma*b.random.NormFloat64()))
	}
	return b
}

func (*band) Format() radio.Format { return radio.Format{RateHz: bandRateHz} }
func (*band) Close() error         { return nil }

func (b *band) Read(samples []complex64) (int, error) {
	if len(b.unread) == 0 {
		b.modulate(b.modes[b.started%len(b.modes)])
		b.impair()
		b.started++
	}
	n := copy(samples, b.unread)
	b.unread = b.unread[n:]
	return n, nil
}

func (b *band) check(err error) {
	if err != nil {
		b.tb.Fatal(err)
	}
}

func (b *band) modulate(mode *modem.Mode) {
	const fileFrames, redundancy = 24, 0.4
	data := make([]byte, fileFrames*mode.PayloadBytes)
	for i := range data {
		data[i] = byte(b.random.Uint32())
	}
	file, err := link.PrepareFile(fmt.Sprintf("%d.bin", b.started), data, redundancy)
	b.check(err)
	sender, err := link.NewSender(fmt.Sprintf("N%dCALL", b.started), 1)
	b.check(err)
	_, err = sender.Chat(fmt.Sprintf("Over number %d", b.started), nil)
	b.check(err)
	sender.File(file)
	modulator, err := modem.NewModulator(modem.Default(), bandRateHz)
	b.check(err)
	b.over = b.over[:0]
	for sequence := 0; sender.Pending(); sequence++ {
		frame := ownlink.NextFrame(sender, mode)
		frame.Sequence = sequence % modem.SequenceModulus
		b.over, err = modulator.AppendFrame(b.over, frame)
		b.check(err)
	}
	b.over = modulator.Finish(b.over)
}

// impair gives the overs in turn a short fade, a gap, and a fade that is too long for the file.
func (b *band) impair() {
	at := len(b.over)/4 + b.random.IntN(len(b.over)/4)
	switch b.started % 3 {
	case 0:
		fade(b.over[at:][:2*bandRateHz])
	case 1:
		b.over = append(b.over[:at], b.over[at+1+b.random.IntN(bandRateHz):]...)
	case 2:
		fade(b.over[at:][:len(b.over)/2])
	}
	b.over = append(b.over, make([]complex64, 5*bandRateHz+b.random.IntN(10*bandRateHz))...)
	start := b.random.IntN(len(b.noise))
	for i := range b.over {
		b.over[i] += b.noise[(start+i)%len(b.noise)]
	}
	b.unread = b.over
}

func fade(samples []complex64) {
	gain := complex(float32(math.Pow(10, -fadeDB/20.0)), 0)
	for i := range samples {
		samples[i] *= gain
	}
}

// footprint is what a process holds on to.
type footprint struct{ heapBytes, goroutines, openFiles int }

func measureFootprint(b *band) footprint {
	runtime.GC()
	runtime.GC() // Pools are emptied in two steps.
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	descriptors, _ := os.ReadDir("/proc/self/fd") // Other systems count none.
	const sampleBytes = 8
	return footprint{int(stats.HeapAlloc) - sampleBytes*cap(b.over), runtime.NumGoroutine(), len(descriptors)}
}

func TestLongEndurance(t *testing.T) {
	const (
		// Each of the 16 unfinished files that stay open has a folder, a journal and a map of its pieces.
		unfinishedFiles, unfinishedBytes = 2 * 16, 16 * 48 << 10
	)
	source := newBand(t)
	inbox, err := link.NewReceiver(link.ReceiverConfig{SaveDir: t.TempDir()})
	source.check(err)
	session, err := receive.Open(receive.Config{
		Settings:   settings.Default(),
		OpenSource: func() (radio.Source, error) { return source, nil },
	})
	source.check(err)
	defer func() { source.check(session.Close()); source.check(inbox.Close()) }()

	counts := map[link.EventKind]int{}
	runUntil := func(seconds float64) footprint {
		// Each mode builds its decoder when it is first heard.
		for session.Status().Seconds < seconds || source.started <= len(source.modes) {
			events, err := session.Step()
			source.check(err)
			for _, e := range events {
				frame, _ := e.(event.Frame)
				heard, err := inbox.Handle(frame.Payload)
				source.check(err)
				for _, e := range heard {
					counts[e.Kind]++
				}
			}
		}
		held, frames := measureFootprint(source), session.Status().Frames
		t.Logf("%6.0f s: %+v; %d frames good, %d lost; %d chats and %d files in %d overs",
			session.Status().Seconds, held, frames.Good(), frames.Lost(), counts[link.Text], counts[link.FileSaved], source.started)
		return held
	}
	first := runUntil(0)
	for seconds := 0.0; seconds < endurance.Seconds(); {
		seconds = min(seconds+time.Hour.Seconds(), endurance.Seconds())
		now := runUntil(seconds)
		if now.heapBytes > first.heapBytes+unfinishedBytes+heapSlackBytes ||
			now.goroutines > first.goroutines || now.openFiles > first.openFiles+unfinishedFiles {
			t.Errorf("it held %+v at first, and now holds %+v", first, now)
		}
	}
	chats, files := counts[link.Text], counts[link.FileSaved]
	if overs := source.started - 1; chats < overs*95/100 || files < overs*2/3*95/100 {
		t.Errorf("%d overs gave %d chats and %d files; want nearly every chat, and two files in three", overs, chats, files)
	}
}
