package framing_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/satellite/framing"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/format"
)

// uncodedCCSDS has one word of full length, for which the most other readings are words too.
var uncodedCCSDS = satgen.CCSDS{Size: 223, Depth: 1, Conv: "none"}

func strongly(levels ...[]byte) []complex64 {
	return codedSoft(codedRandom(1), slices.Concat(levels...), 15)
}

func telemetryLike(n int) []byte {
	data := codedBytes(codedRandom(2), n)
	for i := 0; i < n; i += 3 {
		data[i] = 0
	}
	return data
}

// zeroEnded returns data whose last parity byte is 0.
func zeroEnded(n int) []byte {
	for random := codedRandom(3); ; {
		if data := codedBytes(random, n); fec.CCSDS.Parity(data)[fec.RSParityBytes-1] == 0 {
			return data
		}
	}
}

func TestASyncWordBeforeNoDataIsNoFrame(t *testing.T) {
	data := codedBytes(codedRandom(1), 1115)
	for name, start := range map[string][]byte{
		"ax100-asm": satgen.AX100ASM(0x930b51de, true, data[:223])[:56],
		"u482c":     satgen.U482C(0x400, data[:223])[:56],
		"usp":       satgen.USP(data[:223])[:176],
		"ax100-rs":  satgen.AX100RS(data[:50])[:440],
		"rs":        uncodedCCSDS.Bits(nil, data[:223])[:32],
		"dsn":       satgen.CCSDS{Size: 223, Depth: 1, Conv: "dsn"}.Bits(nil, data[:223])[:64],
		"precoded":  satgen.CCSDS{Size: 223, Depth: 1, Conv: "ccsds", Differential: true}.Bits(nil, data[:223])[:64],
	} {
		const bits = 8 * 1275
		expectCoded(t, name+" and the end", listedCoded(), strongly(start))
		for what, rest := range map[string][]byte{
			"zeros": make([]byte, bits), "ones": bytes.Repeat([]byte{1}, bits),
			"a preamble": bytes.Repeat([]byte{0, 1}, bits/2), "threes": bytes.Repeat([]byte{0, 1, 1}, bits/3),
			"the sequence": fec.Randomiser(bits),
		} {
			expectCoded(t, name+" and "+what, listedCoded(), strongly(start, rest))
		}
	}
}

func TestAFullWordIsNotTakenForItsWhitenedTwin(t *testing.T) {
	plain := parseCoded(t, "ax100-asm", "scrambler=none")
	whitened := parseCoded(t, "ax100-asm")
	for what, data := range map[string][]byte{
		"telemetry": telemetryLike(223), "a CRC": satgen.RandomCSP(codedRandom(1), 223),
	} {
		for _, whiten := range []bool{true, false} {
			what, soft := fmt.Sprint(what, ", whitened ", whiten), strongly(satgen.AX100ASM(0x930b51de, whiten, data))
			expectCoded(t, what, listedCoded(), soft, data)
			other := map[bool][]framing.Framing{true: plain, false: whitened}[whiten]
			expectCoded(t, what+", by the other form", other, soft)
		}
	}
	// Nothing tells with random data, so the usual form has them, in whatever order the two are given.
	data := codedBytes(codedRandom(1), 223)
	expectCoded(t, "random", slices.Concat(plain, whitened), strongly(satgen.AX100ASM(0x930b51de, true, data)), data)

	levels := uncodedCCSDS.Bits(nil, telemetryLike(223))
	for i, bit := range fec.Randomiser(8 * 255) {
		levels[32+i] ^= bit
	}
	expectCoded(t, "CCSDS without whitening", parseCoded(t, "ccsds", uncodedCCSDS.Options()...), strongly(levels))
}

func TestAFullWordIsNotTakenRotatedOrInverted(t *testing.T) {
	framings, data := parseCoded(t, "ccsds", uncodedCCSDS.Options()...), codedBytes(codedRandom(1), 223)
	levels := uncodedCCSDS.Bits(nil, data)
	nearlySync := slices.Clone(levels[:32])
	for _, i := range []int{3, 14, 25} {
		nearlySync[i] ^= 1
	}
	expectCoded(t, "a poor sync word", framings, strongly(nearlySync, levels[32:]), data)
	expectCoded(t, "a false sync word just before", framings, strongly(nearlySync, make([]byte, 16), levels), data)
	expectCoded(t, "a false sync word just after", framings, strongly(nearlySync, levels[32+8*6:]))
	for i := 32 + 8*3; i < len(levels); i++ {
		levels[i] ^= 1
	}
	expectCoded(t, "a slip of the phase", framings, strongly(levels))
}

func TestAWordIsNotTakenForOneOfAnotherSize(t *testing.T) {
	short := satgen.CCSDS{Size: 114, Depth: 1, Conv: "none"}
	for _, data := range [][]byte{telemetryLike(114), make([]byte, 114)} {
		for _, size := range []int{100, 113, 115, 128, 136} {
			other := parseCoded(t, "ccsds", satgen.CCSDS{Size: size, Depth: 1, Conv: "none"}.Options()...)
			expectCoded(t, fmt.Sprint("size ", size), other, strongly(short.Bits(nil, data)))
		}
	}

	// The header is as near to one length as to the other.
	between := func(data []byte, otherLength int) []complex64 {
		levels := satgen.AX100ASM(0x930b51de, true, data)
		soft := strongly(levels, make([]byte, 64))
		for i, bit := range satgen.GolayHeader(otherLength) {
			if bit != levels[32+i] {
				soft[32+i] *= -0.1
			}
		}
		return soft
	}
	data := telemetryLike(60)
	expectCoded(t, "a header too long", listedCoded(), between(data, 60+32+3), data)
	expectCoded(t, "a header too short", listedCoded(), between(data, 60+32-3), data)
	expectCoded(t, "a header too short by a zero", listedCoded(), between(zeroEnded(60), 60+32-1))

	levels := satgen.U482C(0x700, zeroEnded(60))
	copy(levels[32:], satgen.GolayHeader(0x700|2*(60+32)))
	expectCoded(t, "a header surely too short by a zero", listedCoded(), strongly(levels))
}

func TestAX100RSMendsItsLength(t *testing.T) {
	const lowestLengthBit = 400 + 32 + 7
	for _, c := range []struct {
		what   string
		data   []byte
		bit    int
		factor complex64
	}{
		{"surely 8 too large", telemetryLike(64), 3, -1},
		{"surely 2 too large", telemetryLike(64), 1, -1},
		{"weakly 64 too small", telemetryLike(64), 6, -0.2},
		{"right, and ending in a zero", zeroEnded(64), 0, 1},
		{"surely too small by a zero", zeroEnded(64), 0, -1},
	} {
		soft := strongly(satgen.AX100RS(c.data, telemetryLike(10)))
		soft[lowestLengthBit-c.bit] *= c.factor
		expectCoded(t, c.what, listedCoded(), soft, c.data, telemetryLike(10))
	}
}

func TestU482CNeedsItsRSFlag(t *testing.T) {
	for _, flags := range []int{0x000, 0x100, 0x200, 0x300} {
		expectCoded(t, fmt.Sprintf("flags %x", flags), listedCoded(), strongly(satgen.U482C(flags, telemetryLike(60))))
	}
}

func TestAX100IgnoresItsFlags(t *testing.T) {
	data := telemetryLike(60)
	levels := satgen.AX100ASM(0x930b51de, true, data)
	copy(levels[32:], satgen.GolayHeader(0x700|(60+32)))
	expectCoded(t, "all flags", listedCoded(), strongly(levels), data)
}

func TestAFrameWithinAFrameIsData(t *testing.T) {
	data := slices.Concat([]byte("relay"), fec.Pack(satgen.AX100ASM(0x930b51de, false, telemetryLike(200)))[:20])
	expectCoded(t, "nested", listedCoded(), strongly(satgen.AX100ASM(0x930b51de, false, data)), data)
}

func TestCodesMakeUpForAFadeOrALostEnd(t *testing.T) {
	data := telemetryLike(100)
	soft := strongly(satgen.AX100ASM(0x930b51de, true, data))
	expectCoded(t, "24 bytes cut off", listedCoded(), soft[:len(soft)-8*24], data)
	clear(soft[200:][:8*24])
	expectCoded(t, "24 bytes faded", listedCoded(), soft, data)
}

func TestUSPDeliversOtherBlocksWhole(t *testing.T) {
	for _, header := range []string{"\x08\xfe\x10\x00", "\x08\xff\x2d\x00", "\x08\xff\x10\x01", "\x08\xff\x00\x00"} {
		block := append([]byte(header), telemetryLike(44)...)
		expectCoded(t, fmt.Sprintf("%x", header), listedCoded(), strongly(satgen.USP(block)), block)
	}
	block := append([]byte("\x08\xff\x2c\x00"), telemetryLike(44)...)
	expectCoded(t, "a full block", listedCoded(), strongly(satgen.USP(block)), block[4:])
}

func TestStreamsJoinOnlyFramesThatFollowEachOther(t *testing.T) {
	const rateHz, lost = 9600, ""
	for _, c := range []struct {
		stream string
		frames []string
		want   string
	}{
		{"kiss", []string{
			"end\xc0one\xdb", "\xdc\xc0\xc0two..", "...\xc0thr.", lost, "ur\xc0five\xc0",
		}, `["one\xc0" "two....." "five"]`},
		{"kiss-after-3", []string{"hdr\xc0abcd", "hdref\xc0\xc0\xc0"}, `["abcdef"]`},
		{"kiss-after-5", []string{
			"h\x00hhh\xc0ab", "h\x04hhh\xc0AB", "h\x02hhh\xc0x\xc0", "h\x01hhhcd\xc0", "h\x04hhhCD\xc0",
		}, `["abcd" "ABCD"]`},
	} {
		form := satgen.CCSDS{Size: 8, Depth: 1, Conv: "ccsds"}
		framings := parseCoded(t, "ccsds", append(form.Options(), "stream="+c.stream)...)
		var sent [][]byte
		for _, frame := range c.frames {
			sent = append(sent, append([]byte(frame), make([]byte, form.Size-len(frame))...))
		}
		streams := framing.NewStreams(framings, rateHz)
		var packets [][]byte
		// A frame of zeros is refused, and so is lost.
		for _, found := range codedFind(framings, strongly(form.Bits(nil, sent...))) {
			found.StartSeconds = float64(found.First) / rateHz
			frames := []format.Frame{found.Frame}
			streams.Join(frames)
			packets = append(packets, frames[0].Packets...)
		}
		if got := fmt.Sprintf("%q", packets); got != c.want {
			t.Errorf("%s gave %s", c.stream, got)
		}
	}
}

// A word that ends in a zero comes once in 256. Nothing but its length tells it from a shorter one, and it has no CRC.
func TestLongCodedLengthsAreNotWrongInNoise(t *testing.T) {
	data := zeroEnded(12)
	for _, c := range []struct {
		name   string
		levels []byte
		esN0dB float64
	}{
		{"ax100-rs", satgen.AX100RS(data)[350:], 3},
		{"ax100-asm", satgen.AX100ASM(0x930b51de, true, data), 2},
		{"u482c", satgen.U482C(0x700, data), -1.5},
	} {
		frames, random, good := max(*codedFrames, 500), codedRandom(1), 0
		d := framing.NewDeframer(parseCoded(t, c.name), 1)
		for range frames {
			for _, f := range d.Push(append(codedSoft(random, c.levels, c.esN0dB), make([]complex64, 2000)...)) {
				if good++; !bytes.Equal(f.Data, data) {
					t.Errorf("%s gave %x for %x", c.name, f.Data, data)
				}
			}
		}
		if t.Logf("%s: %d of %d", c.name, good, frames); good < frames/2 {
			t.Errorf("%s gave too few", c.name)
		}
	}
}
