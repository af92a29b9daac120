package sattest

import (
	"testing"

	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
	"github.com/qomodem/qomodem/internal/testkit"
	"github.com/qomodem/qomodem/legacy/format"
)

// ReadRaw is Read for a recording that does not give its rate.
func ReadRaw(tb testing.TB, recording string, rateHz float64) ([]complex64, format.Config) {
	tb.Helper()
	source, err := file.Open(testkit.Recording(tb, recording), file.Options{RateHz: rateHz})
	if err != nil {
		tb.Fatal(err)
	}
	defer source.Close() //nolint:errcheck // It is only read.
	config := format.Config{SampleRateHz: source.Format().RateHz, Real: source.Format().Real}
	return radiotest.ReadAll(tb, source), config
}
