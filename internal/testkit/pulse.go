package testkit

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Cable is a virtual audio cable. What is played into the output Name comes
// out of the input Name + ".monitor".
type Cable struct {
	Name string
	// RateHz is the cable's own sample rate; 0 means 48000.
	RateHz float64
}

// Pulse is a private PulseAudio server.
type Pulse struct {
	tb     testing.TB
	dir    string
	cables []Cable
	server *exec.Cmd
}

// StartPulse runs a server with the given cables until the test ends.
func StartPulse(tb testing.TB, cables ...Cable) *Pulse {
	tb.Helper()
	needPrograms(tb, "pulseaudio", "pactl")
	dir, err := os.MkdirTemp("", "pulse") // a test's own folder can be too long for a socket
	if err != nil {
		tb.Fatal(err)
	}
	p := &Pulse{tb: tb, dir: dir, cables: cables}
	tb.Cleanup(func() {
		p.Kill()
		_ = os.RemoveAll(dir)
	})
	p.Restart()
	return p
}

// Env returns the variables to add to a process's environment so that it uses
// this server, with the given default output and input. The input is a cable's
// name, with or without ".monitor". An empty name means the first cable.
func (p *Pulse) Env(sink, source string) []string {
	if sink == "" && len(p.cables) > 0 {
		sink = p.cables[0].Name
	}
	if source == "" && len(p.cables) > 0 {
		source = p.cables[0].Name
	}
	return []string{
		"PULSE_SERVER=unix:" + p.socket(),
		"PULSE_COOKIE=" + filepath.Join(p.dir, "cookie"),
		"PULSE_SINK=" + sink,
		"PULSE_SOURCE=" + strings.TrimSuffix(source, ".monitor") + ".monitor",
		// PortAudio also looks for JACK; keep it away from the user's own.
		"JACK_DEFAULT_SERVER=" + filepath.Base(p.dir),
		"JACK_NO_START_SERVER=1",
	}
}

// Use applies Env to this process until the test ends.
func (p *Pulse) Use(tb testing.TB, sink, source string) {
	tb.Helper()
	for _, variable := range p.Env(sink, source) {
		name, value, _ := strings.Cut(variable, "=")
		tb.Setenv(name, value)
	}
}

// Pid returns the running server's process ID.
func (p *Pulse) Pid() int { return p.server.Process.Pid }

// Kill ends the server without warning to its clients.
func (p *Pulse) Kill() {
	if p.server != nil {
		stopServer(p.server)
		p.server = nil
	}
}

// Restart starts the server afresh at the same address, and waits for it.
func (p *Pulse) Restart() {
	p.tb.Helper()
	p.Kill()
	_ = os.Remove(p.socket())
	args := []string{
		"-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm", "--realtime=no",
		"--high-priority=no",
	}
	for _, cable := range p.cables {
		if cable.RateHz == 0 {
			cable.RateHz = 48000
		}
		args = append(args, "-L", fmt.Sprintf("module-null-sink sink_name=%s rate=%.0f format=float32le norewinds=1",
			cable.Name, cable.RateHz))
	}
	// The socket comes last, so that the cables exist once it answers.
	args = append(args, "-L", "module-native-protocol-unix auth-anonymous=1 socket="+p.socket())
	p.server = exec.Command("pulseaudio", args...)
	p.server.Env = []string{
		"HOME=" + p.dir, "XDG_RUNTIME_DIR=" + p.dir,
		"DBUS_SESSION_BUS_ADDRESS=unix:path=" + filepath.Join(p.dir, "no-bus"),
	}
	startServer(p.tb, p.server, "unix", p.socket())
}

func (p *Pulse) socket() string { return filepath.Join(p.dir, "s") }
