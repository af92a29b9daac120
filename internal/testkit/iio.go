package testkit

import (
	"bytes"
	"context"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

// iioURI names a daemon for libiio's programs. Given anything but a number, they may
// search the network.
func iioURI(tb testing.TB, address string) string {
	tb.Helper()
	if parsed, err := netip.ParseAddrPort(address); err != nil || !parsed.Addr().IsLoopback() {
		tb.Fatalf("%q is not a numeric loopback address and port", address)
	}
	return "ip:" + address
}

// RunIIO runs one of libiio's utilities against a daemon on loopback, and returns its output.
func RunIIO(tb testing.TB, program, address string, args ...string) []byte {
	tb.Helper()
	needPrograms(tb, program)
	ctx, cancel := context.WithTimeout(tb.Context(), serverTimeout)
	defer cancel()
	var log bytes.Buffer
	cmd := exec.CommandContext(ctx, program, append([]string{"-u", iioURI(tb, address)}, args...)...)
	cmd.Stderr = &log
	output, err := cmd.Output()
	if err != nil {
		tb.Fatalf("%s %v: %v\n%s", program, args, err, &log)
	}
	return output
}

// findIIOD looks first where scripts/install-packages unpacks the daemon.
func findIIOD(tb testing.TB) string {
	tb.Helper()
	if cache, err := os.UserCacheDir(); err == nil {
		if path, err := exec.LookPath(filepath.Join(cache, "qomodem", "iiod", "usr", "sbin", "iiod")); err == nil {
			return path
		}
	}
	needPrograms(tb, "iiod")
	return "iiod"
}

// StartIIOD puts libiio's real daemon in front of another on loopback until the test
// ends, and returns its address. Each connection gets a process that serves only its
// standard input and output: without -i it would listen on every interface.
func StartIIOD(tb testing.TB, behind string) string {
	tb.Helper()
	program, uri := findIIOD(tb), iioURI(tb, behind)
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		tb.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var daemons sync.WaitGroup
	daemons.Go(func() {
		for {
			client, err := listener.AcceptTCP()
			if err != nil {
				return
			}
			daemon := exec.CommandContext(ctx, program, "-i", "-u", uri)
			if err := startOn(client, daemon); err == nil {
				daemons.Go(func() { _ = daemon.Wait() }) // it ends with its client, or is killed
			} else if ctx.Err() == nil {
				tb.Errorf("starting iiod: %v", err)
			}
		}
	})
	tb.Cleanup(func() {
		_ = listener.Close()
		cancel()
		daemons.Wait()
	})
	return listener.Addr().String()
}

// startOn hands a connection over to a program, as its standard input and output.
func startOn(client *net.TCPConn, program *exec.Cmd) error {
	defer func() { _ = client.Close() }()
	socket, err := client.File()
	if err != nil {
		return err
	}
	defer func() { _ = socket.Close() }()
	program.Stdin, program.Stdout = socket, socket
	return program.Start()
}
