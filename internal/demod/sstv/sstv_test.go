package sstv

import (
	"cmp"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/format"
)

const headerSeconds = 0.91

var card = satgen.TestCard()

// between returns the tones from one time to another.
func between(tones []satgen.Tone, fromSeconds, toSeconds float64) (part []satgen.Tone) {
	var now float64
	for _, tone := range tones {
		if seconds := min(now+tone.Seconds, toSeconds) - max(now, fromSeconds); seconds > 0 {
			part = append(part, satgen.Tone{Hz: tone.Hz, Seconds: seconds})
		}
		now += tone.Seconds
	}
	return part
}

func sent(modeName string) []satgen.Tone { return must(satgen.SSTVTones(modeName, card, "N0CALL/P")) }

// air returns tones through a channel, whose offset is that of their black, and some noise after them.
func air(tones []satgen.Tone, c channel.Config, quietSeconds float64) []complex64 {
	c.SampleRateHz, c.SignalPower, c.CN0dB = cmp.Or(c.SampleRateHz, trackRateHz), 1, cmp.Or(c.CN0dB, 55)
	player := satgen.TonePlayer{Tones: tones, RateHz: c.SampleRateHz, ShiftHz: -blackHz}
	path := must(channel.New(c))
	return path.Flush(path.Process(nil, append(player.Rest(), make([]complex64, int(quietSeconds*c.SampleRateHz))...)))
}

var narrow = format.Config{SampleRateHz: trackRateHz}

func only(t *testing.T, pictures []Picture) Picture {
	t.Helper()
	if len(pictures) != 1 {
		t.Fatalf("got %v", pictures)
	}
	return pictures[0]
}

func TestEveryModeIsKnownByItsHeaderOrItsLines(t *testing.T) {
	const lines = 14
	if len(modes) != len(satgen.SSTVModes()) {
		t.Fatal("the generator has other modes")
	}
	for _, m := range modes {
		tones := between(sent(m.name), 0, headerSeconds+(lines+0.1)*m.periodSeconds)
		signal := air(tones, channel.Config{OffsetHz: -270, ClockPPM: 300}, 0)
		for _, missed := range []int{0, 1} {
			from := int(float64(missed) * (headerSeconds + 0.9*m.periodSeconds) * trackRateHz)
			p := only(t, ended(must(NewReceiver(narrow)), signal[from:]))
			got := int(math.Round(p.Done * float64(m.lines)))
			if dB := psnr(p.Image, card, 2, 10); p.Mode != m.name || got != lines-missed || dB < 22 ||
				math.Abs(p.FreqHz+270) > 4 || math.Abs(p.ClockPPM+300) > 40 {
				t.Errorf("%s less %d lines: %v, %d lines, %.1f dB", m.name, missed, p, got, dB)
			}
		}
	}
}

func TestLongAPictureSurvives(t *testing.T) {
	tones := sent("Robot 36")
	for name, c := range map[string]struct {
		channel channel.Config
		leastDB float64
	}{
		"drift and slant": {channel.Config{OffsetHz: -600, DriftHzPerS: 10, ClockPPM: -1500}, 27},
		"a fade":          {channel.Config{Gaps: []channel.Gap{{StartSeconds: 15, Seconds: 8, Zeroed: true}}}, 14},
		"lost samples":    {channel.Config{Gaps: []channel.Gap{{StartSeconds: 15, Seconds: 0.05}}}, 24},
		"static":          {channel.Config{Clicks: channel.Bursts{Seconds: 0.02, PeriodSeconds: 1.1, LevelDB: 20}}, 26},
		"noise":           {channel.Config{CN0dB: 37}, 19},
	} {
		t.Run(name, func(t *testing.T) {
			p := only(t, ended(must(NewReceiver(narrow)), air(tones, c.channel, 0.2)))
			whole, bottom := psnr(p.Image, card, 0, 240), psnr(p.Image, card, 220, 240)
			t.Logf("%v: %.1f dB, and %.1f at the bottom", p, whole, bottom)
			// The ID has no correction, and a crash of static is as long as one of its bits.
			named := p.Call == "N0CALL/P" || name == "static" && p.Call == ""
			if p.Done != 1 || !named || whole < c.leastDB || bottom < max(c.leastDB, 19) {
				t.Fail()
			}
		})
	}
}

func TestAPictureWithoutItsStartEndsAtTheBottomWithItsID(t *testing.T) {
	// Robot 36 may be joined at a line of either colour.
	for _, fromSeconds := range []float64{30, 30.15} {
		told := must(NewReceiver(narrow)).Process(air(between(sent("Robot 36"), fromSeconds, 99), channel.Config{}, 3))
		first, last := told[0], told[len(told)-1]
		if dB := psnr(last.Image, card, 200, 240); !last.Ended || last.Call != "N0CALL/P" || dB < 27 {
			t.Errorf("%v: %.1f dB", last, dB)
		}
		if left := first.Image.RGBAAt(20, 4); left.B < 200 || left.R > 60 {
			t.Errorf("while it comes, blue is %v", left)
		}
	}
}

func TestAHeaderEndsThePictureBefore(t *testing.T) {
	tones := slices.Concat(between(sent("Martin 2"), 0, 4), satgen.SSTVHeader(extendedVIS, 0x25),
		[]satgen.Tone{{Hz: 2000, Seconds: 1}}, between(sent("PD 50"), 0, 4), between(sent("Robot 36"), 9, 14))
	got := ended(must(NewReceiver(narrow)), air(tones, channel.Config{}, 0))
	if len(got) != 4 || got[0].Mode != "Martin 2" || !strings.Contains(got[1].Mode, "MP, MR and ML") ||
		got[1].Image != nil || got[2].Mode != "PD 50" || got[3].Mode != "Robot 36" || got[3].Number != 3 {
		t.Errorf("got %v", got)
	}
}

func TestAPictureThatStopsEnds(t *testing.T) {
	r := must(NewReceiver(narrow))
	told := r.Process(air(between(sent("Martin 2"), 0, 5), channel.Config{}, fadeSeconds+1))
	if last := told[len(told)-1]; len(told) > 7 || !last.Ended || last.Done != 19.0/256 || r.Receiving() {
		t.Errorf("got %v", told)
	}
}

func TestTheInputMayBe(t *testing.T) {
	tones := between(sent("Robot 36"), 0, 4)
	for name, c := range map[string]struct {
		config  format.Config
		blackHz float64
	}{
		"audio":           {format.Config{SampleRateHz: 44100, Real: true}, 900},
		"audio at an IF":  {format.Config{SampleRateHz: 48000, Real: true, CentreHz: 12000, SearchHz: 1000}, 12700},
		"wide I/Q":        {format.Config{SampleRateHz: 48000}, -17000},
		"a tight channel": {format.Config{SampleRateHz: 3000, SearchHz: 300}, -700},
	} {
		path := channel.Config{SampleRateHz: c.config.SampleRateHz, Real: c.config.Real, OffsetHz: c.blackHz}
		signal := air(tones, path, 0)
		p := only(t, ended(must(NewReceiver(c.config)), signal))
		if dB := psnr(p.Image, card, 0, 16); dB < 22 || math.Abs(p.FreqHz-c.blackHz) > 3 {
			t.Errorf("%s: %v, %.1f dB", name, p, dB)
		}
	}
}

func TestFMGivesOnePictureOnItsCarrier(t *testing.T) {
	const rateHz, deviationHz = 48000, 3500
	wide := format.Config{SampleRateHz: rateHz}
	for _, fromSeconds := range []float64{0, 1.1} {
		signal := (&satgen.TonePlayer{Tones: between(sent("Robot 36"), fromSeconds, 5), RateHz: rateHz}).Rest()
		var phase float64
		for i, x := range signal {
			phase += 2 * math.Pi * deviationHz / rateHz * float64(real(x))
			signal[i] = dsp.Phasor(phase)
		}
		path := must(channel.New(channel.Config{
			SampleRateHz: rateHz, SignalPower: 1, CN0dB: 60, OffsetHz: 3000, DriftHzPerS: -60,
		}))
		signal = path.Process(nil, signal)
		for _, r := range []*Receiver{must(NewReceiver(wide)), must(NewFMReceiver(wide))} {
			p := only(t, ended(r, signal))
			if dB := psnr(p.Image, card, 2, 16); dB < 22 || math.Abs(p.FreqHz-2850) > 500 {
				t.Errorf("%v, %.1f dB", p, dB)
			}
		}
	}
}

func TestBlocksAndLevelsDoNotMatter(t *testing.T) {
	config := format.Config{SampleRateHz: fmRateHz}
	signal := air(between(sent("Robot 36"), 0, 4), channel.Config{SampleRateHz: fmRateHz}, 0)
	whole, cut := must(NewReceiver(config)), must(NewReceiver(config))
	want, random := append(whole.Process(signal), whole.Flush()...), rand.New(rand.NewPCG(1, 1))
	var got []Picture
	for rest := signal; len(rest) > 0; {
		n := min(random.IntN(5000), len(rest))
		got, rest = append(got, cut.Process(rest[:n])...), rest[n:]
	}
	if got = append(got, cut.Flush()...); len(want) < 4 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for _, gain := range []float32{1e-12, 1e12} {
		scaled := slices.Clone(signal)
		for i := range scaled {
			scaled[i] = dsp.Scale(scaled[i], gain)
		}
		if p := only(t, ended(must(NewReceiver(config)), scaled)); psnr(p.Image, want[len(want)-1].Image, 0, 20) < 45 {
			t.Errorf("at a gain of %g: %v", gain, p)
		}
	}
}

func TestTheIDsCheckValue(t *testing.T) {
	symbols := []byte{0x2a, 0x30, 0x24, 0x11, 0x25, 0x37, 0x01, 0x17}
	if got := parseID(symbols); got != "PD1EW" {
		t.Errorf("got %q", got)
	}
	for bit := range idSymbolBits * len(symbols) {
		wrong := slices.Clone(symbols)
		wrong[bit/idSymbolBits] ^= 1 << (bit % idSymbolBits)
		if got := parseID(wrong); got != "" {
			t.Errorf("with bit %d wrong: %q", bit, got)
		}
	}
}

func FuzzID(f *testing.F) {
	f.Add([]byte{0x2a, 0x30, 0x24, 0x11, 0x25, 0x37, 0x01, 0x17})
	f.Fuzz(func(t *testing.T, symbols []byte) {
		call := parseID(symbols)
		if len(call) > idLetters || strings.Trim(call, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/- ") != "" {
			t.Errorf("got %q", call)
		}
	})
}

// FuzzReceiver splices pieces of real lines, headers, silence, tones and absurd samples.
func FuzzReceiver(f *testing.F) {
	var sources [][]complex64
	for _, name := range []string{"Robot 36", "Martin 2", "Scottie 2", "PD 50"} {
		sources = append(sources, air(between(sent(name), 0, 8), channel.Config{}, 0))
	}
	for _, v := range []float32{0, 1, 9e29, float32(math.NaN())} {
		sources = append(sources, slices.Repeat([]complex64{complex(v, -v)}, 8*trackRateHz))
	}
	f.Add([]byte{0, 0, 100, 6, 0, 9, 0, 130, 120, 7, 0, 9, 2, 40, 200, 4, 0, 50, 3, 0, 35})
	f.Fuzz(func(t *testing.T, pieces []byte) {
		const unit = 8 * trackRateHz / 256
		r, open := must(NewReceiver(narrow)), 0
		var told []Picture
		for pieces = pieces[:min(len(pieces), 48)]; len(pieces) >= 3; pieces = pieces[3:] {
			source := sources[int(pieces[0])%len(sources)][int(pieces[1])*unit:]
			told = append(told, r.Process(source[:min(int(pieces[2])*unit, len(source))])...)
		}
		for _, p := range append(told, r.Flush()...) {
			if sum := p.FreqHz + p.CN0dB + p.ClockPPM + p.StartSeconds; math.IsNaN(sum) || math.IsInf(sum, 0) ||
				p.Done < 0 || p.Done > 1 || open != 0 && p.Number != open {
				t.Fatalf("after picture %d: %v", open, p)
			}
			if open = p.Number; p.Ended {
				open = 0
			}
		}
		if open != 0 {
			t.Errorf("picture %d never ended", open)
		}
	})
}
