package framing

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/qomodem/qomodem/internal/demod/hdlc"
	"github.com/qomodem/qomodem/legacy/format"
)

const cspHeaderBytes, cspCRCBytes = 4, 4

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// describeCSP returns a packet of the CubeSat Space Protocol with the summary and fields of its header. Nothing in
// a packet tells the header's version or byte order, so it is read in the usual way: version 1, big-endian.
func describeCSP(data []byte) format.Frame {
	if len(data) < cspHeaderBytes {
		return format.Frame{Data: data, Summary: "no CSP header"}
	}
	header := binary.BigEndian.Uint32(data)
	priority, source, destination := header>>30, header>>25&0x1F, header>>20&0x1F
	destinationPort, sourcePort := header>>14&0x3F, header>>8&0x3F
	frame := format.Frame{
		Data:    data,
		Summary: fmt.Sprintf("CSP %d:%d>%d:%d", source, sourcePort, destination, destinationPort),
		Fields: []format.Field{
			{Name: "csp_priority", Value: float64(priority)},
			{Name: "csp_source", Value: float64(source)},
			{Name: "csp_destination", Value: float64(destination)},
			{Name: "csp_source_port", Value: float64(sourcePort)},
			{Name: "csp_destination_port", Value: float64(destinationPort)},
		},
	}
	var flags []string
	for i, name := range []string{"fragment", "HMAC", "XTEA", "RDP", "CRC"} {
		if header&(0x10>>i) != 0 {
			flags = append(flags, name)
		}
	}
	if flags != nil {
		frame.Fields = append(frame.Fields, format.Field{Name: "csp_flags", Text: strings.Join(flags, ",")})
	}
	crc := cspCRC(data)
	if crc == "" {
		crc = "none"
	} else {
		frame.Summary += ", good CRC-32C"
	}
	frame.Fields = append(frame.Fields, format.Field{Name: "csp_crc", Text: crc})
	return frame
}

// cspCRC says in which way a packet ends with its CRC-32C, or is "" if it does not. The header's flag does not
// tell. Random bytes match in one of the ways once in 2^30.
func cspCRC(data []byte) string {
	end := len(data) - cspCRCBytes
	if end < cspHeaderBytes {
		return ""
	}
	for start, covered := range [...]string{"header and data", "data"} {
		// The CRC of nothing is 0, which any padding would match.
		if start *= cspHeaderBytes; start < end {
			switch crc32.Checksum(data[start:end], castagnoli) {
			case binary.BigEndian.Uint32(data[end:]):
				return "over " + covered
			case binary.LittleEndian.Uint32(data[end:]):
				return "over " + covered + ", little-endian"
			}
		}
	}
	return ""
}

// describeAX25 returns a frame with the summary and fields of the AX.25 header in it, if it has one. That stands
// at its start, or in some of Geoscan's beacons after five bytes.
func describeAX25(data []byte) format.Frame {
	const geoscanPrefixBytes = 5
	inner := data
	if !hdlc.Plausible(data) && len(data) > geoscanPrefixBytes && hdlc.Plausible(data[geoscanPrefixBytes:]) {
		inner = data[geoscanPrefixBytes:]
	}
	frame, _ := hdlc.Describe(inner)
	frame.Data = data
	return frame
}
