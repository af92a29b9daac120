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
	"testing/synctest"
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
		"suspended": {"1h", syscall.SIGSTOP},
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
	for told, want := range map[string]int{"": 0, "U": 0, "UKU": 0, "KUK": 1, "KU.": 0} {
		states := make(chan byte, len(told))
		for _, state := range []byte(told) {
			states <- state
		}
		close(states)
		calls := 0
		watch(states, time.Hour, func() bool { return false }, func(string) bool { calls++; return true })
		if calls != want {
			t.Errorf("told %q, it unkeyed %d times", told, calls)
		}
	}
}

func TestGuardUnkeysOnceForAProgramThatStandsStillOrRunsOn(t *testing.T) {
	for _, c := range []struct {
		beatsFor time.Duration
		stopped  bool
		failures int
		want     string
	}{
		{2 * time.Second, false, 0, "[3.5s the program was suspended while transmitting]"},
		{0, true, 0, "[100ms the program was suspended while transmitting]"},
		{0, true, 1, "[1.1s the program was suspended while transmitting]"},
		{time.Minute, false, 0, "[13s the transmission outlasted its time limit]"},
	} {
		synctest.Test(t, func(t *testing.T) {
			start, states := time.Now(), make(chan byte)
			go func() {
				defer close(states)
				states <- guardKeyed
				time.Sleep(beatInterval / 2)
				for ; time.Since(start) < c.beatsFor+beatInterval; time.Sleep(beatInterval) {
					states <- guardBeat
				}
				time.Sleep(time.Minute)
			}()
			var unkeyed []string
			watch(states, 10*time.Second, func() bool { return c.stopped }, func(why string) bool {
				c.failures--
				if c.failures < 0 {
					unkeyed = append(unkeyed, fmt.Sprint(time.Since(start), " ", why))
				}
				return c.failures < 0
			})
			if fmt.Sprint(unkeyed) != c.want {
				t.Errorf("it unkeyed so: %v, want %s", unkeyed, c.want)
			}
		})
	}
}

func TestAProgramThatWasFrozenKnowsItAfterwards(t *testing.T) {
	p := &pulse{suspensions: suspensions.Load(), last: time.Now()}
	if p.wasSuspended() {
		t.Error("suspended from the start")
	}
	p.last = p.last.Add(-(missedBeats - 1) * beatInterval)
	before := p.wasSuspended()
	p.note()
	if !before || !p.wasSuspended() {
		t.Error("a pause in which the guard may have acted went unnoticed")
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
