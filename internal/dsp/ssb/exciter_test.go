package ssb

import (
	"encoding/binary"
	"flag"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/ssb/ssbtest"
)

const audioHz, outHz = 8000, 12000

var speechFile = flag.String("speech", "", "a recording of a voice to use, as 16-bit mono at 8 kHz with no header")

func speech(t *testing.T, peak float64) []float32 {
	if *speechFile == "" {
		return ssbtest.Speech(audioHz, 5, peak)
	}
	data, err := os.ReadFile(*speechFile)
	if err != nil {
		t.Fatal(err)
	}
	audio := make([]float32, len(data)/2)
	for i := range audio {
		audio[i] = float32(int16(binary.LittleEndian.Uint16(data[2*i:]))) / 32768 * float32(peak)
	}
	return audio
}

func excite(c Config, audio []float32) []complex64 {
	c.AudioHz, c.OutHz = audioHz, outHz
	e := NewExciter(c)
	return e.Flush(e.Process(nil, audio))
}

func meanDB(signal []complex64) float64 { return dsp.DB(dsp.MeanPower(signal)) }

func between(signal []complex64, fromSeconds, toSeconds float64) []complex64 {
	return signal[int(fromSeconds*outHz):int(toSeconds*outHz)]
}

func loudestSyllableDB(signal []complex64) float64 {
	loudest := math.Inf(-1)
	for ; len(signal) > SyllableSeconds*outHz; signal = signal[outHz/200:] {
		loudest = max(loudest, meanDB(signal[:SyllableSeconds*outHz]))
	}
	return loudest
}

func changed(audio []float32, change func(i int, v float32) float32) []float32 {
	for i, v := range audio {
		audio[i] = change(i, v)
	}
	return audio
}

func TestNoAudioOverdrivesOrLeavesTheChannel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	tones := func(amplitude float64, hz ...float64) []float32 { return ssbtest.Tones(audioHz, 1, amplitude, hz...) }
	rubbish := []float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat32}
	inputs := map[string][]float32{
		"a low tone":     tones(1, 300),
		"a high tone":    tones(1, 2700),
		"two tones":      tones(0.5, 700, 1900),
		"at the edges":   tones(0.5, 250, 2750),
		"speech":         speech(t, 0.5),
		"clipped speech": changed(speech(t, 30), func(_ int, v float32) float32 { return min(max(v, -1), 1) }),
		"60 dB too loud": tones(1000, 700, 1900),
		"noise":          changed(tones(0), func(int, float32) float32 { return float32(random.NormFloat64()) }),
		"an offset":      changed(tones(0.1, 1000), func(_ int, v float32) float32 { return v + 0.1 }),
		"keyed":          changed(tones(1, 1000), func(i int, v float32) float32 { return v * float32(i/500%2) }),
		"no numbers": changed(tones(0.5, 1000), func(i int, v float32) float32 {
			if i%1000 == 999 {
				return float32(rubbish[i/1000%len(rubbish)])
			}
			return v
		}),
	}
	for use, config := range map[string]Config{
		"a program": {}, "speech": {Speech: true}, "compressed": {Speech: true, Compress: true},
		"most gain": {Speech: true, Compress: true, GainDB: 20},
	} {
		for name, audio := range inputs {
			signal := excite(config, audio)
			unwanted := ssbtest.Analyse(signal, outHz).Unwanted(0)
			peakDB, syllableDB := ssbtest.PeakDB(signal), loudestSyllableDB(signal)
			report := t.Logf
			if !(unwanted.WorstDB() < -50 && peakDB < PeakDB+0.01 && syllableDB < 2) {
				report = t.Errorf
			}
			report("%s, %s: %+.1f, peak %.2f dB, syllable %.2f dB", use, name, unwanted, peakDB, syllableDB)
		}
	}
}

func TestTheFilterIs2700HzWide(t *testing.T) {
	for hz, want := range map[float64][2]float64{
		20: {-200, -50}, 150: {-7, -5.5}, 300: {-0.1, 0.1}, 1500: {-0.1, 0.1}, 2700: {-0.1, 0.1}, 2850: {-7, -5.5},
		3000: {-200, -70}, 3900: {-200, -70},
	} {
		const amplitude = 0.25 // The level control leaves that alone.
		signal := excite(Config{}, ssbtest.Tones(audioHz, 0.5, amplitude, hz))
		dB := meanDB(between(signal, 0.2, 0.4)) - dsp.DB(amplitude*amplitude) - PeakDB
		if dB < want[0] || dB > want[1] {
			t.Errorf("%.1f dB at %.0f Hz", dB, hz)
		}
	}
}

func TestAFullScaleToneHasUnitPowerInItsPlaceAtEveryRate(t *testing.T) {
	for _, c := range []struct {
		Config
		wantHz float64
	}{
		{Config{AudioHz: 48000, OutHz: 12000}, -500},
		{Config{AudioHz: 44100, OutHz: 96000, Speech: true, Compress: true}, -500},
		{Config{AudioHz: MinRateHz, OutHz: 3000, Lower: true, Speech: true}, 500},
		{Config{AudioHz: 12000, OutHz: 44100, ShiftHz: 1500}, 1000},
	} {
		signal := NewExciter(c.Config).Process(nil, ssbtest.Tones(c.AudioHz, 0.5, 1, 1000))
		signal = signal[int(0.2*c.OutHz):]
		dB, share := meanDB(signal), ssbtest.Analyse(signal, c.OutHz).ShareDB(c.wantHz-50, c.wantHz+50)
		if math.Abs(dB) > 0.05 || share < -0.1 {
			t.Errorf("%+v: %.2f dB, of which %.1f dB in its place", c, dB, share)
		}
	}
}

func TestAShiftBringsInNeitherTheCarrierNorTheOppositeSideband(t *testing.T) {
	audio := changed(ssbtest.Tones(audioHz, 1, 0.2, 400), func(_ int, v float32) float32 { return v + 0.2 })
	signal := between(excite(Config{ShiftHz: 1000}, audio), 0.2, 0.9)
	if dB := residueDB(signal, 400+1000-CentreHz); dB > -60 {
		t.Errorf("all else is at %.1f dB", dB)
	}
}

// residueDB returns what is left of a signal without some steady tones, each of whole cycles.
func residueDB(signal []complex64, tonesHz ...float64) float64 {
	rest := slices.Clone(signal)
	for _, hz := range tonesHz {
		var mean complex128
		turn := func(i int) complex128 { return cmplx.Rect(1, 2*math.Pi*hz*float64(i)/outHz) }
		for i, v := range signal {
			mean += complex128(v) / turn(i) / complex(float64(len(signal)), 0)
		}
		for i := range rest {
			rest[i] -= complex64(mean * turn(i))
		}
	}
	return meanDB(rest) - meanDB(signal)
}

func TestAProgramsSignalStaysCleanUnderTheLevelControl(t *testing.T) {
	// The second pair is PSK31's idle, and the last a comb of carriers with peaks of 9 dB.
	for _, tonesHz := range [][]float64{{700, 1900}, {984, 1015}, {900, 975, 1050, 1125, 1200, 1275, 1350, 1425}} {
		signal := excite(Config{}, ssbtest.Tones(audioHz, 4, 2/float64(len(tonesHz)), tonesHz...))
		for i := range tonesHz {
			tonesHz[i] -= CentreHz
		}
		// The gain that the onset has set is held for a second, and then settles.
		dB := residueDB(between(signal, 1.5, 3.5), tonesHz...)
		if t.Logf("%d tones: distortion %.1f dB", len(tonesHz), dB); dB > -50 {
			t.Error("that is too much")
		}
	}
}

func TestTheCompressorRaisesTheMeanPowerAndNotTheLoudestSyllable(t *testing.T) {
	audio := speech(t, 0.5)
	plain, compressed := excite(Config{Speech: true}, audio), excite(Config{Speech: true, Compress: true}, audio)
	t.Logf("mean %.1f dB, and compressed %.1f dB", meanDB(plain), meanDB(compressed))
	if meanDB(compressed) < meanDB(plain)+3 || loudestSyllableDB(compressed) > 2 {
		t.Errorf("the loudest syllable has %.1f dB", loudestSyllableDB(compressed))
	}
}

func TestAKnockOnTheMicrophoneIsSoonForgotten(t *testing.T) {
	for _, c := range []struct{ loudSeconds, laterSeconds, lossDB float64 }{
		{0.01, 0.6, 6}, {0.01, 3, 0.1}, {1, 9, 0.1},
	} {
		audio := ssbtest.Tones(audioHz, c.laterSeconds+0.3, 0.05, 1000)
		copy(audio[audioHz/10:], ssbtest.Tones(audioHz, c.loudSeconds, 1, 500))
		signal := excite(Config{Speech: true}, audio)
		if dB := meanDB(between(signal, c.laterSeconds, c.laterSeconds+0.2)); dB < -c.lossDB {
			t.Errorf("%+v: %.1f dB", c, dB)
		}
	}
}

func TestTheRoomDoesNotRiseInAPause(t *testing.T) {
	audio := append(ssbtest.Tones(audioHz, 1, 0.5, 1000), ssbtest.Tones(audioHz, 5, 0.005, 1000)...)
	signal := excite(Config{Speech: true}, audio)
	if dB := meanDB(between(signal, 5, 5.5)); math.Abs(dB+40) > 0.5 {
		t.Errorf("what was 40 dB under the voice is at %.1f dB", dB)
	}
}

func TestTheResultDoesNotDependOnTheBlocks(t *testing.T) {
	random, audio := rand.New(rand.NewPCG(1, 2)), ssbtest.Speech(44100, 1, 1)
	for _, c := range []Config{
		{AudioHz: 44100, OutHz: 48000, Speech: true, Compress: true, Lower: true},
		{AudioHz: 44100, OutHz: 12000, ShiftHz: -500},
	} {
		var cut []complex64
		e := NewExciter(c)
		for rest := audio; len(rest) > 0; {
			n := min(random.IntN(1<<random.IntN(12)), len(rest))
			cut, rest = e.Process(cut, rest[:n]), rest[n:]
		}
		if !slices.Equal(cut, NewExciter(c).Process(nil, audio)) {
			t.Errorf("%+v: they differ", c)
		}
	}
}

func TestFlushEndsInSilence(t *testing.T) {
	signal := excite(Config{Speech: true}, ssbtest.Tones(audioHz, 0.2, 1, 1000))
	if dB := ssbtest.PeakDB(signal[len(signal)-12:]); dB > -70 {
		t.Errorf("it ends at %.1f dB", dB)
	}
}

func BenchmarkExciter(b *testing.B) {
	e := NewExciter(Config{AudioHz: 48000, OutHz: 12000, Speech: true, Compress: true})
	audio := ssbtest.Speech(48000, 1, 1)
	var signal []complex64
	for b.Loop() {
		signal = e.Process(signal[:0], audio)
	}
}
