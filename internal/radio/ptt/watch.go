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
// The guard exists because rigctld keeps a rig keyed when its client dies.
func RunGuardIfAsked() {
	spec := os.Getenv(specVariable)
	if spec == "" {
		guardAllowed.Store(true)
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
	watch(echo(os.Stdin, os.Stdout), limit, func(why string) bool {
		if err := forceUnkey(t); err != nil {
			fmt.Fprintf(os.Stderr, "qomodem: %s, and THE TRANSMITTER MAY STILL BE KEYED: %v\n", why, err)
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
			_, _ = out.Write(message) // a dead program shows at the next read
		}
	}()
	return states
}

// watch follows the program's state until it ends, and unkeys when it must.
func watch(states <-chan byte, limit time.Duration, unkey func(why string) bool) {
	var keyed bool
	var overdue <-chan time.Time
	for {
		select {
		case state, alive := <-states:
			switch {
			case !alive:
				for i, pause := 0, settle; keyed && i < orphanAttempts; i, pause = i+1, retryPause {
					time.Sleep(pause)
					keyed = !unkey("the program ended while transmitting")
				}
				return
			case state != guardKeyed:
				keyed, overdue = false, nil
			case !keyed:
				if keyed = true; limit > 0 {
					overdue = time.After(limit + grace)
				}
			}
		case <-overdue:
			if keyed = !unkey("the transmission outlasted its time limit"); keyed {
				overdue = time.After(retryPause)
			}
		}
	}
}
