package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestMain(m *testing.M) { testkit.RunTestsOrProgram(m, main) }

// start runs the test executable as the program.
func start(t *testing.T, env []string, args ...string) *testkit.Process {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return testkit.StartProcess(t, append(env, testkit.AsProgram+"=1"), self, args...)
}

func TestTypedMessageArrivesThroughAVirtualCable(t *testing.T) {
	display := testkit.StartDisplay(t)
	pulse, rig := testkit.StartPulse(t, testkit.Cable{Name: "cable"}), testkit.StartRigctld(t)
	config := filepath.Join(t.TempDir(), "settings.toml")
	text := "call = 'N0CALL'\n[receive]\nsource = 'audio:'\n[transmit]\nsink = 'audio:'\nptt = 'rigctld://" + rig.Address + "'\n"
	if err := os.WriteFile(config, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	gui := start(t, append(pulse.Env("", ""), display), "--log", "--config", config)
	xdotool := testkit.FocusWindow(t, display)
	xdotool("type", "Hello from the window")
	// Until the devices are open, the message stays in its line.
	testkit.Eventually(t, "the transmission", func() bool {
		xdotool("key", "Return", "sleep", "0.3")
		return strings.Contains(gui.Output(), "ON AIR")
	})
	gui.Expect("<N0CALL> (echo) Hello from the window")

	gui.Signal(syscall.SIGTERM)
	if status := gui.Wait(); status != 0 || rig.Keyed(t) {
		t.Errorf("exit status %d, keyed %t", status, rig.Keyed(t))
	}
}

func TestADisplayThatCannotShowTheWindowIsExplained(t *testing.T) {
	for display, want := range map[string]string{
		"DISPLAY=no display":                         "the display cannot be opened",
		testkit.StartDisplay(t, "-extension", "GLX"): "needs OpenGL 2.1",
	} {
		gui := start(t, []string{display})
		if gui.Wait() != 1 || !strings.Contains(gui.Output(), want) || strings.Contains(gui.Output(), "panic") {
			t.Errorf("with %s: exit status %d, and not %q", display, gui.Wait(), want)
		}
	}
}

func TestTheCLocaleBringsNoComplaint(t *testing.T) {
	for _, locale := range []string{"C", "C.UTF-8"} {
		gui := start(t, []string{"LANGUAGE=", "LC_ALL=" + locale}, "--version")
		if gui.Wait() != 0 || strings.Contains(gui.Output(), "Fyne") {
			t.Errorf("in %s: %s", locale, gui.Output())
		}
	}
}

func TestASignalAtAnyMomentEndsTheWindowCleanly(t *testing.T) {
	display := testkit.StartDisplay(t)
	for _, delay := range []time.Duration{100 * time.Millisecond, 400 * time.Millisecond, time.Second, 2 * time.Second} {
		gui := start(t, []string{display})
		time.Sleep(delay)
		// Before main has begun, the signal simply kills.
		if gui.Signal(syscall.SIGTERM); gui.Wait() > 0 || strings.Contains(gui.Output(), "panic") {
			t.Errorf("after %v: exit status %d", delay, gui.Wait())
		}
	}
}
