package fec

import "testing"

func TestCRC16CheckValues(t *testing.T) {
	check := []byte("123456789")
	if got := CRC16X25(check); got != 0x906E {
		t.Errorf("CRC16X25 = %#x", got)
	}
	if got := CRC16CCITT(check); got != 0x29B1 {
		t.Errorf("CRC16CCITT = %#x", got)
	}
	if got := CRC16XMODEM(check); got != 0x31C3 {
		t.Errorf("CRC16XMODEM = %#x", got)
	}
	if got := CRC16Semtech(check); got != 0x1A33 {
		t.Errorf("CRC16Semtech = %#x", got)
	}
	if got := CRC16TI(check); got != 0xAEE7 {
		t.Errorf("CRC16TI = %#x", got)
	}
}
