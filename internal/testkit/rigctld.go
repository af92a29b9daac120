package testkit

import (
	"bufio"
	"fmt"
	"net"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// Rigctld is Hamlib's daemon with its dummy rig, on a free loopback port.
type Rigctld struct {
	// Address is the daemon's host and port.
	Address string
}

// StartRigctld runs the daemon until the test ends.
func StartRigctld(tb testing.TB) *Rigctld {
	tb.Helper()
	needPrograms(tb, "rigctld")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	address := listener.Addr().String()
	_ = listener.Close()
	host, port, _ := net.SplitHostPort(address)
	server := exec.Command("rigctld", "-m", "1", "-P", "RIG", "-T", host, "-t", port)
	tb.Cleanup(func() { stopServer(server) })
	startServer(tb, server, "tcp", address)
	return &Rigctld{Address: address}
}

// Keyed asks the daemon whether the rig is transmitting.
func (r *Rigctld) Keyed(tb testing.TB) bool {
	tb.Helper()
	var err error
	// The daemon sometimes drops a new client while it sees off an old one.
	for range 3 {
		var reply string
		if reply, err = r.readPTT(); err == nil {
			return reply != "0"
		}
	}
	tb.Fatalf("reading PTT from rigctld: %v", err)
	return false
}

func (r *Rigctld) readPTT() (string, error) {
	conn, err := net.DialTimeout("tcp", r.Address, serverTimeout)
	if err != nil {
		return "", err
	}
	defer func() { _ = conn.Close() }()
	_ = conn.SetDeadline(time.Now().Add(serverTimeout))
	fmt.Fprintln(conn, "t")
	reply, err := bufio.NewReader(conn).ReadString('\n')
	if strings.HasPrefix(reply, "RPRT") {
		return "", fmt.Errorf("it answered %q", reply)
	}
	return strings.TrimSpace(reply), err
}

// StartRotctld runs Hamlib's dummy rotator on a port of the loopback interface until the test ends. It does not wait
// for the daemon, which may drop a client while it sees off one that has only knocked.
func StartRotctld(tb testing.TB, port string) {
	tb.Helper()
	needPrograms(tb, "rotctld")
	server := exec.Command("rotctld", "-m", "1", "-T", "127.0.0.1", "-t", port)
	tb.Cleanup(func() { stopServer(server) })
	if err := server.Start(); err != nil {
		tb.Fatal(err)
	}
}
