package pluto

import (
	"fmt"
	"math"
	"time"
)

const (
	// Known faults in the pace are by whole factors, so paceTolerance can leave room for a busy computer.
	paceTolerance = 0.2
	// The pace is timed over at least minPaceBlocks, and in doubt up to maxPaceBlocks or maxPaceTime.
	minPaceBlocks, maxPaceBlocks = 5, 60
	maxPaceTime                  = 2 * time.Second
)

// provePace times zeros through a dark transmitter, since no setting tells what the FPGA does.
// At the wrong pace a signal would have the wrong width and place.
func provePace(address string, k clock) error {
	size := blockSamples(float64(k), transmitBlock)
	stream, err := dialStream(address, transmitter.device, size, transmitBlocks)
	if err != nil {
		return err
	}
	defer stream.abort()
	zeros := make([]byte, size*sampleBytes)
	pace, err := timePace(func() (ranDry bool, err error) {
		if err := stream.writeBlock(zeros); err != nil {
			return false, err
		}
		return stream.takeLoss(transmitter)
	})
	if err != nil {
		return err
	}
	if pace != 1 {
		return fmt.Errorf("the transmitter takes about %.2g MS/s when set to %.4g MS/s, so the signal would go out "+
			"in the wrong place: restart the Pluto, or try another rate or firmware",
			pace*float64(k)/1e6, float64(k)/1e6)
	}
	return stream.command("CLOSE %s", transmitter.device)
}

// timePace sends blocks, and returns how many times too fast they are taken, or 1 if the pace is right.
func timePace(send func() (ranDry bool, err error)) (float64, error) {
	// Only with its queue full does the Pluto set the pace.
	for range transmitBlocks + 1 {
		if _, err := send(); err != nil {
			return 0, err
		}
	}
	start, pace, starved := time.Now(), 0.0, false
	for n := 1; n <= maxPaceBlocks && time.Since(start) < maxPaceTime; n++ {
		ranDry, err := send()
		if err != nil {
			return 0, err
		}
		starved = starved || ranDry
		pace = float64(n) * transmitBlock.Seconds() / time.Since(start).Seconds()
		if n >= minPaceBlocks && !starved && math.Abs(pace-1) <= paceTolerance {
			return 1, nil
		}
	}
	// Then it was the computer or the link that was slow, which a burst reports as underruns.
	if starved && pace <= 1+paceTolerance {
		return 1, nil
	}
	return pace, nil
}
