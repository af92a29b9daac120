package transmit

import (
	"testing"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

func TestKGSTVsCallSignGoesFirstAndInTimeBetweenItsLongestFrames(t *testing.T) {
	r := &rig{}
	transmitter, setup := r.prepare(t.Context(), slowSink{r}, "mode=kg-stv-coded")
	longest := kgstv.Frame{Command: kgstv.Block, Form: kgstv.Form{Coded: true}, Bits: 4088, Data: noise(511)}
	namedSeconds := -float64(protocol.IdentifySeconds)
	hooks := Hooks{Sent: func(frame modem.Frame, seconds float64) {
		if f, _ := kgstv.Parse(frame.Payload); f.Command == kgstv.Call && string(f.Data) == "N0CALL" {
			namedSeconds = seconds
		} else if unnamed := seconds + frame.Seconds() - namedSeconds; unnamed > protocol.IdentifySeconds {
			t.Errorf("at %.1f s, the air has been %.1f s without the call sign", seconds, unnamed)
		}
	}}
	burst := make(Burst, 45)
	for i := range burst {
		burst[i] = modem.Frame{Mode: setup.FixedMode(), Kind: modem.KindKGSTV, Payload: longest.Bytes()}
	}
	if err := transmitter.Send(t.Context(), setup, hooks, burst); err != nil || namedSeconds < 200 {
		t.Errorf("last named at %.1f s: %v", namedSeconds, err)
	}
}
