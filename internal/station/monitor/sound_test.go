package monitor

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
)

const inputHz, channelHz = 48000, 5000

// tones returns carriers at some distances from the dial of a way of listening.
func tones(kind settings.Listening, seconds float64, fromDialHz ...float64) []complex64 {
	signal := make([]complex64, int(seconds*inputHz))
	for _, hz := range fromDialHz {
		for i := range signal {
			signal[i] += dsp.Phasor(2 * math.Pi * (channelHz + kind.DialOffsetHz() + hz) * float64(i) / inputHz)
		}
	}
	return signal
}

// listen returns the audio of the last fifth of a second.
func listen(t *testing.T, r *receiver, l settings.Listen, signal []complex64) (audio []float32) {
	t.Helper()
	var baseband []complex64
	for block := range slices.Chunk(signal, 1000) {
		sound, err := r.process(block, inputHz, channelHz, l)
		if err != nil {
			t.Fatal(err)
		}
		baseband = append(baseband, sound...)
	}
	dsp.NewMixer(basebandHz, modem.AudioCentreHz).Mix(baseband, baseband)
	for _, v := range baseband[len(baseband)-basebandHz/5:] {
		audio = append(audio, real(v))
	}
	return audio
}

// levelDB returns a tone's amplitude against the usual loudness.
func levelDB(audio []float32, rateHz, hz float64) float64 {
	var sum complex128
	for i, v := range audio {
		sum += cmplx.Rect(float64(v), 2*math.Pi*hz*float64(i)/rateHz)
	}
	return 2 * dsp.DB(2*cmplx.Abs(sum)/float64(len(audio))/loudness)
}

func TestEachWayOfListeningHearsItsOwnPassband(t *testing.T) {
	for _, c := range []struct {
		kind              settings.Listening
		widthHz           float64
		wantedHz, soundHz float64
		othersHz          []float64
	}{
		{settings.USB, 0, 400, 400, []float64{-300, 3100}},
		{settings.USB, 1800, 2000, 2000, []float64{100, 2400}},
		{settings.USB, 3600, 3600, 3600, []float64{-300}},
		{settings.LSB, 0, -400, 400, []float64{300, -3100}},
		{settings.LSB, 1800, -2000, 2000, []float64{-100, -2400}},
		{settings.CW, 0, 0, 700, []float64{-450, 450}},
		{settings.CW, 100, 25, 725, []float64{-200, 200}},
	} {
		l := settings.Listen{Mode: string(c.kind), WidthHz: c.widthHz}
		audio := listen(t, new(receiver), l, tones(c.kind, 0.5, append(c.othersHz, c.wantedHz)...))
		var power float64
		for _, v := range audio {
			power += 2 * float64(v*v) / float64(len(audio)) / (loudness * loudness)
		}
		// The tones' abrupt start has turned the AGC down a little.
		got := levelDB(audio, basebandHz, c.soundHz)
		if rest := dsp.DB(max(power/dsp.FromDB(got)-1, 1e-9)); got < -4 || got > 0.1 || rest > -45 {
			t.Errorf("%+v: the tone is at %.1f dB, and the rest %.1f dB from it", c, got, rest)
		}
	}
}

func TestFMIsDeemphasisedAndDoesNotFollowTheSignalsLevel(t *testing.T) {
	for toneHz, wantDB := range map[float64]float64{1000: 0, 2000: -5.9} {
		signal := tones(settings.FM, 0.4, 300)
		for i := range signal {
			phase := fmDeviationHz / toneHz * math.Sin(2*math.Pi*toneHz*float64(i)/inputHz)
			signal[i] *= dsp.Scale(dsp.Phasor(phase), float32(toneHz*1e-6))
		}
		audio := listen(t, new(receiver), settings.Listen{Mode: "fm"}, signal)
		if got := levelDB(audio, basebandHz, toneHz); math.Abs(got-wantDB) > 0.7 {
			t.Errorf("%g Hz is at %.1f dB, not %.1f", toneHz, got, wantDB)
		}
	}
}

func TestTheAGCAndTheVolume(t *testing.T) {
	signal := tones(settings.USB, 2.3, 1000)
	for i := 12 * inputHz / 10; i < len(signal); i++ {
		signal[i] *= 0.1
	}
	for _, c := range []struct {
		agc                       string
		volumeDB, leastDB, mostDB float64
	}{
		{"fast", 0, -0.1, 0.1},
		{"fast", -20, -20.1, -19.9},
		{"fast", settings.MutedDB, math.Inf(-1), -200},
		{"slow", 0, -18, -3},
		{"off", 0, -22, -20},
	} {
		audio := listen(t, new(receiver), settings.Listen{Mode: "usb", AGC: c.agc, VolumeDB: c.volumeDB}, signal)
		if got := levelDB(audio, basebandHz, 1000); got < c.leastDB || got > c.mostDB {
			t.Errorf("%+v: a second after a fall of 20 dB, the tone is at %.1f dB", c, got)
		}
	}
}

func TestNothingPassesFullScale(t *testing.T) {
	signal := tones(settings.USB, 1.5, 1000)
	for i := range 11 * inputHz / 10 {
		signal[i] *= 1e-3
	}
	signal[len(signal)-inputHz/10] = complex(float32(math.NaN()), 0)
	for _, v := range listen(t, new(receiver), settings.Listen{Mode: "usb", AGC: "off", VolumeDB: 10}, signal) {
		if !(math.Abs(float64(v)) <= 1.001) {
			t.Fatalf("a sample is %g", v)
		}
	}
}

func TestAnotherProgramGetsUpperSidebandOnTheInputsClock(t *testing.T) {
	const rateHz = 12000
	sound := NewSound(rateHz)
	var audio []float32
	for block := range slices.Chunk(tones(settings.USB, 1, 3000, -500), 777) {
		audio = append(audio, sound.Process(block, inputHz, channelHz)...)
	}
	last := audio[len(audio)-rateHz/5:]
	wanted, other := levelDB(last, rateHz, 3000)-programDB, levelDB(last, rateHz, 500)-programDB
	if len(audio) < 0.95*rateHz || len(audio) > rateHz || math.Abs(wanted) > 3 || other > -50 {
		t.Errorf("%d samples, with the tone at %.1f dB and the other sideband at %.1f", len(audio), wanted, other)
	}
}
