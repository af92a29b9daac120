// Package sim measures frame error rates by simulation. An Experiment says what
// to simulate; Sweep runs it over a range of signal levels on all cores.
package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"
)

// Experiment is a system whose frame error rate depends on one level.
type Experiment struct {
	// Name says what is simulated.
	Name string
	// Axis names the level and its unit.
	Axis string
	// TargetFER is the frame error rate at which the system is rated.
	TargetFER float64
	// DefaultLevels span the interesting part of the curve.
	DefaultLevels []float64
	// NewTrial is called once for each worker.
	NewTrial func() (Trial, error)
}

// Trial simulates one batch of at least one frame. It may keep buffers between
// calls, but its result must depend on its arguments alone.
type Trial func(levelDB float64, seed uint64) Counts

// Counts is the outcome of some frames.
type Counts struct {
	// Frames were sent.
	Frames int
	// Errors are the frames sent that did not arrive intact.
	Errors int
	// Wrong are the frames delivered as good that were not sent.
	Wrong int
}

// Point is the outcome at one level.
type Point struct {
	LevelDB float64
	Counts
}

// Options control a sweep.
type Options struct {
	// Levels are measured in turn; nil means the experiment's own.
	Levels []float64
	// MaxFrames ends a level with the batch that reaches this many frames.
	MaxFrames int
	// MaxErrors, unless 0, ends it sooner, with the batch that reaches this
	// many errors.
	MaxErrors int
	// Seed selects the payloads and the noise.
	Seed uint64
	// Workers is how many trials run at once; 0 means one for each core.
	Workers int
	// Progress, unless nil, is called after each batch, on Sweep's goroutine.
	Progress func(Progress)
}

// Progress tells how far a sweep has come.
type Progress struct {
	// Point is the level in hand, as counted so far.
	Point Point
	// Done is the finished share of the sweep, from 0 to 1.
	Done float64
}

// Sweep measures the experiment at each level. A level's result depends on the
// seed and the limits, but not on the workers or on the other levels. When ctx
// ends first, Sweep returns what it has counted, with ctx's error.
func Sweep(ctx context.Context, experiment Experiment, options Options) (Curve, error) {
	curve := Curve{Name: experiment.Name, Axis: experiment.Axis, TargetFER: experiment.TargetFER}
	if options.Levels == nil {
		options.Levels = experiment.DefaultLevels
	}
	if err := options.validate(); err != nil {
		return curve, err
	}
	trials, err := newTrials(experiment, options.Workers)
	if err != nil {
		return curve, err
	}
	s := sweeper{Options: &options, trials: trials}
	for index := range options.Levels {
		point, err := s.measure(ctx, index)
		if point.Frames > 0 {
			curve.Points = append(curve.Points, point)
		}
		if err != nil {
			return curve, err
		}
	}
	return curve, nil
}

func (o *Options) validate() error {
	switch {
	case len(o.Levels) == 0:
		return errors.New("a sweep needs at least one level")
	case o.MaxFrames < 1:
		return fmt.Errorf("a sweep needs at least one frame a level, not %d", o.MaxFrames)
	case o.MaxErrors < 0 || o.Workers < 0:
		return errors.New("the numbers of errors and workers cannot be negative")
	}
	for _, level := range o.Levels {
		if math.IsNaN(level) || math.IsInf(level, 0) {
			return fmt.Errorf("a level must be finite, not %g", level)
		}
	}
	return nil
}

// share returns how near counts are to ending a level; 1 means they do.
func (o *Options) share(counts Counts) float64 {
	share := float64(counts.Frames) / float64(o.MaxFrames)
	if o.MaxErrors > 0 {
		share = max(share, float64(counts.Errors)/float64(o.MaxErrors))
	}
	return min(share, 1)
}

func newTrials(experiment Experiment, workers int) ([]Trial, error) {
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	trials := make([]Trial, workers)
	for i := range trials {
		var err error
		if trials[i], err = experiment.NewTrial(); err != nil {
			return nil, fmt.Errorf("%s: %w", experiment.Name, err)
		}
	}
	return trials, nil
}

// sweeper measures the levels of one sweep.
type sweeper struct {
	*Options
	trials []Trial
	// batchFrames is the size of the latest batch, or 0 before the first.
	batchFrames int
}

// measure runs one level. Batches are counted in the order of their numbers,
// whichever finishes first: failures take longer to decode, so counting them
// as they come would bias the rate as well as make it vary.
func (s *sweeper) measure(ctx context.Context, index int) (Point, error) {
	point := Point{LevelDB: s.Levels[index]}
	queue, stop := startWorkers(s.trials, point.LevelDB)
	defer stop()
	var pending []chan Counts
	for number := uint64(0); s.share(point.Counts) < 1; pending = pending[1:] {
		if err := ctx.Err(); err != nil {
			return point, err
		}
		for ; len(pending) < s.batchesAhead(point.Frames); number++ {
			result := make(chan Counts, 1)
			queue <- batch{batchSeed(s.Seed, point.LevelDB, number), result}
			pending = append(pending, result)
		}
		counts := <-pending[0]
		if counts.Frames < 1 {
			return point, fmt.Errorf("a trial at level %g sent no frames", point.LevelDB)
		}
		s.batchFrames = counts.Frames
		point.Frames += counts.Frames
		point.Errors += counts.Errors
		point.Wrong += counts.Wrong
		if s.Progress != nil {
			done := (float64(index) + s.share(point.Counts)) / float64(len(s.Levels))
			s.Progress(Progress{Point: point, Done: done})
		}
	}
	return point, nil
}

// queuedPerWorker is room to run ahead, so that one slow batch leaves no core idle.
const queuedPerWorker = 4

// batchesAhead is how many batches to have in hand once so many frames are counted. It leaves out those that
// would start beyond MaxFrames.
func (s *sweeper) batchesAhead(frames int) int {
	if s.batchFrames == 0 {
		return min(len(s.trials), s.MaxFrames)
	}
	return min(queuedPerWorker*len(s.trials), 1+(s.MaxFrames-frames-1)/s.batchFrames)
}

// batch is one call of a Trial.
type batch struct {
	seed   uint64
	result chan<- Counts
}

// startWorkers runs the batches of a queue. stop drops those that wait, and waits for those that run.
func startWorkers(trials []Trial, levelDB float64) (queue chan<- batch, stop func()) {
	batches := make(chan batch, queuedPerWorker*len(trials))
	var running sync.WaitGroup
	for _, trial := range trials {
		running.Go(func() {
			for b := range batches {
				b.result <- trial(levelDB, b.seed)
			}
		})
	}
	return batches, func() {
		close(batches)
		for range batches { // What is taken here, no worker starts.
		}
		running.Wait()
	}
}

// batchSeed hashes its arguments with the finaliser of SplitMix64 (Steele, Lea
// and Flood, 2014). The level is rounded, so that how it was computed is moot.
func batchSeed(seed uint64, levelDB float64, number uint64) uint64 {
	var hash uint64
	for _, word := range [...]uint64{seed, uint64(int64(math.Round(levelDB * 1e6))), number} {
		hash += word + 0x9e3779b97f4a7c15
		hash = (hash ^ hash>>30) * 0xbf58476d1ce4e5b9
		hash = (hash ^ hash>>27) * 0x94d049bb133111eb
		hash ^= hash >> 31
	}
	return hash
}
