package loopback

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
)

const (
	// Below silentDB nothing is plugged in; below quietDB, hum and the card's own
	// noise begin to matter.
	silentDB, quietDB = -75, -35
	// clippedShare is more than the signal's own rare peaks can reach.
	clippedShare = 2e-4
	// cleanMERdB costs under 0.2 dB on the air.
	cleanMERdB = 30
	// Sound cards are usually within usualPPM, and the receiver takes maxPPM.
	usualPPM, maxPPM = 5, 200
)

// Passed reports whether every frame came back.
func (r Result) Passed() bool { return r.Sent > 0 && r.Received == r.Sent }

// Verdict says in plain words how the test went, and what to do about it.
func (r Result) Verdict() []string {
	lines := []string{fmt.Sprintf("Failed: %d of %d frames came back.", r.Received, r.Sent)}
	if r.Passed() {
		lines[0] = fmt.Sprintf("Passed: all %d frames came back.", r.Sent)
	}
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	r.judgeLevel(add)
	if r.Overruns > 0 {
		add("The input lost samples %d times: the computer is too busy.", r.Overruns)
	}
	if r.Heard == 0 {
		return lines
	}
	if ppm := math.Abs(r.ClockPPM); ppm > maxPPM {
		add("Clock offset %+.0f ppm, past the %d that the receiver is made for: check both sample rates.", r.ClockPPM,
			maxPPM)
	} else if ppm > usualPPM {
		add("Clock offset %+.0f ppm between output and input, which does no harm.", r.ClockPPM)
	}
	if r.Mirrored {
		add("The spectrum is mirrored (lower sideband, or I and Q swapped), which does no harm.")
	}
	return lines
}

func (r Result) judgeLevel(add func(string, ...any)) {
	switch {
	case r.Heard == 0 && r.PeakDB < silentDB:
		add("No signal: the input is silent. Check the cable, the choice of devices, and that neither is muted.")
	case r.Clipped > clippedShare:
		add("Clipping: %.2g %% of the samples are at full scale. Turn the output or the input down.", 100*r.Clipped)
	case r.Heard == 0:
		add("No signal: the input peaks at %.0f dB of full scale, but that is not the test. Check the cable and the "+
			"choice of devices.", r.PeakDB)
	case r.PeakDB < quietDB:
		add("Too quiet: the input peaks at %.0f dB of full scale. Turn it up, to about -10.", r.PeakDB)
	case r.MERdB < r.Mode.ThresholdCN0dB-dsp.DB(r.Mode.SymbolRateHz) || r.MERdB < float64(r.cleanMERdB()) && r.Passed():
		add("MER is %.1f dB; a cable should give over %d. Look for noise, clipping further up, or an audio effect "+
			"such as noise suppression.",
			r.MERdB, r.cleanMERdB())
	case !r.Passed():
		add("The level is right, so samples are probably being dropped. Close other programs, or try another " +
			"sample rate.")
	}
}

// Measurements returns the figures in one line.
func (r Result) Measurements() string {
	level := fmt.Sprintf("Peak level %.1f dB of full scale", r.PeakDB)
	if r.Heard == 0 {
		return level + "."
	}
	return fmt.Sprintf("%s, MER %.1f dB, clock offset %+.1f ppm, frequency offset %+.1f Hz.",
		level, r.MERdB, r.ClockPPM, r.OffsetHz)
}

// cleanMERdB is what a cable should give. KG-STV's own filter leaves it only 27 dB.
func (r Result) cleanMERdB() int {
	if r.Mode.Carries == modem.KindKGSTV {
		return 24
	}
	return cleanMERdB
}
