package cli

import (
	"fmt"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
)

func registerJSON(cmd *cobra.Command, asJSON *bool) {
	cmd.Flags().BoolVar(asJSON, "json", false, "print one JSON object a line")
}

// countFrames returns "1 frame", "2 frames" and so on.
func countFrames(n int) string {
	if n == 1 {
		return "1 frame"
	}
	return fmt.Sprintf("%d frames", n)
}

const (
	progressSteps    = 1000
	progressInterval = 100 * time.Millisecond
)

// progress is a bar on standard error. Unless that is a terminal, it shows
// nothing. Errors in drawing it are of no consequence, and are dropped.
type progress struct {
	bar   *progressbar.ProgressBar
	drawn time.Time
}

// newProgress returns a bar, or a spinner if the job's length is not known.
func (a *app) newProgress(lengthKnown bool) *progress {
	if !isTerminal(a.stderr) {
		return &progress{}
	}
	steps := -1
	if lengthKnown {
		steps = progressSteps
	}
	return &progress{bar: progressbar.NewOptions(steps,
		progressbar.OptionSetWriter(a.stderr),
		progressbar.OptionSetWidth(20),
		progressbar.OptionSetPredictTime(false),
		// No timer of its own, which would draw into the middle of a result.
		progressbar.OptionSetSpinnerChangeInterval(0),
	)}
}

// show draws the share that is done, from 0 to 1, beside a label.
func (p *progress) show(done float64, label string) {
	if p.bar == nil || time.Since(p.drawn) < progressInterval {
		return
	}
	p.drawn = time.Now()
	p.bar.Describe(label)
	// A full bar would end itself, and stay on the screen.
	_ = p.bar.Set(min(int(done*progressSteps), progressSteps-1))
}

// clear frees the line for other output, until the next show.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
