package apsk_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/qomodem/qomodem/apsk"
)

func Example() {
	const rateHz = 8000
	modulator, err := apsk.NewModulator(rateHz)
	if err != nil {
		log.Fatal(err)
	}
	samples, err := modulator.AppendFrame(nil, apsk.Frame{
		Mode: apsk.DefaultMode(), Last: true, Payload: []byte("CQ QO-100"),
	})
	if err != nil {
		log.Fatal(err)
	}
	samples = modulator.Finish(samples)

	// The receiver is told neither the mode nor the frequency.
	receiver, err := apsk.NewReceiver(apsk.ReceiverConfig{SampleRateHz: rateHz})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range append(receiver.Process(samples), receiver.Flush()...) {
		if r.Decoded {
			fmt.Printf("%s: %s\n", r.Mode.Name(), bytes.TrimRight(r.Payload, "\x00"))
		}
	}
	// Output: 32apsk: CQ QO-100
}
