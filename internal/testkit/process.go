package testkit

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
)

// Process is a program under test, which is killed when the test ends.
type Process struct {
	tb     testing.TB
	cmd    *exec.Cmd
	stdin  io.WriteCloser
	done   chan struct{}
	mu     sync.Mutex
	output []byte
}

// StartProcess runs a program in a new folder, with env added to the environment.
func StartProcess(tb testing.TB, env []string, program string, args ...string) *Process {
	tb.Helper()
	p := &Process{tb: tb, cmd: exec.Command(program, args...), done: make(chan struct{})}
	p.cmd.Env, p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = append(os.Environ(), env...), tb.TempDir(), p, p
	p.cmd.SysProcAttr = ownGroup()
	var err error
	if p.stdin, err = p.cmd.StdinPipe(); err == nil {
		err = p.cmd.Start()
	}
	if errors.Is(err, exec.ErrNotFound) {
		Missing(tb, program)
	} else if err != nil {
		tb.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait() // Wait reports the status.
		close(p.done)
	}()
	tb.Cleanup(func() {
		_ = p.cmd.Process.Kill() // It may have ended.
		<-p.done
		if tb.Failed() {
			output := p.Output()
			tb.Logf("%v printed:\n%s", args, output[max(len(output)-8000, 0):])
		}
	})
	return p
}

// Write collects the program's output.
func (p *Process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.output = append(p.output, data...)
	return len(data), nil
}

// Output returns all that the program has written to standard output and error.
func (p *Process) Output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return string(p.output)
}

// Pid returns the process ID.
func (p *Process) Pid() int { return p.cmd.Process.Pid }

// Dir returns the folder that the program runs in.
func (p *Process) Dir() string { return p.cmd.Dir }

// Type gives the program a line of input.
func (p *Process) Type(line string) {
	p.tb.Helper()
	if _, err := io.WriteString(p.stdin, line+"\n"); err != nil {
		p.tb.Fatal(err)
	}
}

// Expect waits until the output contains text, and returns that line.
func (p *Process) Expect(text string) string {
	p.tb.Helper()
	var found string
	Eventually(p.tb, text, func() bool {
		ended := p.ended()
		for found = range strings.Lines(p.Output()) {
			if strings.Contains(found, text) && strings.HasSuffix(found, "\n") {
				return true
			}
		}
		if ended {
			p.tb.Fatalf("the program ended without printing %q", text)
		}
		return false
	})
	return strings.TrimSpace(found)
}

// Signal sends the program a signal.
func (p *Process) Signal(signal os.Signal) {
	p.tb.Helper()
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.tb.Fatal(err)
	}
}

func (p *Process) ended() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// Wait returns the program's exit status.
func (p *Process) Wait() int {
	p.tb.Helper()
	Eventually(p.tb, "the program to end", p.ended)
	return p.cmd.ProcessState.ExitCode()
}
