//go:build unix

package ptt

import (
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"
)

// unkeyingTime is how long Ctrl-Z waits for a transmission to end, before leaving that to the guard.
const unkeyingTime = 3 * time.Second

// heedSuspension makes Ctrl-Z end a transmission before it stops the process. A guard could not
// do as well: it cannot open a USB radio that a stopped process holds.
func heedSuspension() {
	stops, resumptions := make(chan os.Signal, 1), make(chan os.Signal, 1)
	if !signal.Ignored(syscall.SIGTSTP) {
		signal.Notify(stops, syscall.SIGTSTP)
	}
	signal.Notify(resumptions, syscall.SIGCONT)
	var stopping atomic.Bool
	go func() {
		for range resumptions {
			stopping.Store(false)
			suspensions.Add(1)
		}
	}()
	go func() {
		for range stops {
			stopping.Store(true)
			suspensions.Add(1)
			beating.awaitZero(unkeyingTime)
			select {
			case <-stops: // An impatient second Ctrl-Z must not stop it again after fg.
			default:
			}
			if stopping.Load() {
				_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP) // Go cannot give SIGTSTP its own action back.
			}
		}
	}()
}
