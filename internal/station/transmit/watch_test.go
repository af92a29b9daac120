package transmit

import (
	"context"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/ptt"
)

// lateContext ends as soon as a function is attached to it, and starts that function
// only later. Every context has this gap, though it is seldom wide enough to meet.
type lateContext struct{ done chan struct{} }

func (lateContext) Deadline() (time.Time, bool) { return time.Time{}, false }
func (lateContext) Value(any) any               { return nil }
func (c lateContext) Done() <-chan struct{}     { return c.done }

func (c lateContext) Err() error {
	select {
	case <-c.done:
		return context.Canceled
	default:
		return nil
	}
}

func (c lateContext) AfterFunc(f func()) func() bool {
	close(c.done)
	return time.AfterFunc(50*time.Millisecond, f).Stop
}

type discardNoter struct {
	radio.Sink
	discarded bool
}

func (d *discardNoter) Discard() { d.discarded = true }

func TestStopSilencesTheSinkEvenIfUnkeyingComesFirst(t *testing.T) {
	none, err := ptt.Open("none", time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	sink := &discardNoter{}
	(&Transmitter{ptt: none, sdrGuard: none}).watch(lateContext{make(chan struct{})}, sink, func(error) {}, nil)
	if !sink.discarded {
		t.Error("the sink was left playing")
	}
}
