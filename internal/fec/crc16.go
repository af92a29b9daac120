package fec

// CRC16X25 returns the frame check sequence of HDLC and AX.25: the polynomial
// x^16 + x^12 + x^5 + 1 over bytes taken least significant bit first, starting
// from all ones and inverted at the end. It is sent low byte first.
func CRC16X25(data []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range data {
		// Eight steps of the shift register at once.
		b ^= byte(crc)
		b ^= b << 4
		x := uint16(b)
		crc = crc>>8 ^ x<<8 ^ x<<3 ^ x>>4
	}
	return ^crc
}

// CRC16CCITT returns the check known as CRC-16/CCITT-FALSE, which CCSDS frames
// use: the same polynomial over bytes taken most significant bit first,
// starting from all ones and not inverted.
func CRC16CCITT(data []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range data {
		b ^= byte(crc >> 8)
		x := uint16(b ^ b>>4)
		crc = crc<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return crc
}
