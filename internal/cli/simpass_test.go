package cli

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
)

func TestASimulatedPassIsFollowedButNeverForwarded(t *testing.T) {
	t.Chdir(t.TempDir())
	var forwarded atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		forwarded.Add(1)
		w.WriteHeader(http.StatusCreated)
	}))
	defer server.Close()
	made := mustRun(t, "sim --pass iss.sigmf-data --seconds 10 --rate 64000")
	var frames int
	_, count, _ := strings.Cut(made.stderr, "frames:")
	if _, err := fmt.Sscanf(count, "%d", &frames); err != nil || frames == 0 {
		t.Fatalf("it said %q", made.stderr)
	}
	rx := strings.TrimPrefix(made.stdout, "qomodem ") + " --json --save-dir saved"
	forward := rx + " --call N0CALL --sids " + server.URL
	got := run(t, forward).want(t, exitOK, "Following the Doppler shift of ISS").want(t, exitOK, "they are simulated")
	if heard := strings.Count(got.stdout, `"mode":"afsk1200-ax25"`); heard != frames || forwarded.Load() > 0 {
		t.Errorf("of %d frames, %d were heard and %d forwarded", frames, heard, forwarded.Load())
	}

	// Only the mark holds them back.
	write(t, "iss.sigmf-meta", bytes.Replace(read(t, "iss.sigmf-meta"), []byte("qomodem:simulated"), []byte("other"), 1))
	if o := mustRun(t, forward+" --no-doppler"); forwarded.Load() == 0 || strings.Contains(o.stderr, "Doppler") {
		t.Errorf("without the mark, %d frames were forwarded, and it said %q", forwarded.Load(), o.stderr)
	}
	run(t, rx+" --seconds 0.1 --start-time 2025-05-18T12:00:00Z").want(t, exitOK, "under the horizon for the whole recording")
}

func TestASimulatedPassRefusesBadFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	for flags, want := range map[string]string{
		"a.wav":                      "must end in .sigmf-data",
		"a.sigmf-data --rate 48000":  "at least 64000",
		"a.sigmf-data --seconds 700": "from 1 to 665",
		"a.sigmf-data --stations 3":  "does not go with --pass",
	} {
		run(t, "sim --pass "+flags).want(t, exitUsage, want)
	}
}
