// Package rotator steers an antenna along a pass, through Hamlib's rotctld.
package rotator

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"net"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
)

const (
	// A rotator is moved in steps of stepDeg, to spare its relays, and aimed so much ahead as lead.
	stepDeg, lead = 2, time.Second
	// retryInterval follows a failure, by the time that Aim is told.
	retryInterval = 10 * time.Second
)

// Rotator never makes its user wait for the daemon.
type Rotator struct {
	address string
	notify  func(text string, problem bool)
	aims    chan aim
	state   atomic.Pointer[State]
	cancel  context.CancelFunc
	done    chan struct{}

	// The rest belongs to its goroutine.
	daemon   *rotctld
	course   *course
	sent     *Bearing
	failedAt time.Time
}

// State is what a rotator was last told.
type State struct {
	Steering bool
	Bearing  Bearing
	// Fault is empty unless the daemon is lost.
	Fault string
}

type aim struct {
	pass *orbit.Pass
	now  time.Time
}

// Start takes PORT of the loopback interface, or HOST:PORT. It connects once there is a pass, and again whenever the
// daemon is lost. It calls notify with sentences for the operator, on a goroutine of its own. The caller must close it.
func Start(address string, notify func(text string, problem bool)) (*Rotator, error) {
	full := address
	if !strings.Contains(address, ":") {
		full = ":" + address
	}
	host, port, err := net.SplitHostPort(full)
	if n, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil || n == 0 {
		return nil, fmt.Errorf("%q is neither PORT nor HOST:PORT (watch.rotator)", address)
	}
	ctx, cancel := context.WithCancel(context.Background())
	r := &Rotator{
		address: net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), notify: notify, aims: make(chan aim, 1),
		cancel: cancel, done: make(chan struct{}),
	}
	r.state.Store(&State{})
	go r.run(ctx)
	return r, nil
}

// Aim gives the pass to follow, or to wait for at its rise, and the time. A nil pass stops the rotator. One goroutine
// should call it about once a second. If the daemon is slow, only the latest call counts.
func (r *Rotator) Aim(pass *orbit.Pass, now time.Time) {
	select {
	case <-r.aims:
	default:
	}
	r.aims <- aim{pass, now}
}

// State may be called from any goroutine.
func (r *Rotator) State() State { return *r.state.Load() }

// Close stops the rotator where it is.
func (r *Rotator) Close() {
	r.cancel()
	<-r.done
}

func (r *Rotator) run(ctx context.Context) {
	defer close(r.done)
	defer r.release()
	for {
		select {
		case <-ctx.Done():
			return
		case a := <-r.aims:
			r.take(ctx, a)
		}
	}
}

func (r *Rotator) take(ctx context.Context, a aim) {
	if a.pass == nil {
		r.release()
		r.state.Store(&State{Fault: r.State().Fault})
		return
	}
	if a.now.Sub(r.failedAt).Abs() < retryInterval {
		return
	}
	err, wasLost := r.steer(ctx, *a.pass, a.now), r.State().Fault != ""
	if err == nil {
		r.state.Store(&State{Steering: true, Bearing: *r.sent})
		if wasLost {
			r.notify("The rotator answers again.", false)
		}
		return
	}
	r.release()
	r.failedAt = a.now
	r.state.Store(&State{Fault: err.Error()})
	if !wasLost && ctx.Err() == nil {
		r.notify(fmt.Sprintf("Cannot steer the rotator on %s, and will keep trying: %v.", r.address, err), true)
	}
}

func (r *Rotator) steer(ctx context.Context, pass orbit.Pass, now time.Time) (err error) {
	if r.daemon == nil {
		if r.daemon, err = dial(ctx, r.address); err != nil {
			return err
		}
	}
	if c := r.course; c == nil || c.limits != r.daemon.limits || c.pass.Name != pass.Name || !c.pass.Rise.Equal(pass.Rise) {
		from, _ := r.daemon.position() // Without it, north will do.
		r.course = new(plan(pass, r.daemon.limits, from.AzimuthDeg))
		if r.course.swings() {
			r.notify(fmt.Sprintf("The rotator's range does not hold this pass of %s, so it must swing round once.", pass.Name), false)
		}
	}
	b := r.course.at(now.Add(lead))
	if r.sent != nil && max(math.Abs(b.AzimuthDeg-r.sent.AzimuthDeg), math.Abs(b.ElevationDeg-r.sent.ElevationDeg)) < stepDeg {
		return nil
	}
	r.sent = &b
	return r.daemon.point(b)
}

// release leaves the daemon to other programs.
func (r *Rotator) release() {
	if r.daemon != nil {
		_, _ = r.daemon.do("S"), r.daemon.Close() // If it is lost, it stops at the last bearing.
	}
	r.daemon, r.sent = nil, nil
}
