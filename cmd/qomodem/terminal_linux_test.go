package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/qomodem/qomodem/internal/testkit"
)

// runOnTerminal runs the program on a pseudo-terminal at which something has been typed.
func runOnTerminal(t *testing.T, typed string, args ...string) error {
	t.Helper()
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	if err != nil {
		testkit.Missing(t, "a pseudo-terminal")
	}
	defer master.Close() //nolint:errcheck // The program has ended.
	number, err := unix.IoctlGetInt(int(master.Fd()), unix.TIOCGPTN)
	if err != nil || unix.IoctlSetPointerInt(int(master.Fd()), unix.TIOCSPTLCK, 0) != nil {
		t.Fatalf("unlocking the terminal: %v", err)
	}
	terminal, err := os.OpenFile(fmt.Sprintf("/dev/pts/%d", number), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer terminal.Close() //nolint:errcheck // The program has ended.
	fmt.Fprint(master, typed)
	cmd := exec.Command(os.Args[0], args...)
	cmd.Env, cmd.Stdin, cmd.Stderr = append(os.Environ(), testkit.AsProgram+"=1"), terminal, terminal
	return cmd.Run()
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
