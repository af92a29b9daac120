package ft8_test

import (
	"encoding/hex"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/ft8"
	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

var (
	slots        = flag.Int("slots", 2, "slots at each level of the sensitivity's test")
	noiseSeconds = flag.Int("noise-seconds", 30, "length of the noise that each protocol is given")
	protocols    = map[string]*ft8.Protocol{"ft8": ft8.FT8, "ft4": ft8.FT4}
)

func lines(tb testing.TB, name string) []string {
	tb.Helper()
	text, err := os.ReadFile(testkit.Recording(tb, "ft8/"+name))
	if err != nil {
		tb.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

func payloadOf(tb testing.TB, text string) (p ft8.Payload) {
	tb.Helper()
	if _, err := hex.Decode(p[:], []byte(text)); err != nil {
		tb.Fatal(err)
	}
	return p
}

func digitsOf(tones []uint8) (text string) {
	for _, tone := range tones {
		text += strconv.Itoa(int(tone))
	}
	return text
}

func TestMessagesAndTonesAreThoseOfWSJTX(t *testing.T) {
	var calls ft8.Calls
	for call := range strings.FieldsSeq("KH1/KH7Z PJ4/K1ABC YW18FIFA W9XYZ KA1ABC G4ABC/P PA9XYZ") {
		calls.Note(call)
	}
	for _, line := range lines(t, "messages.tsv")[1:] {
		row := strings.Split(line, "\t")
		p := payloadOf(t, row[1])
		if got, _ := calls.Read(p); got.Text != row[0] {
			t.Errorf("%q is read as %q", row[0], got.Text)
		}
		if digitsOf(ft8.FT8.Tones(p)) != row[3] || digitsOf(ft8.FT4.Tones(p)) != row[5] {
			t.Errorf("%q has the wrong tones", row[0])
		}
	}
}

func TestAMessageNamesItsSenderOnceThatIsKnown(t *testing.T) {
	var calls ft8.Calls
	for _, c := range []struct {
		payload string
		want    ft8.Message
	}{
		{"f31001a3a311caa004a0", ft8.Message{Text: "<...> PJ4/K1ABC RRR", From: "PJ4/K1ABC"}},
		{"09bde3506149dc085648", ft8.Message{Text: "K1ABC W9XYZ EN37", From: "W9XYZ", Locator: "EN37"}},
		{"f31001a3a311caa004a0", ft8.Message{Text: "<W9XYZ> PJ4/K1ABC RRR", From: "PJ4/K1ABC"}},
		{"09bde350c293b8325640", ft8.Message{Text: "K1ABC RR73; W9XYZ <...> -08"}},
	} {
		if got, _ := calls.Read(payloadOf(t, c.payload)); got != c.want {
			t.Errorf("got %+v, want %+v", got, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	plain := regexp.MustCompile(`^[A-Z0-9 +./?;<>-]*$`)
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		f.Add(random.Uint64(), uint16(random.Uint32()))
	}
	f.Fuzz(func(t *testing.T, high uint64, low uint16) {
		got, ok := new(ft8.Calls).Read(payloadOf(t, fmt.Sprintf("%016x%04x", high, low)))
		if ok == (got.Text == "") || !plain.MatchString(got.Text+got.From+got.Locator) {
			t.Errorf("it read %+v", got)
		}
	})
}

func receive(
	tb testing.TB, p *ft8.Protocol, config format.Config, samples []complex64, block int,
) (frames []format.Frame) {
	tb.Helper()
	receiver, err := p.NewReceiver(config)
	if err != nil {
		tb.Fatal(err)
	}
	for piece := range slices.Chunk(samples, block) {
		frames = append(frames, receiver.Process(piece)...)
	}
	return append(frames, receiver.Flush()...)
}

// found returns how many of WSJT-X's messages in a recording are decoded, of how many.
func found(t *testing.T, p *ft8.Protocol, name string) (got, listed int) {
	t.Helper()
	bare := func(text string) string { return regexp.MustCompile(`<.*?>| +a\d$`).ReplaceAllString(text, "") }
	samples, config := sattest.Read(t, "ft8/"+name+".wav")
	frames := receive(t, p, config, samples, 4096)
	for _, line := range lines(t, name+".txt") {
		listed++
		want := bare(strings.TrimSpace(line[24:]))
		i := slices.IndexFunc(frames, func(f format.Frame) bool { return bare(f.Text) == want })
		if i < 0 {
			t.Logf("%s: missed %s", name, strings.TrimSpace(line))
			continue
		}
		got, frames = got+1, slices.Delete(frames, i, i+1)
	}
	for _, f := range frames {
		t.Logf("%s: also %.0f dB, %.1f s, %.0f Hz: %s", name, f.CN0dB-34, f.StartSeconds-0.5, f.FreqHz, f.Text)
	}
	return got, listed
}

func TestWSJTXsOwnFT4Decodes(t *testing.T) {
	if got, listed := found(t, ft8.FT4, "ft4_sim"); got != listed {
		t.Errorf("%d of %d", got, listed)
	}
}

func TestLongRealRecordings(t *testing.T) {
	for p, names := range map[*ft8.Protocol]string{
		ft8.FT4: "ft4_real",
		ft8.FT8: "191111_110130 191111_110615 websdr_test1 websdr_test7 websdr_test11 20m_busy_01 20m_busy_21 210703_133430",
	} {
		var got, listed int
		for name := range strings.FieldsSeq(names) {
			some, of := found(t, p, name)
			got, listed = got+some, listed+of
		}
		if t.Logf("%d of %d", got, listed); 100*got < 95*listed {
			t.Error("that is too few")
		}
	}
}

const rateHz = 8000

// scene returns audio with signals side by side in white noise, at a ratio to the noise in 2500 Hz. They start at
// any time within two seconds of one that is chosen.
func scene(p *ft8.Protocol, random *rand.Rand, signals int, snrDB, seconds float64) ([]complex64, []format.Frame) {
	audio := noise(random, seconds+2+100*p.SymbolSeconds+0.3)
	var sent []format.Frame
	for len(sent) < signals {
		payload := satgen.FT8Payload(random)
		f := format.Frame{
			Data: payload[:], StartSeconds: seconds + 2*random.Float64(),
			FreqHz: 300 + 2600*float64(len(sent))/float64(signals) + 20*random.Float64(),
		}
		wave := p.Signal(p.Tones(payload), rateHz)
		dsp.NewMixer(rateHz, f.FreqHz).Mix(wave, wave)
		amplitude := float32(math.Sqrt(2 * dsp.FromDB(snrDB) * 2500 / (rateHz / 2)))
		for i, v := range wave {
			audio[int(f.StartSeconds*rateHz)+i] += complex(amplitude*real(v), 0)
		}
		sent = append(sent, f)
	}
	return audio, sent
}

func noise(random *rand.Rand, seconds float64) []complex64 {
	audio := make([]complex64, int(seconds*rateHz))
	for i := range audio {
		audio[i] = complex(float32(random.NormFloat64()), 0)
	}
	return audio
}

var audio = format.Config{SampleRateHz: rateHz, Real: true}

func TestSignalsAreFoundAtAnyTimeHoweverTheInputIsCut(t *testing.T) {
	const snrDB = -10
	for name, p := range protocols {
		samples, sent := scene(p, rand.New(rand.NewPCG(1, 2)), 4, snrDB, 3.7)
		samples[100] = complex(float32(math.NaN()), 0)
		frames := receive(t, p, audio, samples, len(samples))
		if len(frames) != len(sent) || !reflect.DeepEqual(frames, receive(t, p, audio, samples, 333)) {
			t.Fatalf("%s: %d frames, or they depend on the blocks", name, len(frames))
		}
		for _, want := range sent {
			if !slices.ContainsFunc(frames, func(f format.Frame) bool {
				return slices.Equal(f.Data, want.Data) && math.Abs(f.FreqHz-want.FreqHz) < 0.5 &&
					math.Abs(f.StartSeconds-want.StartSeconds) < 0.06 && math.Abs(f.CN0dB-34-snrDB) < 1
			}) {
				t.Errorf("%s: %+v is not among %+v", name, want, frames)
			}
		}
	}
}

// WSJT-X's deepest setting gets half at the first level of each.
func TestLongSensitivity(t *testing.T) {
	for name, levels := range map[string][]float64{"ft8": {-21.1, -22, -23}, "ft4": {-17.8, -18.5, -19.5}} {
		for i, snrDB := range levels {
			random := rand.New(rand.NewPCG(3, 4))
			var right, wrong, all int
			for range *slots {
				samples, sent := scene(protocols[name], random, 20, snrDB, 0)
				all += len(sent)
				for _, f := range receive(t, protocols[name], audio, samples, 4096) {
					if slices.ContainsFunc(sent, func(s format.Frame) bool { return slices.Equal(s.Data, f.Data) }) {
						right++
					} else {
						wrong++
					}
				}
			}
			t.Logf("%s at %g dB: %d of %d, and %d wrong", name, snrDB, right, all, wrong)
			if i == 0 && 2*right < all || wrong > 0 {
				t.Error("that is too few")
			}
		}
	}
}

func TestLongNoiseGivesNoMessage(t *testing.T) {
	for name, p := range protocols {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			receiver, _ := p.NewReceiver(audio)
			random := rand.New(rand.NewPCG(5, 6))
			for range *noiseSeconds {
				for _, f := range receiver.Process(noise(random, 1)) {
					t.Errorf("noise says %q", f.Text)
				}
			}
		})
	}
}

func BenchmarkABusySlot(b *testing.B) {
	samples, config := sattest.Read(b, "ft8/20m_busy_21.wav")
	for b.Loop() {
		receive(b, ft8.FT8, config, samples, 4096)
	}
}

func TestAChannelOfIQHasItsDialUnderItsCentre(t *testing.T) {
	const centreHz, fromDialHz = -2000, 2900
	payload := satgen.FT8Payload(rand.New(rand.NewPCG(1, 2)))
	wave := ft8.FT4.Signal(ft8.FT4.Tones(payload), rateHz)
	dsp.NewMixer(rateHz, centreHz-1500+fromDialHz).Mix(wave, wave)
	frames := receive(t, ft8.FT4, format.Config{SampleRateHz: rateHz, CentreHz: centreHz, SearchHz: 1000}, wave, 4096)
	if len(frames) != 1 || math.Abs(frames[0].FreqHz-(centreHz-1500+fromDialHz)) > 0.5 {
		t.Errorf("got %+v", frames)
	}
}

// BenchmarkWaiting gives the cost of ten seconds of noise.
func BenchmarkWaiting(b *testing.B) {
	samples := noise(rand.New(rand.NewPCG(1, 2)), 10)
	for name, p := range protocols {
		b.Run(name, func(b *testing.B) {
			receiver, _ := p.NewReceiver(audio)
			for b.Loop() {
				receiver.Process(samples)
			}
		})
	}
}

func TestACrowdedSlotIsDecodedWithinSecondsOfItsEnd(t *testing.T) {
	samples, sent := scene(ft8.FT8, rand.New(rand.NewPCG(1, 2)), 20, -10, 0)
	receiver, _ := ft8.FT8.NewReceiver(audio)
	samples = append(samples, noise(rand.New(rand.NewPCG(3, 4)), 6)...)[:20*rateHz]
	if frames := receiver.Process(samples); len(frames) != len(sent) {
		t.Errorf("%d of %d have come by 5 s after the slot", len(frames), len(sent))
	}
}
