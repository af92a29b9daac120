package soapy_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/soapy"
	"github.com/qomodem/qomodem/internal/testkit"
)

const rateHz = 48000

var _ interface {
	radio.Sink
	radio.Burster
	radio.GainSetter
	radio.Prompt
	radio.Live
	radio.Tunable
} = (*soapy.Sink)(nil)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}

// rig is a stand-in radio of one test's own.
type rig struct {
	soapy.Options
	t         *testing.T
	dir       string
	seenBytes int
}

func newRig(t *testing.T, driver, extra string) *rig {
	testkit.SoapyLoopback(t)
	dir := t.TempDir()
	args := "driver=" + driver + ",log=" + filepath.Join(dir, "log") + ",fault=" + filepath.Join(dir, "fault")
	return &rig{Options: soapy.Options{Args: args + "," + extra, RateHz: rateHz, TunedHz: 2400e6}, t: t, dir: dir}
}

func (r *rig) source() *soapy.Source {
	r.t.Helper()
	s, err := soapy.OpenSource(r.Options)
	must(r.t, err)
	r.t.Cleanup(func() { must(r.t, s.Close()) })
	return s
}

func (r *rig) sink() *soapy.Sink {
	r.t.Helper()
	s, err := soapy.OpenSink(r.Options)
	must(r.t, err)
	r.t.Cleanup(func() { must(r.t, s.Close()) })
	return s
}

// fault makes the named calls fail, and mends the rest.
func (r *rig) fault(calls string) {
	must(r.t, os.WriteFile(filepath.Join(r.dir, "fault"), []byte(calls), 0o600))
}

func (r *rig) log() string {
	text, _ := os.ReadFile(filepath.Join(r.dir, "log")) // absent until something happens
	return string(text)
}

// news returns what the radio has done since the last call.
func (r *rig) news() string {
	text := r.log()[r.seenBytes:]
	r.seenBytes += len(text)
	return strings.ReplaceAll(strings.TrimSpace(text), "\n", ", ")
}

func (r *rig) did(want string) {
	r.t.Helper()
	if got := r.news(); got != want {
		r.t.Errorf("the radio did %q, want %q", got, want)
	}
}

func carrier(samples int) []complex64 { return slices.Repeat([]complex64{0.5}, samples) }

func send(t *testing.T, sink *soapy.Sink, samples []complex64) {
	t.Helper()
	must(t, sink.StartBurst())
	must(t, sink.Write(samples))
	must(t, sink.Drain())
	must(t, sink.EndBurst())
}

func wantGlitches(t *testing.T, sink radio.Live, want int64) {
	t.Helper()
	if got := sink.Glitches(); got != want {
		t.Errorf("counted %d glitches, want %d", got, want)
	}
}

// receiveSignal returns the next count samples that are not silence.
func receiveSignal(t *testing.T, s radio.Source, count int) (heard []complex64) {
	t.Helper()
	block := make([]complex64, 1000)
	for total := 0; len(heard) < count; {
		n, err := s.Read(block)
		must(t, err)
		heard = append(heard, slices.DeleteFunc(block[:n], func(v complex64) bool { return v == 0 })...)
		total += n
		if total > 10*int(s.Format().RateHz) {
			t.Fatalf("heard %d of %d samples", len(heard), count)
		}
	}
	return heard
}

// readError reads until the source fails.
func readError(s radio.Source) (err error) {
	for block := make([]complex64, 1000); err == nil; {
		_, err = s.Read(block)
	}
	return err
}
