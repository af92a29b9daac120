package satgen

import (
	"encoding/hex"
	"testing"

	"github.com/qomodem/qomodem/internal/fec"
)

// The values are those that gr-satellites accepts, or that were read from real signals.
func TestPacketCheckValues(t *testing.T) {
	text := []byte("123456789")
	packet := func(p chipPacket) []byte {
		packet, _ := p.encode(text)
		return packet
	}
	header := func(m mobitexFrame, c0, c1 byte) []byte {
		bits, _ := m.encode(c0, c1, nil)
		return fec.Pack(bits)
	}
	counting, _ := hex.DecodeString("000102030405060708090a0b0c0d0e0f1011")
	for _, c := range []struct {
		name string
		got  []byte
		want string
	}{
		{"PN9-TI", whitenTI[:8], "ffe11d9aed853324"},
		{"PN9-SX", whitenSX[:8], "ff87b859b7a1cc24"},
		{"PN9-Si", whitenSX[1:9], "87b859b7a1cc2457"},
		{"Mobitex's sequence", fec.Pack(nineStageSequence(64, 5)), "ff83df1732094ed1"},
		{"TI", crcTI.protect(text)[9:], "aee7"},
		{"FALSE", crcFalse.protect(text)[9:], "29b1"},
		{"XMODEM", crcXMODEM.protect(text)[9:], "31c3"},
		{"SX", crcSX.protect(text)[9:], "1a33"},
		{"X.25", crcX25.protect(text)[9:], "906e"},
		{"Light-1", packet(light1Packet), "f6d02fa9d9b00513d243428f"},
		{"AALTO-1", packet(aalto1Packet), "f6d02fa9d9b00513d2432d3e"},
		{"BINAR", packet(binarPacket), "0931323334353637383990b6"},
		{"EnduroSat", packet(endurosatPacket), "09313233343536373839f5f4"},
		{"D-STAR ONE", header(mobitexFrame{}, 0x71, 0x06), "71064f"},
		{"TECHNOSAT", header(mobitexFrame{callSign: "DP0TBA"}, 0x3E, 0x0E), "3e0e95445030544241e42f"},
		{"a block's CRC", crcX25.protect(counting)[18:], "8745"},
		{"a block", fec.Pack(mobitexBlocks(counting)), "ff83ff1733094ed1e7c18a6ec62537f773044d195a76f2bae0266b293776"},
	} {
		if got := hex.EncodeToString(c.got); got != c.want {
			t.Errorf("%s is %s, not %s", c.name, got, c.want)
		}
	}
}
