package cli

import (
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

// takenPort is one of ours on loopback, until it is closed.
func takenPort(t *testing.T) net.Listener {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = l.Close() })
	return l
}

func chatRecording(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	mustRun(t, "tx --call N0CALL --mode qpsk-4k0 --text Greetings a.wav")
}

func TestThePageShowsWhatScanAndStationHear(t *testing.T) {
	chatRecording(t)
	for _, command := range []string{"scan a.wav", "station --source a.wav"} {
		port := takenPort(t)
		_ = port.Close()
		ctx, interrupt := context.WithCancel(t.Context())
		stdin, typist := io.Pipe()
		done := make(chan outcome, 1)
		go func() { done <- runWith(ctx, stdin, strings.Fields(command+" --web "+port.Addr().String())...) }()
		testkit.Eventually(t, "the page of "+command, func() bool {
			if len(done) > 0 {
				t.Fatalf("%s has ended: %+v", command, <-done)
			}
			response, err := http.Get("http://" + port.Addr().String() + "/state")
			if err != nil {
				return false
			}
			defer response.Body.Close() //nolint:errcheck // It has been read.
			body, _ := io.ReadAll(response.Body)
			return strings.Contains(string(body), "Greetings") && strings.Contains(string(body), "has ended") &&
				!strings.Contains(string(body), `"levels":null`)
		})
		interrupt()
		(<-done).want(t, exitOK, "The page is at http://"+port.Addr().String())
		_ = typist.Close()
	}
}

func TestScanOfARecordingServesThePageOnlyIfAskedOnTheCommandLine(t *testing.T) {
	chatRecording(t)
	address, config := takenPort(t).Addr().String(), filepath.Join(t.TempDir(), "settings.toml")
	if err := os.WriteFile(config, []byte(`web = "`+address+`"`), 0o600); err != nil {
		t.Fatal(err)
	}
	mustRun(t, "scan a.wav --config "+config)
	run(t, "scan a.wav --web "+address).want(t, exitFailure, "--web")
}
