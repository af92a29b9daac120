package fec

import "math/bits"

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
func CRC16CCITT(data []byte) uint16 { return ccitt(0xFFFF, data) }

func ccitt(crc uint16, data []byte) uint16 {
	for _, b := range data {
		b ^= byte(crc >> 8)
		x := uint16(b ^ b>>4)
		crc = crc<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return crc
}

// CRC16XMODEM is CRC16CCITT starting from zero. Any run of zeros passes it.
func CRC16XMODEM(data []byte) uint16 { return ccitt(0, data) }

// CRC16Semtech returns the check of Semtech's SX12xx radios: CRC16CCITT starting from 0x1D0F, and inverted.
func CRC16Semtech(data []byte) uint16 { return ^ccitt(0x1D0F, data) }

// CRC16TI returns the check of Texas Instruments' CC11xx radios: the polynomial x^16 + x^15 + x^2 + 1 over bytes
// taken most significant bit first, starting from all ones.
func CRC16TI(data []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, b := range data {
		x := crc>>8 ^ uint16(b)
		crc = crc<<8 ^ x<<2 ^ x<<1 ^ uint16(bits.OnesCount16(x)&1)*0x8003
	}
	return crc
}
