package dslwp

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	// packetHeaderBytes covers a CCSDS Space Packet's header and the protocol number.
	packetHeaderBytes = 7

	apidRadio0, apidRadio1, apidSpacecraft = 0x0E, 0x0F, 0xAC
)

// wholePacket checks the length field, as a packet has no checksum.
func wholePacket(packet []byte) bool {
	return len(packet) >= packetHeaderBytes && len(packet) == packetHeaderBytes+int(binary.BigEndian.Uint16(packet[4:]))
}

// readPacket names a whole packet, and returns the values that are known in it.
func readPacket(packet []byte) (kind string, fields []format.Field) {
	apid, protocol, payload := binary.BigEndian.Uint16(packet)&0x7FF, packet[6], packet[packetHeaderBytes:]
	radio := apid == apidRadio0 || apid == apidRadio1
	prefix := fmt.Sprintf("radio%d_", apid&1)
	switch {
	case radio && protocol == 0 && len(payload) == 72:
		return "radio housekeeping", housekeeping(prefix, payload)
	case radio && protocol == 1 && len(payload) == 9:
		return "camera settings", nil
	case radio && protocol == 4 && len(payload) == 40:
		for i, name := range []string{"turbo_rate_code", "precoder", "preamble_length", "trailer_length"} {
			fields = append(fields, format.Field{Name: prefix + name, Value: float64(payload[3+i])})
		}
		return "radio settings", fields
	case apid == apidSpacecraft && protocol == 0 && len(payload) == 193:
		return "spacecraft housekeeping", nil
	}
	return fmt.Sprintf("packet of APID %d", apid), nil
}

func housekeeping(prefix string, payload []byte) []format.Field {
	fields := []format.Field{
		{Name: prefix + "rx_current", Value: float64(payload[8]) * 32 / 10, Unit: "mA"},
		{Name: prefix + "rx_voltage", Value: float64(payload[9]) * 16 / 100, Unit: "V"},
		{Name: prefix + "tx_current", Value: float64(payload[10]) * 32 / 10, Unit: "mA"},
		{Name: prefix + "tx_voltage", Value: float64(payload[11]) * 16 / 100, Unit: "V"},
		{Name: prefix + "pa_temperature", Value: float64(int8(payload[12])), Unit: "°C"},
		{Name: prefix + "clock", Value: float64(binary.BigEndian.Uint32(payload[44:])), Unit: "s"},
		{Name: prefix + "run_time", Value: float64(binary.BigEndian.Uint32(payload[60:])) / 250, Unit: "s"},
	}
	if text := strings.Trim(string(payload[64:]), "\x00 "); text != "" {
		fields = append(fields, format.Field{Name: prefix + "text", Text: safetext.Line(text)})
	}
	return fields
}
