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
}
