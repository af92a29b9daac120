package ptt

import (
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/radio/ptt/method"
)

const (
	// grace is the program's time to act on its limit before the guard does.
	grace = 3 * time.Second
	// settle lets a dying program's last command reach the rig before ours.
	settle = 100 * time.Millisecond
	// An orphaned guard makes this many attempts, retryPause apart.
	orphanAttempts = 30
	retryPause     = time.Second
)

var guardAllowed atomic.Bool

// RunGuardIfAsked must be called first in main, or in TestMain. In a process
// started as a guard it does that job and exits. In any other it returns at
// once, and from then on Open gives each switch a guard.
//
// The guard exists because rigctld keeps a rig keyed when its client dies, and a process
// that is stopped can do nothing. It has a session of its own, so it is not stopped with the job.
func RunGuardIfAsked() {
	spec := os.Getenv(specVariable)
	if spec == "" {
		guardAllowed.Store(true)
		heedSuspension()
		return
	}
	signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGPIPE)
	t, specErr := method.Parse(spec)
	if sink, ok := strings.CutPrefix(spec, kindSDR+":"); ok {
		t, specErr = method.Method{Kind: kindSDR, Address: sink}, nil
	}
	limit, limitErr := time.ParseDuration(os.Getenv(limitVariable))
	if specErr != nil || limitErr != nil {
		os.Exit(2)
	}
	var failing bool
	watch(echo(os.Stdin, os.Stdout), limit, parentIsStopped, func(why string) bool {
		err := forceUnkey(t)
		if err != nil && !failing {
			fmt.Fprintf(os.Stderr, "qomodem: %s, and THE TRANSMITTER MAY STILL BE KEYED: %v\n", why, err)
		}
		failing = err != nil
		if failing {
			return false
		}
		fmt.Fprintf(os.Stderr, "qomodem: %s; the transmitter has been unkeyed\n", why)
		return true
	})
	os.Exit(0)
}

func forceUnkey(t method.Method) error {
	switch {
	case t.IsSerial() && lowerSharedPort() == nil:
		return nil // Otherwise the guard opens the port itself, which it can once the program has gone.
	case t.Kind == kindSDR:
		return endpoint.Silence(t.Address)
	}
	l, err := openLine(t)
	if err != nil {
		return err
	}
	defer func() { _ = l.close() }()
	return release(l)
}

// echo acknowledges each state once watch has taken it.
func echo(in io.Reader, out io.Writer) <-chan byte {
	states := make(chan byte)
	go func() {
		defer close(states)
		message := make([]byte, 1)
		for {
			if _, err := io.ReadFull(in, message); err != nil {
				return
			}
			states <- message[0]
			if message[0] != guardBeat {
				_, _ = out.Write(message) // a dead program shows at the next read
			}
		}
	}()
	return states
}

// parentIsStopped asks Linux. Elsewhere the missing beats tell, a little later.
func parentIsStopped() bool {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", os.Getppid()))
	return strings.Contains(string(status), "\nState:\tT")
}

// watcher is what a guard knows of the program.
type watcher struct {
	keyed bool // as the program last said
	// forced says that the guard has unkeyed, and the program has not run since.
	forced bool
	// missed counts ticks since the last beat. A time would blame the program for a stall of the whole computer.
	missed  int
	ticks   <-chan time.Time // nil unless keyed
	overdue <-chan time.Time
}

// watch follows the program's state until it ends, and unkeys when it must.
func watch(states <-chan byte, limit time.Duration, stopped func() bool, unkey func(why string) bool) {
	var w watcher
	for {
		select {
		case state, alive := <-states:
			if !alive {
				for i, pause := 0, settle; w.keyed && !w.forced && i < orphanAttempts; i, pause = i+1, retryPause {
					time.Sleep(pause)
					w.forced = unkey("the program ended while transmitting")
				}
				return
			}
			w.update(state, limit)
		case <-w.ticks:
			w.missed++
			w.ticks = time.After(beatInterval)
			if !w.forced && (w.missed >= missedBeats || stopped()) {
				w.forced = unkey("the program was suspended while transmitting")
				if !w.forced {
					w.ticks = time.After(retryPause)
				}
			}
		case <-w.overdue:
			// Once it has unkeyed, a later transmission is another program's.
			if w.forced || unkey("the transmission outlasted its time limit") {
				w = watcher{}
			} else {
				w.overdue = time.After(retryPause)
			}
		}
	}
}

func (w *watcher) update(state byte, limit time.Duration) {
	w.missed, w.forced = 0, false
	switch {
	case state == guardUnkeyed:
		*w = watcher{}
	case state == guardKeyed && !w.keyed:
		w.keyed, w.ticks = true, time.After(beatInterval)
		if limit > 0 {
			w.overdue = time.After(limit + grace)
		}
	}
}
