package simulated

import (
	"cmp"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

func TestAPromptSinkRunsNoFurtherAheadThanItIsTold(t *testing.T) {
	const rateHz, block = 8000, 80
	const usual, short = 250 * time.Millisecond, 120 * time.Millisecond
	for queue, want := range map[time.Duration]time.Duration{0: usual, short: short} {
		synctest.Test(t, func(t *testing.T) {
			r, err := New(channel.QO100(rateHz, 1, 50, 1), 1)
			out, sinkErr := r.OpenSink()
			if err := cmp.Or(err, sinkErr); err != nil {
				t.Fatal(err)
			}
			out.(radio.Prompt).SetQueue(queue)
			taken := make(chan struct{}, rateHz)
			go func() {
				for out.Write(make([]complex64, block)) == nil {
					taken <- struct{}{}
				}
			}()
			synctest.Wait()
			if got := time.Duration(len(taken)*block) * time.Second / rateHz; got != want {
				t.Errorf("told %v, it took %v", queue, got)
			}
			_ = out.Close() // That ends the writer.
		})
	}
}
