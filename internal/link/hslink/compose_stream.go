package hslink

import "fmt"

// Frame returns the stream frame of a spot, as the beacon sends it. Text that is too long is cut.
func (s Spot) Frame(counter int) Frame {
	f := Frame{Counter: counter, Place: Only, Type: TypeStream}
	head := fmt.Sprintf("%s~%.1f~%s", s.Spotter, s.FreqHz/1e3, s.Call)
	if s.CW {
		f.Payload[0] = byte(StreamCW)
		copy(f.Payload[1:PayloadBytes-1], fmt.Sprintf("%s~%d~%d~%s~%s", head, s.SNRdB, s.WPM, s.Comment, s.Time))
		return f
	}
	f.Payload[0], f.Payload[1] = byte(StreamDX), PayloadBytes-2
	copy(f.Payload[2:PayloadBytes-dxJunkBytes-1], fmt.Sprintf("%s~%s~%s~%s", head, s.Comment, s.Time, s.Locator))
	return f
}

// Frame returns the stream frame of a spectrum, which has no more levels than the beacon sends.
func (s Spectrum) Frame(counter int) Frame {
	f := Frame{Counter: counter, Place: Only, Type: TypeStream}
	f.Payload[0] = byte(StreamNarrowband)
	if s.Wideband {
		f.Payload[0] = byte(StreamWideband)
	}
	for i, level := range s.Levels {
		packed, bits := f.Payload[1+i*levelBits/8:], int(min(level, MaxLevel))<<(i*levelBits%8)
		packed[0] |= byte(bits)
		packed[1] |= byte(bits >> 8)
	}
	return f
}
