package modem

import "testing"

func TestRefereeGivesAFrameOnceToTheBestClaim(t *testing.T) {
	wrong, right := &Mode{SymbolRateHz: 9600}, &Mode{SymbolRateHz: 9600}
	frame := func(mode *Mode, startSeconds, cn0dB float64) Reception {
		return Reception{
			Frame:   Frame{Mode: mode, Kind: KindTelemetry, Payload: []byte("same")},
			Decoded: true, StartSeconds: startSeconds, CN0dB: cn0dB,
		}
	}
	var f referee
	f.submit(frame(wrong, 1, 48), 1.1)
	if early := f.release(1.2, false); len(early) > 0 {
		t.Error("the first claim did not wait")
	}
	f.submit(frame(right, 1.001, 55), 1.3)
	f.submit(frame(right, 1.1, 55), 1.3) // The satellite repeats itself.
	if heard := f.release(3, false); len(heard) != 2 || heard[0].Mode != right || heard[1].Mode != right {
		t.Errorf("got %+v", heard)
	}
	f.submit(frame(wrong, 1, 60), 15)
	if late := f.release(15, true); len(late) > 0 {
		t.Error("a replay gave the frame again")
	}
}
