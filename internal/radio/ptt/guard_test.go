//go:build unix

package ptt

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/testkit"
)

const victimVariable = "PTT_TEST_VICTIM"

func TestMain(m *testing.M) {
	RunGuardIfAsked()
	if spec := os.Getenv(victimVariable); spec != "" {
		keyThenPanic(spec)
	}
	m.Run()
}

// keyThenPanic keys the rig, says so, and panics when its input ends.
func keyThenPanic(spec string) {
	// A shell starts a background job with Ctrl-C ignored.
	interrupt := make(chan os.Signal, 1)
	signal.Notify(interrupt, os.Interrupt)
	go func() { <-interrupt; os.Exit(1) }()
	limit, _ := time.ParseDuration(os.Args[1])
	s, err := Open(spec, limit)
	if err == nil {
		err = s.Key()
	}
	fmt.Println(err)
	_, _ = io.Copy(io.Discard, os.Stdin)
	panic(s)
}

func TestGuardUnkeys(t *testing.T) {
	for name, c := range map[string]struct {
		limit  string
		signal syscall.Signal // 0 for a panic
	}{
		"panic":     {"1h", 0},
		"kill -9":   {"1h", syscall.SIGKILL},
		"Ctrl-C":    {"1h", syscall.SIGINT},
		"suspended": {"1ms", syscall.SIGSTOP},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rig := testkit.StartRigctld(t)
			victim := exec.Command(os.Args[0], c.limit)
			victim.Env = append(os.Environ(), victimVariable+"=rigctld://"+rig.Address)
			victim.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
			stdin, err := victim.StdinPipe()
			must(t, err)
			stdout, err := victim.StdoutPipe()
			must(t, err)
			must(t, victim.Start())
			t.Cleanup(func() { _, _ = victim.Process.Kill(), victim.Wait() })
			if said, _ := bufio.NewReader(stdout).ReadString('\n'); said != "<nil>\n" || !rig.Keyed(t) {
				t.Fatalf("not keyed: %s", said)
			}
			if c.signal == 0 {
				must(t, stdin.Close())
			} else {
				must(t, syscall.Kill(-victim.Process.Pid, c.signal)) // the whole group, as a terminal does
			}
			for start := time.Now(); rig.Keyed(t); time.Sleep(100 * time.Millisecond) {
				if time.Since(start) > 30*time.Second {
					t.Fatal("still keyed")
				}
			}
		})
	}
}

func TestGuardActsOnlyWhileKeyed(t *testing.T) {
	for told, want := range map[string]int{"": 0, "U": 0, "UKU": 0, "KUK": 1} {
		states := make(chan byte, len(told))
		for _, state := range []byte(told) {
			states <- state
		}
		close(states)
		calls := 0
		watch(states, time.Hour, func(string) bool { calls++; return true })
		if calls != want {
			t.Errorf("told %q, it unkeyed %d times", told, calls)
		}
	}
}

func TestDeadGuardIsReplaced(t *testing.T) {
	s := mustOpen(t, "rigctld://"+testkit.StartRigctld(t).Address).(*keyer)
	first := s.guard.process
	must(t, first.Process.Kill())
	must(t, s.Key())
	if s.guard.process == first {
		t.Error("keyed without a guard")
	}
}
