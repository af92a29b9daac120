// Package worker runs slow jobs in order on a goroutine of their own, so that the
// receiver need not wait for a disk or a reader.
package worker

import "sync"

// Worker is safe for concurrent use.
type Worker struct {
	jobs chan func()
	// patient holds a token for each job whose caller would rather wait than lose it.
	// Those may fill only half of the queue, which leaves room for callers who cannot.
	patient chan struct{}
	done    chan struct{}

	mu     sync.Mutex
	closed bool
}

// Start returns a worker with room for a number of jobs. The caller must close it.
func Start(depth int) *Worker {
	w := &Worker{jobs: make(chan func(), depth), patient: make(chan struct{}, depth/2), done: make(chan struct{})}
	go func() {
		defer close(w.done)
		for job := range w.jobs {
			job()
		}
	}()
	return w
}

// Do queues a job, and reports whether there was room. With wait set it waits for some.
func (w *Worker) Do(wait bool, job func()) bool {
	if wait {
		w.patient <- struct{}{}
		if w.Do(false, func() { job(); <-w.patient }) {
			return true
		}
		<-w.patient
		return false
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.closed || len(w.jobs) == cap(w.jobs) {
		return false
	}
	w.jobs <- job
	return true
}

// Close refuses further jobs, and waits for those that are queued.
func (w *Worker) Close() {
	w.mu.Lock()
	if !w.closed {
		w.closed = true
		close(w.jobs)
	}
	w.mu.Unlock()
	<-w.done
}
