// Package radiotest checks that a radio.Source keeps the interface's promises.
package radiotest

import (
	"errors"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
)

// hangTimeout only turns a hang into a failure; it measures nothing.
const hangTimeout = 30 * time.Second

// Contract describes a source under test.
type Contract struct {
	// Open returns a fresh source, which the test closes.
	Open func(t *testing.T) radio.Source
	// Format is what the source must report.
	Format radio.Format
	// Samples are what it must give, exactly.
	Samples []complex64
	// Live marks a source that waits for more after Samples instead of ending.
	Live bool
}

// TestSource runs the contract as subtests of t.
func TestSource(t *testing.T, c Contract) {
	t.Helper()
	t.Run("format", c.checkFormat)
	t.Run("any block size", c.checkSamples)
	t.Run("read after close", c.checkReadAfterClose)
	t.Run("close during read", c.checkCloseDuringRead)
}

// ReadAll returns all that is left of a source that ends.
func ReadAll(tb testing.TB, source radio.Source) []complex64 {
	tb.Helper()
	var all []complex64
	block := make([]complex64, 4096)
	for {
		n, err := source.Read(block)
		all = append(all, block[:n]...)
		if errors.Is(err, io.EOF) {
			return all
		}
		if err != nil || n == 0 {
			tb.Fatalf("after %d samples, Read gave %d, %v", len(all), n, err)
		}
	}
}

func (c Contract) open(t *testing.T) radio.Source {
	source := c.Open(t)
	t.Cleanup(func() { _ = source.Close() }) // a second Close may fail
	return source
}

func (c Contract) checkFormat(t *testing.T) {
	source := c.open(t)
	if got := source.Format(); got != c.Format {
		t.Errorf("Format is %+v, want %+v", got, c.Format)
	}
	if finite, ok := source.(radio.Finite); ok {
		if n := finite.TotalSamples(); n != 0 && n != int64(len(c.Samples)) {
			t.Errorf("TotalSamples is %d, want %d or 0", n, len(c.Samples))
		}
	}
}

func (c Contract) checkSamples(t *testing.T) {
	for _, size := range []int{1, 7, 1000, len(c.Samples) + 1} {
		source := c.open(t)
		got := readAtLeast(t, source, len(c.Samples), size)
		if !slices.Equal(got, c.Samples) {
			t.Errorf("in blocks of %d, the samples differ from those expected", size)
		}
		for i := 0; i < 2 && !c.Live; i++ {
			if n, err := source.Read(make([]complex64, size)); n != 0 || !errors.Is(err, io.EOF) {
				t.Errorf("Read at the end gave %d, %v; want 0, io.EOF", n, err)
			}
		}
		if err := source.Close(); err != nil {
			t.Errorf("Close: %v", err)
		}
	}
}

func (c Contract) checkReadAfterClose(t *testing.T) {
	source := c.open(t)
	readAtLeast(t, source, min(1, len(c.Samples)), 1)
	if err := source.Close(); err != nil {
		t.Fatalf("Close: %v", err)
	}
	if n, err := source.Read(make([]complex64, 8)); n != 0 || !errors.Is(err, radio.ErrClosed) {
		t.Errorf("Read gave %d, %v; want 0, radio.ErrClosed", n, err)
	}
}

func (c Contract) checkCloseDuringRead(t *testing.T) {
	source := c.open(t)
	if c.Live {
		readAtLeast(t, source, len(c.Samples), 1000)
	}
	done := make(chan error, 1)
	go func() {
		block := make([]complex64, 1)
		for {
			if _, err := source.Read(block); err != nil && (c.Live || !errors.Is(err, io.EOF)) {
				done <- err
				return
			}
		}
	}()
	time.Sleep(10 * time.Millisecond) // lets Read start to wait; either order must pass
	if err := source.Close(); err != nil {
		t.Errorf("Close: %v", err)
	}
	select {
	case err := <-done:
		if !errors.Is(err, radio.ErrClosed) {
			t.Errorf("Read gave %v, want radio.ErrClosed", err)
		}
	case <-time.After(hangTimeout):
		t.Error("Close did not interrupt Read")
	}
}

func readAtLeast(t *testing.T, source radio.Source, count, blockSize int) []complex64 {
	t.Helper()
	var all []complex64
	block := make([]complex64, blockSize)
	for len(all) < count {
		n, err := source.Read(block)
		if err != nil || n < 1 || n > blockSize {
			t.Fatalf("after %d of %d samples, Read of %d gave %d, %v", len(all), count, blockSize, n, err)
		}
		all = append(all, block[:n]...)
	}
	return all
}
