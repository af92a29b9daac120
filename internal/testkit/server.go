package testkit

import (
	"bytes"
	"net"
	"os/exec"
	"testing"
	"time"
)

// serverTimeout only turns a hang into a failure.
const serverTimeout = 20 * time.Second

func needPrograms(tb testing.TB, names ...string) {
	tb.Helper()
	for _, name := range names {
		if _, err := exec.LookPath(name); err != nil {
			Missing(tb, "the program "+name)
		}
	}
}

// startServer starts a program and waits until it accepts connections.
func startServer(tb testing.TB, server *exec.Cmd, network, address string) {
	tb.Helper()
	var log bytes.Buffer
	server.Stderr = &log
	if err := server.Start(); err != nil {
		tb.Fatal(err)
	}
	for start := time.Now(); time.Since(start) < serverTimeout; time.Sleep(10 * time.Millisecond) {
		if conn, err := net.Dial(network, address); err == nil {
			_ = conn.Close()
			return
		}
	}
	stopServer(server)
	tb.Fatalf("%s did not start:\n%s", server.Path, &log)
}

func stopServer(server *exec.Cmd) {
	if server.Process != nil {
		_ = server.Process.Kill()
		_ = server.Wait()
	}
}
