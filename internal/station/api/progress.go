package api

import (
	"fmt"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// A download that is not heard is first called stalled, and then no longer shown. Its journal
// stays, so a repeat brings it back where it was.
const (
	stalledAfter   = 10 * time.Second
	abandonedAfter = 2 * time.Minute
)

// Progress is a transfer as the operator is shown it.
type Progress struct {
	link.Transfer
	// Left is the air time until it is finished, if no frame is lost and the mode stays.
	Left time.Duration
	// Stalled marks a download that has not been heard lately.
	Stalled bool
}

// Outlook says when the transfer will end.
func (p Progress) Outlook() string {
	if p.Stalled {
		return "stalled"
	}
	return Spoken(p.Left) + " left"
}

// Spoken writes an air time to the second, and never as none.
func Spoken(length time.Duration) string {
	switch seconds := max(int(length.Round(time.Second).Seconds()), 1); {
	case seconds < 60:
		return fmt.Sprintf("%d s", seconds)
	case seconds%60 == 0:
		return fmt.Sprintf("%d min", seconds/60)
	default:
		return fmt.Sprintf("%d min %d s", seconds/60, seconds%60)
	}
}

// Outgoing lists the files that are going out or waiting to. The time of each includes those before it.
func (s Status) Outgoing() (files []Progress) {
	mode, err := modem.ByName(s.Mode)
	if err != nil { // A station sends in no mode that is unknown.
		return nil
	}
	frames := 0
	for _, t := range s.Sending {
		frames += t.FramesLeft(mode.PayloadBytes)
		files = append(files, Progress{Transfer: t, Left: transmit.AirTime(mode, frames)})
	}
	return files
}

// Incoming lists the downloads that have not been abandoned, the latest heard first.
func (s Status) Incoming(now time.Time) (files []Progress) {
	for _, t := range s.Receiving {
		if silence := now.Sub(t.Heard.At); silence < abandonedAfter {
			left := time.Duration(t.FramesLeft(t.Heard.PayloadBytes)) * t.Heard.Length
			files = append(files, Progress{Transfer: t, Left: left, Stalled: silence >= stalledAfter})
		}
	}
	return files
}
