package hsmodem

import (
	"crypto/sha256"
	"encoding/hex"
	"math"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/vec"
)

// The values are those of HSModem's own encoder.
func TestCheckValues(t *testing.T) {
	if crc := checksum([]byte("123456789")); crc != 0x6f91 {
		t.Errorf("the CRC is %04x", crc)
	}
	frame := []byte{0x23, 0x55}
	for i := range FrameBytes - 2 {
		frame = append(frame, byte(i))
	}
	air := onAir(frame)
	sum, text := sha256.Sum256(air), hex.EncodeToString(air)
	if !strings.HasPrefix(text, "53e1a6a1badf1290fd08536c") || hex.EncodeToString(sum[:8]) != "3ed4e88250a3893a" {
		t.Errorf("on the air it is %s", text)
	}
	var labels []byte
	for _, y := range apsk8.appendSymbols(nil, air[:6]) {
		labels = append(labels, '0'+byte(apsk8.nearest(y)))
	}
	if string(labels) != "2476064650335337" {
		t.Errorf("as 8APSK it begins %s", labels)
	}
}

// If our signal is HSModem's, tone and all, taking it from a recording leaves only the noise.
func TestOurSignalIsHSModems(t *testing.T) {
	for name, mode := range map[string]*Mode{"1200_bpsk": hs1200, "4410_qpsk": hs4410, "7200_8apsk": hs7200} {
		audio, config := readRecording(t, "hsmodem/"+name+".wav")
		heard := receive(t, config, audio)[2:5]
		ours := modulate(t, mode, 8*testRateHz, [][]byte{heard[0].Frame, heard[1].Frame, heard[2].Frame})
		first := int(heard[1].StartSeconds * testRateHz)
		span := audio[first : first+int(mode.FrameSeconds()*testRateHz)]
		data, tone := make([]complex64, len(span)), make([]complex64, len(span))
		for i := range span {
			startSeconds := heard[1].StartSeconds - mode.FrameSeconds() - pulseHalfSpan/mode.SymbolRateHz
			at := 8*float64(first+i) - 8*testRateHz*startSeconds
			whole, part := math.Modf(at)
			sample := dsp.Scale(ours[int(whole)], float32(1-part)) + dsp.Scale(ours[int(whole)+1], float32(part))
			data[i] = dsp.Mul(sample, dsp.Phasor(2*math.Pi*1500*float64(i)/testRateHz))
			tone[i] = dsp.Phasor(2 * math.Pi * 100 * float64(i) / testRateHz)
		}
		// The two tones' phases are unrelated, so each is taken out by itself.
		ourTone, theirTone := project(data, tone), project(span, tone)
		for i := range data {
			data[i] -= dsp.Mul(ourTone, tone[i])
		}
		gain := project(span, data)
		var left float64
		for i, v := range span {
			e := float64(real(v) - 2*real(dsp.Mul(gain, data[i])+dsp.Mul(theirTone, tone[i])))
			left += e * e / float64(len(span))
		}
		cn0dB := dsp.DB(2 * float64(dsp.Power(gain)) * testRateHz / 2 / left)
		toneErrorDB := dsp.DB(float64(dsp.Power(dsp.Mul(gain, ourTone)) / dsp.Power(theirTone)))
		want := map[bool]float64{true: 50, false: 55}[mode == hs1200]
		if math.Abs(cn0dB-want) > 0.4 || math.Abs(toneErrorDB) > 1 {
			t.Errorf("%s: what is left is at %.2f dB-Hz, not %v, and our tone is %+.1f dB off",
				name, cn0dB, want, toneErrorDB)
		}
	}
}

func project(x, onto []complex64) complex64 {
	return dsp.Scale(vec.DotConj(x, onto), 1/real(vec.DotConj(onto, onto)))
}
