package testkit

import (
	"bufio"
	"io"
	"net"
	"os/exec"
	"strings"
	"testing"
	"time"
)

const kissutilPatience = 20 * time.Second

// Kissutil is Dire Wolf's KISS client, which speaks in lines such as
// "N0CALL>TEST:hello".
type Kissutil struct {
	tb    testing.TB
	input io.Writer
	lines chan string
}

// StartKissutil runs kissutil against a server until the test ends. It connects
// in the background, and loses what it is given to send before then.
func StartKissutil(tb testing.TB, address string) *Kissutil {
	tb.Helper()
	must := func(err error) {
		if err != nil {
			tb.Fatal(err)
		}
	}
	if _, err := exec.LookPath("kissutil"); err != nil {
		Missing(tb, "kissutil, from the package direwolf")
	}
	host, port, err := net.SplitHostPort(address)
	must(err)
	command := exec.CommandContext(tb.Context(), "kissutil", "-h", host, "-p", port)
	input, err := command.StdinPipe()
	must(err)
	output, err := command.StdoutPipe()
	must(err)
	must(command.Start())
	tb.Cleanup(func() { _ = command.Wait() }) // It ends by being killed.
	k := &Kissutil{tb: tb, input: input, lines: make(chan string, 1024)}
	go func() {
		defer close(k.lines)
		for scanner := bufio.NewScanner(output); scanner.Scan(); {
			k.lines <- scanner.Text()
		}
	}()
	return k
}

// Send has kissutil send the packet that a line describes.
func (k *Kissutil) Send(line string) {
	k.tb.Helper()
	if _, err := io.WriteString(k.input, line+"\n"); err != nil {
		k.tb.Fatal(err)
	}
}

// Expect waits for kissutil to print a line that contains text.
func (k *Kissutil) Expect(text string) {
	k.tb.Helper()
	for timeout := time.After(kissutilPatience); ; {
		select {
		case line, ok := <-k.lines:
			if !ok {
				k.tb.Fatalf("kissutil ended without printing %q", text)
			}
			if strings.Contains(line, text) {
				return
			}
			k.tb.Logf("kissutil: %q", line)
		case <-timeout:
			k.tb.Fatalf("kissutil did not print %q", text)
		}
	}
}
