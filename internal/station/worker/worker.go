// Package worker runs slow jobs in order on a goroutine of their own, so that the
// receiver need not wait for a disk or a reader.
package worker

import "sync"

// Worker is safe for concurrent use.
type Worker struct {
	depth int
	done  chan struct{}

	mu      sync.Mutex
	changed *sync.Cond
	jobs    []func()
	closed  bool
}

// Start returns a worker with room for a number of jobs. The caller must close it.
func Start(depth int) *Worker {
	w := &Worker{depth: depth, done: make(chan struct{})}
	w.changed = sync.NewCond(&w.mu)
	go func() {
		defer close(w.done)
		for job := w.next(); job != nil; job = w.next() {
			job()
		}
	}()
	return w
}

// next returns nil once the worker is closed, and has done all.
func (w *Worker) next() (job func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for len(w.jobs) == 0 && !w.closed {
		w.changed.Wait()
	}
	if len(w.jobs) > 0 {
		job, w.jobs[0], w.jobs = w.jobs[0], nil, w.jobs[1:]
		w.changed.Broadcast()
	}
	return job
}

// Offer queues a job, and reports whether there was room.
func (w *Worker) Offer(job func()) bool { return w.put(job, false) }

// Force queues a job even if there is no room. The caller must bound those, as with AwaitRoom.
func (w *Worker) Force(job func()) { w.put(job, true) }

func (w *Worker) put(job func(), force bool) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.closed || len(w.jobs) >= w.depth && !force {
		return false
	}
	w.jobs = append(w.jobs, job)
	w.changed.Broadcast()
	return true
}

// AwaitRoom waits until half of the room is free, which leaves some for callers who cannot wait.
func (w *Worker) AwaitRoom() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for len(w.jobs) > w.depth/2 {
		w.changed.Wait()
	}
}

// Close refuses further jobs, and waits for those that are queued.
func (w *Worker) Close() {
	w.mu.Lock()
	w.closed = true
	w.changed.Broadcast()
	w.mu.Unlock()
	<-w.done
}
