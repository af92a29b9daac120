//go:build unix

package testkit

import (
	"errors"
	"syscall"
)

// ownGroup starts a program as a shell starts a job.
func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// SignalGroup signals the program's process group, as a terminal does, unless that has ended.
func (p *Process) SignalGroup(signal syscall.Signal) {
	p.tb.Helper()
	if p.ended() {
		return
	}
	if err := syscall.Kill(-p.cmd.Process.Pid, signal); err != nil && !errors.Is(err, syscall.ESRCH) {
		p.tb.Fatal(err)
	}
}
