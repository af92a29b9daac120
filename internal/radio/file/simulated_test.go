package file

import (
	"path/filepath"
	"testing"
)

func TestTheMarkOfTheSimulatorIsReadBackAndSurvivesACopy(t *testing.T) {
	for _, extension := range []string{".wav", ".sigmf-data"} {
		for _, simulated := range []bool{false, true} {
			made, copied := filepath.Join(t.TempDir(), "a"+extension), filepath.Join(t.TempDir(), "b"+extension)
			finish := func(sink *Sink, err error) {
				must(t, err)
				must(t, sink.Write(noise(100, 9000)))
				must(t, sink.Close())
			}
			finish(Create(made, Options{RateHz: 48000, Channels: IQ, Simulated: simulated}))
			finish(Record(copied, mustOpen(t, made, Options{}).Format()))
			if s := mustOpen(t, copied, Options{}); s.Format().Simulated != simulated || s.TotalSamples() != 100 {
				t.Errorf("%s, simulated %v: %d samples of %+v", extension, simulated, s.TotalSamples(), s.Format())
			}
		}
	}
}
