package ptt

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/radio/internal/child"
	"github.com/qomodem/qomodem/internal/radio/ptt/method"
)

// A guard learns its job from the environment. It then reads one byte for each
// change of state, and echoes it. While keyed it also gets beats, which it does not echo.
const (
	specVariable  = "QOMODEM_PTT_GUARD"
	limitVariable = "QOMODEM_PTT_GUARD_LIMIT"

	guardKeyed   = 'K'
	guardUnkeyed = 'U'
	guardBeat    = '.'

	echoTimeout = 10 * time.Second
)

// guard is this side's handle on a guard process. A nil guard does nothing.
type guard struct {
	spec  string
	limit time.Duration
	port  *os.File // a serial port for the guard to inherit, or nil

	process *exec.Cmd
	states  io.WriteCloser
	echoes  io.Reader
	// beats is states, for the goroutine that beats.
	beats atomic.Pointer[io.WriteCloser]
}

func newGuard(spec string, t method.Method, limit time.Duration) *guard {
	g := &guard{spec: spec, limit: limit}
	if t.IsSerial() {
		g.port = sharePort(t.Address)
	}
	return g
}

// tell returns once a guard knows the state. It replaces one that has died.
func (g *guard) tell(state byte) error {
	if g == nil || g.process != nil && g.exchange(state) == nil {
		return nil
	}
	g.dismiss()
	err := g.start()
	if err == nil {
		err = g.exchange(state)
	}
	if err != nil {
		return fmt.Errorf("starting the process that guards against a stuck transmitter: %w", err)
	}
	return nil
}

// beat may be called by any goroutine.
func (g *guard) beat() {
	if g == nil {
		return
	}
	if beats := g.beats.Load(); beats != nil {
		_, _ = (*beats).Write([]byte{guardBeat}) // The next tell replaces a guard that has died.
	}
}

func (g *guard) exchange(state byte) error {
	process := g.process.Process
	defer time.AfterFunc(echoTimeout, func() { _ = process.Kill() }).Stop()
	message := []byte{state}
	if _, err := g.states.Write(message); err != nil {
		return err
	}
	_, err := io.ReadFull(g.echoes, message)
	return err
}

func (g *guard) start() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	process := exec.Command(self)
	process.Env = append(os.Environ(), specVariable+"="+g.spec, limitVariable+"="+g.limit.String())
	process.Stderr = os.Stderr
	if g.port != nil {
		process.ExtraFiles = []*os.File{g.port}
	}
	child.Detach(process)
	if g.states, err = process.StdinPipe(); err != nil {
		return err
	}
	if g.echoes, err = process.StdoutPipe(); err != nil {
		return err
	}
	if err = process.Start(); err == nil {
		g.process = process
		g.beats.Store(new(g.states))
	}
	return err
}

// dismiss lets the process end. It does not wait, for a guard that believes the
// rig keyed first goes on trying to unkey it.
func (g *guard) dismiss() {
	if process := g.process; process != nil {
		_ = g.states.Close()
		go func() { _ = process.Wait() }()
		g.process = nil
	}
}

func (g *guard) close() {
	if g == nil {
		return
	}
	g.dismiss()
	if g.port != nil {
		_ = g.port.Close()
	}
}
