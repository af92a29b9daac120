package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/qomodem/qomodem/internal/testkit"
)

// onTerminal returns the program, ready to run on a pseudo-terminal, and the user's side of that.
func onTerminal(t *testing.T, args ...string) (cmd *exec.Cmd, master *os.File) {
	t.Helper()
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	if err != nil {
		testkit.Missing(t, "a pseudo-terminal")
	}
	t.Cleanup(func() { _ = master.Close() }) // The program has ended.
	number, err := unix.IoctlGetInt(int(master.Fd()), unix.TIOCGPTN)
	if err != nil || unix.IoctlSetPointerInt(int(master.Fd()), unix.TIOCSPTLCK, 0) != nil {
		t.Fatalf("unlocking the terminal: %v", err)
	}
	terminal, err := os.OpenFile(fmt.Sprintf("/dev/pts/%d", number), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = terminal.Close() })
	cmd = exec.Command(os.Args[0], args...)
	cmd.Env, cmd.Stdin, cmd.Stderr = append(os.Environ(), testkit.AsProgram+"=1"), terminal, terminal
	return cmd, master
}

// runOnTerminal runs the program where something has been typed.
func runOnTerminal(t *testing.T, typed string, args ...string) error {
	t.Helper()
	cmd, master := onTerminal(t, args...)
	fmt.Fprint(master, typed)
	return cmd.Run()
}

func TestAStationShowsItsStateBeforeAnyKeyIsPressed(t *testing.T) {
	t.Parallel()
	cmd, master := onTerminal(t, "station", "--sink", filepath.Join(t.TempDir(), "out.wav"))
	cmd.Stdout = cmd.Stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	defer cmd.Wait()                 //nolint:errcheck // It is interrupted.
	defer fmt.Fprint(master, "\x03") // Ctrl-C
	var shown atomic.Bool
	go func() {
		for screen := bufio.NewReader(master); ; {
			text, err := screen.ReadString(']')
			if err != nil {
				return
			}
			shown.CompareAndSwap(false, strings.HasSuffix(text, "[not listening]"))
		}
	}()
	testkit.Eventually(t, "the prompt", shown.Load)
}

func TestATerminalIsAskedBeforeAFileIsReplaced(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	signal, precious := filepath.Join(dir, "signal.wav"), filepath.Join(dir, "precious.wav")
	if err := runOnTerminal(t, "", "tx", "--text", "hello", signal); err != nil {
		t.Fatal(err)
	}
	for _, command := range [][]string{{"tx", "--text", "hello", precious}, {"rx", signal, "--raw", precious}} {
		for _, c := range []struct {
			typed, flag string
			replaced    bool
		}{{"\n", "--yes=false", false}, {"y\n", "--yes=false", true}, {"n\n", "--yes", true}} {
			if err := os.WriteFile(precious, []byte("keep"), 0o666); err != nil {
				t.Fatal(err)
			}
			err := runOnTerminal(t, c.typed, append(command, c.flag)...)
			if now, _ := os.ReadFile(precious); (string(now) != "keep") != c.replaced || (err == nil) != c.replaced {
				t.Errorf("%v with %+v: %v, leaving %d bytes", command[0], c, err, len(now))
			}
		}
	}
}

func TestATerminalIsAskedBeforeSendingAgainstTheBandPlan(t *testing.T) {
	t.Parallel()
	// Once the answer is yes, it goes on to find that there is no such card.
	args := []string{"tx", "--call", "N0CALL", "--frequency", "10489.7M", "--text", "hello", "audio:no such card"}
	for typed, want := range map[string]string{"\n": "nothing was sent", "y\n": "no such card"} {
		cmd, master := onTerminal(t, args...)
		fmt.Fprint(master, typed)
		if cmd.Run() == nil {
			t.Fatal("it was sent")
		}
		// What is typed now is echoed after all that the program has said.
		fmt.Fprint(master, "#")
		said, _ := bufio.NewReader(master).ReadString('#')
		if !strings.Contains(said, "anyway?") || !strings.Contains(said, want) {
			t.Errorf("after %q: %s", typed, said)
		}
	}
}
