package web

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
)

// receiver is the head of the page. Of the settings it has only the call sign: the source's name may be a path
// or an address.
type receiver struct {
	Call  text `json:"call"`
	State text `json:"state"`
	Tone  tone `json:"tone"`
	Clock text `json:"clock"`
	// Facts each have a name, a value and a remark.
	Facts []row `json:"facts"`
}

func receiverOf(status api.Status, mainIdle bool) receiver {
	rx := status.Receive
	r := receiver{Call: text(status.Settings.Call)}
	r.State, r.Tone = stateOf(status)
	if now := rx.Timeline.At(rx.Seconds); !now.IsZero() {
		r.Clock = text(now.UTC().Format("2 Jan 15:04:05 UTC"))
	}
	if rx.Format.RateHz > 0 {
		r.Facts = append(inputFacts(rx), signalFacts(status, mainIdle)...)
	}
	if status.CanTransmit {
		state := cmp.Or(report.When(status.OnAir, "On air"), "Off")
		r.Facts = append(r.Facts, rowOf(toneIf(status.OnAir, bad), "Transmitter", state,
			joined(status.Mode, fmt.Sprintf("%d frames sent", status.FramesSent))))
	}
	if c := status.Connection; c != nil {
		r.Facts = append(r.Facts, rowOf(plain, "Connection", c.Peer, c.String()))
	}
	return r
}

func stateOf(status api.Status) (text, tone) {
	switch rx := status.Receive; {
	case status.Stuck:
		return "Still keyed", bad
	case status.OnAir:
		return "On air", bad
	case status.Listening && !status.Stalled:
		return "Listening", good
	case rx.TotalSeconds > 0:
		return "The recording has ended", plain
	case status.Settings.Receive.Name == "" && rx.Format.RateHz == 0:
		return "Not listening", plain
	}
	return "Waiting for the input", bad
}

func inputFacts(rx receive.Status) []row {
	seconds := func(s float64) string { return span(time.Duration(s * float64(time.Second))) }
	kind := cmp.Or(report.When(rx.Format.Real, "audio"), "I/Q")
	input := rowOf(plain, "Input", fmt.Sprintf("%.6g kS/s", rx.Format.RateHz/1e3), joined(
		report.When(rx.Format.Simulated, "simulated ")+kind,
		seconds(rx.Seconds)+report.When(rx.TotalSeconds > 0, " of "+seconds(rx.TotalSeconds))))
	clips := rx.Level.Clipped > 0
	peak := cmp.Or(report.When(clips, "Clipping"), report.When(rx.Level.PeakDB <= receive.SilenceDB, "Silent"),
		level(rx.Level.PeakDB)+" dBFS")
	return []row{input, rowOf(toneIf(clips || rx.Overruns > 0, bad), "Peak level", peak,
		fmt.Sprintf("overruns: %d", rx.Overruns))}
}

func signalFacts(status api.Status, mainIdle bool) (facts []row) {
	rx := status.Receive
	if b := rx.Beacon; b != nil && b.Locked {
		facts = append(facts, rowOf(plain, "Beacon", fmt.Sprintf("%.1f dB-Hz", b.BeaconCN0dB),
			fmt.Sprintf("locked · LNB %+.1f kHz", b.ErrorHz/1e3)))
	} else if b != nil {
		facts = append(facts, rowOf(bad, "Beacon", "Not found", "searching"))
	}
	if band := rx.Scan; band != nil {
		facts = append(facts, rowOf(toneIf(band.Shed > 0, bad), "Decoding", strconv.Itoa(len(band.Signals)),
			joined("signals at once", report.When(band.Shed > 0, fmt.Sprintf("%d left out", band.Shed)),
				report.When(band.ShortOfMemory, "short of memory"))))
	}
	for _, c := range tunedChannels(status, mainIdle) {
		state := cmp.Or(report.When(c.Signal.State == modem.Carrier, "Something heard"), "Searching")
		mode := ""
		if c.Locked() {
			state, mode = fmt.Sprintf("%.1f dB-Hz", c.Signal.CN0dB), c.Signal.Mode.Name
		}
		name := cmp.Or(report.When(c.DialHz != 0, place(0, c.DialHz)), "Channel")
		facts = append(facts, rowOf(toneIf(c.Locked(), good), name, state,
			joined(c.From, mode, fmt.Sprintf("%d good, %d lost", c.Frames.Good(), c.Frames.Lost()))))
	}
	return facts
}

// tunedChannels leaves out the main one where that decodes nothing.
func tunedChannels(status api.Status, mainIdle bool) []receive.Channel {
	if mainIdle {
		return status.Receive.Others
	}
	return append([]receive.Channel{status.Receive.Channel}, status.Receive.Others...)
}
