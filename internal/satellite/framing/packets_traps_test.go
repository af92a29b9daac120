package framing

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

const sureRatio = 20

func sureBits(bits []byte) []complex64 {
	soft := make([]complex64, len(bits))
	for i, bit := range bits {
		soft[i] = complex(sureRatio*(2*float32(bit)-1), 0)
	}
	return soft
}

func sureHex(text string) []complex64 {
	data, _ := hex.DecodeString(text)
	return sureBits(fec.Unpack(data))
}

// findAs reads symbols by framings that are each a name and options, as the catalogue writes them.
func findAs(t *testing.T, soft []complex64, riskShare float64, forms ...string) []psk.Found {
	t.Helper()
	var framings []Framing
	for _, form := range forms {
		words := strings.Fields(form)
		f, err := Parse(words[0], words[1:]...)
		if err != nil {
			t.Fatal(err)
		}
		framings = append(framings, f)
	}
	deframer := NewDeframer(framings, riskShare)
	return append(deframer.Push(soft), deframer.Flush()...)
}

func TestChipCheckValuesWithOneWeakError(t *testing.T) {
	for _, c := range []struct{ form, sent, want string }{
		{"cc11xx sync=930b51de", "930b51def6d02fa9d9b00513d243428f", "123456789"},
		{"cc11xx sync=352e352e crc=x25", "352e352ef6d02fa9d9b00513d2432d3e", "123456789"},
		{"cc11xx sync=d391d391 scrambler=none", "d391d3910931323334353637383990b6", "123456789"},
		{"endurosat", "aa7e09313233343536373839f5f4", "\t123456789"},
	} {
		// The error falls on each symbol in turn: of the preamble, the sync word, the length, the data and the CRC.
		for at := range 32 + 4*len(c.sent) {
			soft := sureHex("aaaaaaaa" + c.sent)
			soft[at] /= -sureRatio
			if found := findAs(t, soft, 0.8, c.form); len(found) != 1 || string(found[0].Data) != c.want {
				t.Fatalf("%s, symbol %d: %+v", c.form, at, found)
			}
			repaired := at >= len(soft)-8*12
			if found := findAs(t, soft, 0, c.form); repaired != (found == nil) {
				t.Fatalf("%s, symbol %d, with no share of the risk: %+v", c.form, at, found)
			}
		}
	}
}

func TestChipsNeedTheirOptions(t *testing.T) {
	for _, words := range [][]string{{"geoscan"}, {"geoscan", "size=256"}, {"cc11xx", "crc=x25"}} {
		if _, err := Parse(words[0], words[1:]...); err == nil || !strings.Contains(err.Error(), "needs the option") {
			t.Errorf("%v: %v", words, err)
		}
	}
}

func TestAShortSyncWordNeedsItsPreamble(t *testing.T) {
	if found := findAs(t, sureHex("c3961e78aa7e09313233343536373839f5f4"), 1, "endurosat"); found != nil {
		t.Errorf("found %+v", found)
	}
}

func TestIdlingAfterASyncWordIsNoPacket(t *testing.T) {
	for form, sync := range map[string]string{
		"geoscan size=64": "930b51de", "geoscan size=72": "930b51de", "cc11xx sync=930b51de": "930b51de",
		"cc11xx sync=352e352e crc=x25": "352e352e", "cc11xx sync=d391d391 scrambler=none": "d391d391",
		"endurosat": "aa7e", "fossasat": "55551212", "lucky7": "2dd4",
		"mobitex": "576571064f", "mobitex-nx": "0ef03e0e95", "mobitex-nx callsign=none": "0ef03e0e95",
	} {
		for _, idle := range []string{"00", "ff", "aa", "55", "cc", ""} {
			if found := findAs(t, sureHex("aaaaaaaa"+sync+strings.Repeat(idle, 1000)), 1, form); found != nil {
				t.Errorf("%s, then %q: %+v", form, idle, found)
			}
		}
	}
}

func withCRCTI(data []byte) []byte { return binary.BigEndian.AppendUint16(data, fec.CRC16TI(data)) }

func geoscanSymbols(data []byte) []complex64 {
	packet := withCRCTI(bytes.Clone(data))
	for i := range packet {
		packet[i] ^= pn9TI[i]
	}
	return sureHex("aaaaaaaaaaaa930b51de" + hex.EncodeToString(packet))
}

func TestPacketsThatShareASyncWordAreToldApart(t *testing.T) {
	forms := []string{"cc11xx sync=930b51de", "geoscan size=64", "geoscan size=72"}
	for what, data := range map[string][]byte{
		"a short packet padded with zeros": append(withCRCTI(bytes.Repeat([]byte{0xF1}, 40)), make([]byte, 30)...),
		"a first byte like a length":       bytes.Repeat([]byte{71}, 72),
	} {
		found := findAs(t, geoscanSymbols(data), 1, forms...)
		if len(found) != 1 || !bytes.Equal(found[0].Data, data) {
			t.Errorf("%s: %+v", what, found)
		}
	}
	// These bytes are whitened to the AX100 header 3ef046.
	ax100 := append([]byte{0x3E ^ 0xFF, 0xF0 ^ 0xE1, 0x46 ^ 0x1D}, bytes.Repeat([]byte{7}, 69)...)
	if found := findAs(t, geoscanSymbols(ax100), 1, forms...); found != nil {
		t.Errorf("an AX100 frame that passes the CRC: %+v", found)
	}
}

func TestGeoscanShowsItsAX25Header(t *testing.T) {
	header, _ := hex.DecodeString("0100260420" + "848a82869e9c60a4a66460a6406003f0" + "01")
	for _, start := range []int{0, 5} {
		data := append(bytes.Clone(header[start:]), make([]byte, 64)...)[:64]
		found := findAs(t, geoscanSymbols(data), 1, "geoscan size=64")
		if len(found) != 1 || found[0].Summary != "RS20S>BEACON" || !bytes.Equal(found[0].Data, data) {
			t.Errorf("found %+v", found)
		}
	}
}

// nxHeader is where the control bytes begin in a generated frame of Mobitex-NX, and nxBlocks where its blocks do.
const nxHeader, nxBlocks = 816, 816 + mobitexControlSymbols + callSignSymbols

func nanoffA() ([]complex64, []byte) {
	levels, sent := satgen.Forms("mobitex-nx")[0].Burst(rand.New(rand.NewPCG(1, 2)), 1)
	return sureBits(levels), sent[0]
}

func TestMobitexMarksItsBadBlocks(t *testing.T) {
	soft, sent := nanoffA()
	clear(soft[nxBlocks:][:blockSymbols])
	clear(soft[nxBlocks+9*blockSymbols:][:blockSymbols])
	found := findAs(t, soft, 1, "mobitex-nx")
	if len(found) != 1 || found[0].Flaws != 2 || len(found[0].Data) != len(sent) ||
		!bytes.HasSuffix(found[0].Data, []byte{0xAA, 1, 2, 0, 0, 0xBB}) {
		t.Errorf("found %+v", found)
	}
	soft, _ = nanoffA()
	if found := findAs(t, soft[:nxBlocks], 1, "mobitex-nx"); found != nil {
		t.Errorf("with no block: %+v", found)
	}
}

func TestMobitexTriesRunnersUp(t *testing.T) {
	soft, sent := nanoffA()
	// The byte 01 has the parity 5, so these three symbols lead to another word.
	for _, k := range []int{7, 9, 11} {
		soft[nxBlocks+k*blockWords] /= -sureRatio
	}
	found := findAs(t, soft, 0.2, "mobitex-nx")
	if len(found) != 1 || !bytes.Equal(found[0].Data, sent) || !found[0].Repaired {
		t.Errorf("found %+v", found)
	}
	if found := findAs(t, soft, 0, "mobitex-nx"); len(found) != 1 || found[0].Flaws != 1 {
		t.Errorf("with no share of the risk: %+v", found)
	}
}

func TestMobitexMendsOrDoubtsItsControlBytes(t *testing.T) {
	soft, sent := nanoffA()
	soft[nxHeader+6], soft[nxHeader+7] = soft[nxHeader+6]/-4, soft[nxHeader+7]/-4
	if found := findAs(t, soft, 1, "mobitex-nx"); len(found) != 1 || !bytes.Equal(found[0].Data, sent) {
		t.Errorf("with two weak errors: %+v", found)
	}
	clear(soft[nxHeader:][:mobitexControlSymbols])
	if found := findAs(t, soft, 1, "mobitex-nx"); found != nil {
		t.Errorf("with none to read: %+v", found)
	}
}

func TestMobitexKeepsCallSignsApart(t *testing.T) {
	const a, b, unlisted = "mobitex-nx callsign=DP0NFA", "mobitex-nx callsign=DP0NFB", "mobitex-nx"
	soft, sent := nanoffA()
	call := soft[nxBlocks-callSignSymbols : nxBlocks]
	if found := findAs(t, soft, 1, b); found != nil {
		t.Errorf("as its sister: %+v", found)
	}
	call[3], call[20] = -call[3], -call[20]
	if found := findAs(t, soft, 1, unlisted, b, a); len(found) != 1 || !bytes.Equal(found[0].Data, sent) {
		t.Errorf("with two sure errors: %+v", found)
	}
	soft, _ = nanoffA()
	for i, bit := range fec.Unpack(binary.BigEndian.AppendUint64(nil, callSignWord("DP0NFA")^callSignWord("DP0NFB"))) {
		soft[nxBlocks-callSignSymbols+i] *= complex(float32(1-bit), 0)
	}
	found := findAs(t, soft, 1, a, b, unlisted)
	if len(found) != 1 || found[0].Flaws != 1 || !strings.HasSuffix(found[0].Summary, "call sign damaged") {
		t.Errorf("with nothing to tell the sisters apart: %+v", found)
	}
}

func TestCSPHeaderAndCRC(t *testing.T) {
	const header, text = "8292a500", "313233343536373839"
	for packet, crc := range map[string]string{
		text + "e3069283": "over header and data", header + text + "e3069283": "over data",
		header + text + "839206e3": "over data, little-endian", header + text: "none", header + "00000000": "none",
	} {
		data, _ := hex.DecodeString(packet)
		if fields := describeCSP(data).Fields; fields[len(fields)-1].Text != crc {
			t.Errorf("%s: %+v", packet, fields)
		}
	}
	frame := describeCSP([]byte{0x82, 0x92, 0xA5, 0x03})
	if frame.Summary != "CSP 1:37>9:10" || frame.Fields[0].Value != 2 || frame.Fields[5].Text != "RDP,CRC" {
		t.Errorf("the header is %+v", frame)
	}
}

func FuzzDescribeInnerHeaders(f *testing.F) {
	f.Add(slices.Concat(make([]byte, 5), satgen.AX25Frame(nil, 16)))
	f.Fuzz(func(t *testing.T, data []byte) {
		if !bytes.Equal(describeCSP(data).Data, data) || !bytes.Equal(describeAX25(data).Data, data) {
			t.Error("the data changed")
		}
	})
}
