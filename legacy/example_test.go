package legacy_test

import (
	"fmt"
	"log"
	"os"

	"github.com/qomodem/qomodem/legacy"
	"github.com/qomodem/qomodem/legacy/format"
)

func Example() {
	// A second of simulated I/Q, as signed bytes at 4000 S/s.
	raw, err := os.ReadFile("testdata/ax25-4ksps.cs8")
	if err != nil {
		log.Fatal(err)
	}
	samples := make([]complex64, len(raw)/2)
	for i := range samples {
		samples[i] = complex(float32(int8(raw[2*i])), float32(int8(raw[2*i+1])))
	}

	mode, _ := legacy.ModeByName("bpsk1200-ax25")
	receiver, err := mode.NewReceiver(format.Config{SampleRateHz: 4000})
	if err != nil {
		log.Fatal(err)
	}
	for _, frame := range append(receiver.Process(samples), receiver.Flush()...) {
		fmt.Printf("%d bytes at %.0f Hz: %s %s\n", len(frame.Data), frame.FreqHz, frame.Fields[0].Name, frame.Fields[0])
	}
	// Output: 100 bytes at 450 Hz: source N0CALL
}
