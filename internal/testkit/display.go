package testkit

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// StartDisplay runs an X server with any further options, and returns the variable that names it.
func StartDisplay(tb testing.TB, options ...string) (display string) {
	tb.Helper()
	// The server picks a free display, and prints its number. Without -noreset it would start
	// afresh whenever xdotool leaves, and drop a program that is connecting just then.
	options = append(strings.Fields("-displayfd 1 -screen 0 1366x768x24 -nolisten tcp -noreset"), options...)
	x := StartProcess(tb, nil, "Xvfb", options...)
	Eventually(tb, "a display", func() bool {
		for line := range strings.Lines(x.Output()) {
			if strings.Trim(line, "0123456789") == "\n" && len(line) > 1 {
				display = "DISPLAY=:" + strings.TrimSpace(line)
			}
		}
		return display != ""
	})
	tb.Cleanup(func() { x.Signal(syscall.SIGTERM); x.Wait() }) // So that it removes its lock.
	return display
}

// FocusWindow waits for qomodem's window on the display that env names, and returns a function that
// runs xdotool there.
func FocusWindow(tb testing.TB, env ...string) (xdotool func(args ...string)) {
	tb.Helper()
	needPrograms(tb, "xdotool")
	run := func(args ...string) (output string, ok bool) {
		cmd := exec.Command("xdotool", args...)
		cmd.Env = append(os.Environ(), env...)
		printed, err := cmd.Output()
		return strings.TrimSpace(string(printed)), err == nil
	}
	Eventually(tb, "the window", func() bool {
		window, ok := run("search", "--onlyvisible", "--name", "^qomodem$")
		if ok {
			_, ok = run("windowfocus", "--sync", window)
		}
		return ok
	})
	return func(args ...string) { run(args...) }
}
