package dslwp

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/link/kiss"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

const dataBytes = fec.TurboBytes - headerBytes

func readRecording(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(testkit.Recording(t, "dslwp/"+name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestRealSoftSymbols(t *testing.T) {
	decoder := newCodewordDecoder(quarterRate)
	for _, station := range []string{"dwingeloo", "wakayama", "shahe", "harbin"} {
		name := "real_soft_r4_" + station
		var soft [2][7152]float32
		if _, err := binary.Decode(readRecording(t, name+".f32"), binary.LittleEndian, &soft); err != nil {
			t.Fatal(err)
		}
		for i, want := range sattest.HexLines(t, "dslwp/"+name+".frames") {
			// The symbols have about unit amplitude; the same weight serves all stations.
			if got, _ := decoder.decode(soft[i][:]); !bytes.Equal(got, want) {
				t.Errorf("%s: frame %d is %x", station, i, got)
			}
		}
	}
}

func TestRealPicture(t *testing.T) {
	var file []byte
	for n, data := range sattest.HexLines(t, "dslwp/img_220.frames") {
		part := contents{}.read(data).Picture
		if _, ok := ssdvPacket(data); !ok || part.Name != "dslwp-b-220" || part.Number != n || len(part.Packet) != 256 {
			t.Fatalf("packet %d: CRC %t, %+v", n, ok, part)
		}
		corrected, ok := fec.CCSDS.DecodeSoft(part.Packet[1:], make([]float32, len(part.Packet)-1), 0)
		if !ok || corrected != 0 {
			t.Errorf("packet %d has wrong parity", n)
		}
		file = append(file, part.Packet[6:224]...)
	}
	if !bytes.Equal(file, readRecording(t, "img_220.ssdv")) {
		t.Error("the packets differ from the archive's")
	}
}

func TestFalseFramesAreRejected(t *testing.T) {
	for header, want := range map[uint16]bool{
		0x1930: true, 0x0934: true,
		0x1932: false, // a picture with a wrong CRC
		0x1936: false, 0x5930: false, 0x1940: false,
	} {
		frame := append(binary.BigEndian.AppendUint16(nil, header), make([]byte, fec.TurboBytes-2)...)
		var llrs []float32
		for _, bit := range satgen.DSLWPBits(halfRate.marker, halfRate.code, frame)[64:] {
			llrs = append(llrs, 5*sign(bit))
		}
		if got, _ := newCodewordDecoder(halfRate).decode(llrs); (got != nil) != want {
			t.Errorf("header %04x: accepted is %t", header, !want)
		}
	}
}

func spacePacket(apid uint16, protocol byte, payload []byte) []byte {
	packet := append(binary.BigEndian.AppendUint16(nil, apid), 0xC0, 0)
	return slices.Concat(binary.BigEndian.AppendUint16(packet, uint16(len(payload))), []byte{protocol}, payload)
}

// streamFrames packs packets into frames of channel 0.
func streamFrames(packets [][]byte, count byte) (frames [][]byte) {
	var data []byte
	for _, packet := range packets {
		data = kiss.Append(data, packet[0], packet[1:])
	}
	data = append(data, bytes.Repeat([]byte{0xC0}, dataBytes-len(data)%dataBytes)...)
	for field := range slices.Chunk(data, dataBytes) {
		frames = append(frames, append([]byte{0x19, 0x30, 0, count, 0}, field...))
		count++
	}
	return frames
}

func TestHousekeeping(t *testing.T) {
	payload := make([]byte, 72)
	copy(payload[8:], []byte{10, 50, 100, 75, 0xFB})
	copy(payload[44:], []byte{0, 1, 0, 0})
	copy(payload[60:], "\x00\x00\x03\xE8N0CALL\x1b\x00")
	packets := [][]byte{spacePacket(0x0F, 0, make([]byte, 72)), spacePacket(0x0F, 0, payload)}
	want := []format.Field{
		{Name: "radio1_rx_current", Value: 32, Unit: "mA"},
		{Name: "radio1_rx_voltage", Value: 8, Unit: "V"},
		{Name: "radio1_tx_current", Value: 320, Unit: "mA"},
		{Name: "radio1_tx_voltage", Value: 12, Unit: "V"},
		{Name: "radio1_pa_temperature", Value: -5, Unit: "°C"},
		{Name: "radio1_clock", Value: 65536, Unit: "s"},
		{Name: "radio1_run_time", Value: 4, Unit: "s"},
		{Name: "radio1_text", Text: "N0CALL\uFFFD"},
	}
	if got := (contents{}).read(streamFrames(packets, 0)[0]).Fields[5:]; !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestPacketsSurviveFraming(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		var sent, got [][]byte
		payloads := rapid.SliceOfN(rapid.SampledFrom([]byte{0xC0, 0xDB, 0xDC, 0xDD, 1}), 0, 300)
		for _, payload := range rapid.SliceOfN(payloads, 1, 20).Draw(t, "payloads") {
			sent = append(sent, spacePacket(0xAC, 0, payload))
		}
		reader := contents{}
		for _, frame := range streamFrames(sent, rapid.Byte().Draw(t, "count")) {
			got = append(got, reader.read(frame).Packets...)
		}
		if !reflect.DeepEqual(got, sent) {
			t.Fatalf("got %x", got)
		}
	})
}

func TestSkippedCountDropsThePacketInProgress(t *testing.T) {
	sent := [][]byte{spacePacket(1, 0, make([]byte, 300)), spacePacket(2, 0, []byte{1})}
	frames, reader := streamFrames(sent, 0), contents{}
	frames[1][3]++
	got := slices.Concat(reader.read(frames[0]).Packets, reader.read(frames[1]).Packets)
	if !reflect.DeepEqual(got, sent[1:]) {
		t.Errorf("got %x", got)
	}
}

func FuzzContents(f *testing.F) {
	f.Add(streamFrames([][]byte{spacePacket(0x0E, 0, make([]byte, 72)), spacePacket(0x0E, 4, make([]byte, 40))}, 0)[0])
	f.Fuzz(func(t *testing.T, input []byte) {
		reader := contents{}
		for data := range slices.Chunk(input, fec.TurboBytes) {
			if len(data) < fec.TurboBytes || !sourceOf(data).known() {
				continue
			}
			seen := map[string]bool{}
			for _, field := range reader.read(data).Fields {
				if seen[field.Name] || math.IsNaN(field.Value) || math.IsInf(field.Value, 0) {
					t.Fatalf("a repeated or endless field: %+v", field)
				}
				seen[field.Name] = true
			}
		}
	})
}

// FuzzCodeword lays the input over a good codeword: the result is that frame or none.
func FuzzCodeword(f *testing.F) {
	f.Add([]byte{0x80, 0x7F, 0, 3})
	frame := streamFrames(nil, 0)[0]
	bits, decoder := satgen.DSLWPBits(halfRate.marker, halfRate.code, frame)[64:], newCodewordDecoder(halfRate)
	f.Fuzz(func(t *testing.T, input []byte) {
		llrs := make([]float32, len(bits))
		for i, bit := range bits {
			llrs[i] = 4 * sign(bit)
			if i < len(input) {
				llrs[i] = float32(int8(input[i])) / 8
			}
		}
		if got, _ := decoder.decode(llrs); got != nil && !bytes.Equal(got, frame) {
			t.Fatalf("a wrong frame: %x", got)
		}
	})
}
