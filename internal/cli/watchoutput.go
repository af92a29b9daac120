package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/watch"
)

// passChangeRecord is a pass's summary as the listening starts or ends.
type passChangeRecord struct {
	Event string    `json:"event"`
	UTC   time.Time `json:"utc"`
	Path  string    `json:"path"`
	watch.Summary
}

// watchOutput prints what a watch and its station tell, each on its own goroutine.
type watchOutput struct {
	app    *app
	asJSON bool
	// ended is closed at the end of the input, or when standard output fails.
	ended chan struct{}
	end   sync.Once

	mu       sync.Mutex
	err      error
	lostData bool
	passes   int
	// said is the latest line of the outlook, and skipped has those on passes that are up and left out.
	said    string
	skipped []string
}

func (o *watchOutput) locked(do func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
	do()
}

// stop must be called with the lock.
func (o *watchOutput) stop(err error) {
	o.err = cmp.Or(o.err, err)
	o.end.Do(func() { close(o.ended) })
}

// fromStation takes only the notices. The watch passes on the rest, in their place among the passes.
func (o *watchOutput) fromStation(e event.Event) {
	if n, ok := e.(event.Notice); ok {
		o.notice(n)
	}
}

func (o *watchOutput) notice(n event.Notice) {
	o.locked(func() {
		o.lostData = o.lostData || n.Failure
		o.app.logNotice(n)
	})
}

func (o *watchOutput) event(e event.Event) {
	if end, ok := e.(event.End); ok {
		o.locked(func() { o.stop(end.Err) })
	} else if !report.Quiet(e) {
		o.print(report.Describe(e), func() error { return report.WriteEvent(o.app.stdout, e) })
	}
}

func (o *watchOutput) pass(c watch.Change) {
	record := passChangeRecord{"pass_start", c.At.UTC().Round(time.Second), c.Dir, c.Summary}
	var mhz []string
	for _, hz := range c.DownlinksHz {
		mhz = append(mhz, catalogue.MHz(hz))
	}
	line := fmt.Sprintf("Listening to %s on %s MHz. It reaches %.0f°, and sets at %s.",
		c.Name, strings.Join(mhz, ", "), c.MaxElevationDeg, c.Set.Format(time.TimeOnly))
	if c.Ended {
		record.Event = "pass_end"
		line = fmt.Sprintf("%s gave %s and %d picture%s: %s",
			c.Name, countFrames(c.Frames), len(c.Pictures), report.When(len(c.Pictures) != 1, "s"), c.Dir)
		o.locked(func() { o.passes++ })
	}
	o.print(record.UTC.Format(time.DateTime)+" UTC  "+safetext.Line(line),
		func() error { return report.WriteJSON(o.app.stdout, record) })
}

func (o *watchOutput) print(line string, writeJSON func() error) {
	o.locked(func() {
		var err error
		if o.asJSON {
			err = writeJSON()
		} else if line != "" {
			_, err = fmt.Fprintln(o.app.stdout, line)
		}
		if err != nil {
			o.stop(err)
		}
	})
}

// follow returns when the watch is to stop.
func (o *watchOutput) follow(ctx context.Context, w *watch.Watch, live bool) {
	ticker := time.NewTicker(progressInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-o.ended:
			return
		case <-ticker.C:
			o.locked(func() { o.outlook(w.Status(), live) })
		}
	}
}

// outlook says why a pass that is up is left out, and between passes which is next. It says each thing once.
func (o *watchOutput) outlook(status watch.Status, live bool) {
	var skipped []string
	var next *watch.Planned
	for _, p := range status.Coming {
		if p.Skipped == "" {
			next = cmp.Or(next, &p)
		} else if !p.Rise.After(status.Now) {
			if skipped = append(skipped, p.Name); !slices.Contains(o.skipped, p.Name) {
				o.app.logNotice(event.Notef("This pass of %s is left out: %s.", p.Name, p.Skipped))
			}
		}
	}
	o.skipped = skipped
	line := "There is no pass to receive in the next 24 hours."
	if next != nil {
		line = fmt.Sprintf("Next is %s at %s UTC, reaching %.0f°.", next.Name, next.Rise.Format("15:04"), next.MaxElevationDeg)
	}
	if live && status.Coming != nil && line != o.said && (next == nil || !next.Receiving && next.Rise.After(status.Now)) {
		o.said = line
		o.app.logNotice(event.Notef("%s", line))
	}
}

// finish is called once nothing more can come.
func (o *watchOutput) finish() error {
	if o.passes == 0 {
		o.app.logf("No pass was received.")
	}
	if o.lostData {
		return cmp.Or(o.err, errUnsaved)
	}
	return o.err
}
