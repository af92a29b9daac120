package watch

import (
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// refusalTime is how long a dial that the station has failed to take is left alone.
	refusalTime = 30 * time.Second
	// lateTime is allowed for what a receiver still held at the end of a pass, and latePictureTime for a picture
	// that is yet to be saved.
	lateTime, latePictureTime = 2 * time.Second, time.Minute
	// keptRecords of passes that are over still take what comes later than that.
	keptRecords = 2 * mostChannels
)

// follow carries out the plan.
func (w *Watch) follow() {
	w.lookAtInput()
	for i, c := range w.held {
		w.held[i].drawing = w.recordOf(c.Pass).drawing(w.now)
	}
	next := w.planner.choose(w.now, w.held)
	if !w.input.Listening || w.input.Stalled {
		// Nothing is begun without an input, or each pass would leave an empty folder.
		next = slices.DeleteFunc(slices.Clone(w.held), func(c choice) bool { return !c.due(w.now) })
	}
	isNew := func(c choice) bool {
		return !slices.ContainsFunc(w.held, func(h choice) bool { return h.Pass == c.Pass })
	}
	if len(next) == len(w.held) && !slices.ContainsFunc(next, isNew) {
		w.held = next
		return
	}
	err := w.track(next)
	if err == nil || errors.Is(err, api.ErrClosed) {
		return
	}
	for _, c := range next {
		if !isNew(c) {
			continue
		}
		if _, told := w.refused[c.dialsHz[0]]; !told {
			w.tell(event.Problemf("%s cannot be received: %v.", c.Name, err))
		}
		for _, hz := range c.dialsHz {
			w.refused[hz] = w.now
		}
	}
}

func (w *Watch) lookAtInput() {
	format := w.input.Receive.Format
	next := view{rateHz: format.RateHz}
	if !tunable(w.input.Settings) {
		next.centreHz = format.TunedHz
	}
	for _, hz := range slices.Sorted(maps.Keys(w.refused)) {
		if w.now.Sub(w.refused[hz]).Abs() < refusalTime {
			next.refusedHz = append(next.refusedHz, hz)
		}
	}
	if before := w.planner.view; next.rateHz != before.rateHz || next.centreHz != before.centreHz ||
		!slices.Equal(next.refusedHz, before.refusedHz) {
		w.planner.view, w.coming = next, nil
	}
}

// track tells the station what to listen to, and begins and ends the records to suit.
func (w *Watch) track(next []choice) error {
	var command api.Track
	for _, c := range next {
		for _, hz := range c.dialsHz {
			command.Targets = append(command.Targets, api.Target{Satellite: c.Name, DownlinkHz: hz, Pass: c.Pass})
		}
	}
	if pace := w.input.Pace; w.config.Pacer.holds(w.input.Receive.Format) {
		// The reader must go on, for the station cannot be tuned within a block. It then stops before the next.
		w.setPace(api.Paused)
		defer w.setPace(pace)
	}
	reply, err := w.do(command)
	if err != nil {
		return err
	}
	w.input, w.held, w.coming = w.station.Status(), next, nil
	// If the clock jumps to another pass of the same satellite, the channel stays and its record changes.
	kept, ids := map[*record][]int{}, reply.Channels
	for _, c := range next {
		own := ids[:len(c.dialsHz)]
		kept[w.listen(c, own)], ids = own, ids[len(own):]
	}
	for _, r := range w.records {
		r.keep(kept[r], w.now)
	}
	return nil
}

func (w *Watch) listen(c choice, ids []int) *record {
	r := w.recordOf(c.Pass)
	if r == nil {
		r = w.store.begin(c.candidate, w.now, w.input)
		w.records = append(w.records, r)
	}
	began := r.Finished || len(r.ids) == 0
	for i, hz := range c.dialsHz {
		delete(w.refused, hz)
		r.listen(c.candidate, ids[i], hz, w.input.Receive, w.config.Settings.Watch.SaveIQ)
	}
	if began {
		w.past = slices.DeleteFunc(slices.Clone(w.past), func(s Summary) bool { return s.Dir == r.Dir })
		r.save(w.now)
		w.announce(r)
	}
	return r
}

// do serves the station's reader meanwhile, which the command may be waiting for.
func (w *Watch) do(command api.Command) (reply api.Reply, err error) {
	done := make(chan time.Time)
	go func() {
		defer close(done)
		reply, err = w.station.Do(command)
	}()
	w.serveReaders(done)
	return reply, err
}

func (w *Watch) serveReaders(until <-chan time.Time) {
	for {
		w.releaseReader()
		select {
		case w.reader = <-w.readers:
		case <-until:
			return
		}
	}
}

func (w *Watch) releaseReader() {
	if w.reader != nil {
		close(w.reader)
		w.reader = nil
	}
}

// setPace returns once the reader would see it, which is not until the station has come to its next call.
func (w *Watch) setPace(pace api.Pace) {
	_, _ = w.station.Do(api.SetPace{Pace: pace}) // It fails only once the station is closed.
	w.input = w.station.Status()
}

// recordOf returns nil unless a pass is being received, or lately was.
func (w *Watch) recordOf(pass orbit.Pass) *record {
	if i := slices.IndexFunc(w.records, func(r *record) bool { return r.pass.is(pass) }); i >= 0 {
		return w.records[i]
	}
	return nil
}

// recordOn returns the pass that has a channel, or else the last that had it.
func (w *Watch) recordOn(channel int) *record {
	if i := slices.IndexFunc(w.records, func(r *record) bool { return r.has(channel) }); i >= 0 {
		return w.records[i]
	}
	for _, r := range slices.Backward(w.records) {
		if slices.Contains(r.ids, channel) {
			return r
		}
	}
	return nil
}

func (w *Watch) open(l letter) {
	switch e := l.event.(type) {
	case nil:
		if l.notice != nil {
			w.tell(*l.notice)
		} else if r := w.recordOn(l.block.Channel); r != nil {
			r.takeSamples(l.block, l.samples, w.input.Receive.Timeline)
		}
		return
	case event.Frame:
		if w.latest = w.recordOn(e.Channel); w.latest != nil {
			w.latest.takeFrame(e, w.now)
		}
	case event.File:
		if r := w.recordOn(e.Channel); r != nil {
			r.takeFile(e)
		}
	case event.Picture:
		if w.latest != nil {
			w.latest.takeGrowing(e.Path)
		}
	case event.End:
		w.endAll()
	}
	if w.config.OnEvent != nil {
		w.config.OnEvent(l.event)
	}
}

// tend keeps the summaries up to date, and completes the records of passes that are over.
func (w *Watch) tend() {
	for _, r := range w.records {
		switch {
		case r.Finished && r.changed:
			r.complete()
			w.remember(r)
		case r.Finished:
		case len(r.channels) > 0:
			r.saveIfDue(w.now)
		case r.settled(w.now):
			w.end(r)
		}
	}
	if i := slices.IndexFunc(w.records, func(r *record) bool { return r.Finished }); i >= 0 && len(w.records) > keptRecords {
		w.records = slices.Delete(w.records, i, i+1)
	}
	if evicted := w.store.takeEvicted(); len(evicted) > 0 {
		w.forget(evicted)
	}
}

func (w *Watch) endAll() {
	w.ended, w.held = true, nil
	for _, r := range w.records {
		r.keep(nil, w.now)
		if !r.Finished {
			w.end(r)
		}
	}
	w.tend()
}

func (w *Watch) end(r *record) {
	r.complete()
	w.planner.luck.learn(r.Summary)
	w.remember(r)
	w.coming = nil
	w.announce(r)
}

func (w *Watch) announce(r *record) {
	if w.config.OnPass != nil {
		w.config.OnPass(Change{Summary: r.snapshot(), At: w.now, Ended: r.Finished})
	}
}

// remember never changes a list that a Status has.
func (w *Watch) remember(r *record) {
	past := slices.Clone(w.past)
	if i := slices.IndexFunc(past, func(s Summary) bool { return s.Dir == r.Dir }); i >= 0 {
		past[i] = r.snapshot()
	} else {
		past = slices.Insert(past, 0, r.snapshot())
	}
	w.past = past[:min(len(past), mostPast)]
}

// forget takes the summaries of passes that have lost files to the cap. One that is gone has only its Dir.
func (w *Watch) forget(evicted []Summary) {
	past := slices.Clone(w.past)
	for _, s := range evicted {
		w.records = slices.DeleteFunc(w.records, func(r *record) bool { return r.Finished && r.Dir == s.Dir })
		if i := slices.IndexFunc(past, func(p Summary) bool { return p.Dir == s.Dir }); i >= 0 {
			past[i] = s
		}
	}
	w.past = slices.DeleteFunc(past, func(s Summary) bool { return s.Name == "" })
}
