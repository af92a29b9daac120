package main

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

// These tests run the program as processes of its own, against real servers. Those that must demodulate a wide
// stream as it comes are not parallel, so that they have the processor for it.

// channelOnly spares the processor the search for the beacon and for other stations.
const channelOnly = "--beacon-lock=false --scan=false"

func TestMain(m *testing.M) {
	testkit.Overlap(3)
	testkit.RunTestsOrProgram(m, main)
}

func start(t *testing.T, env []string, line string) *testkit.Process {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return testkit.StartProcess(t, append([]string{testkit.AsProgram + "=1"}, env...), self, strings.Fields(line)...)
}

func startStation(t *testing.T, env []string, flags string) *testkit.Process {
	t.Helper()
	p := start(t, env, "station "+flags)
	p.Expect("Station is up")
	return p
}

func wantStatus(t *testing.T, p *testkit.Process, want int) {
	t.Helper()
	if got := p.Wait(); got != want {
		t.Fatalf("exit status %d, want %d", got, want)
	}
}

func randomFile(t *testing.T, name string, size int) (path string, data []byte) {
	t.Helper()
	path, data = filepath.Join(t.TempDir(), name), make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{name[0]}).Read(data)
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	return path, data
}

type loopbackResult struct {
	Sent, Received int
	MERdB          float64 `json:"mer_db"`
	Verdict        []string
}

func runLoopback(t *testing.T, env []string, arguments string) (result loopbackResult) {
	t.Helper()
	p := start(t, env, "loopback --json "+arguments)
	wantStatus(t, p, 0)
	// All the output is parsed, so any chatter of ALSA's fails the test.
	if err := json.Unmarshal([]byte(p.Output()), &result); err != nil {
		t.Fatal(err)
	}
	return result
}
