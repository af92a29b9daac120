package ax25

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/legacy/format"
)

func TestMeznSat(t *testing.T) {
	samples, config := sattest.ReadRaw(t, "packet/meznsat.cu8.gz", 240000)
	receiver, err := BPSK2400.NewReceiver(config)
	if err != nil {
		t.Fatal(err)
	}
	got := append(receiver.Process(samples), receiver.Flush()...)
	if !slices.EqualFunc(got, sattest.HexLines(t, "packet/meznsat.frames"), func(f format.Frame, data []byte) bool {
		return bytes.Equal(f.Data, data) && math.Abs(f.FreqHz+28020) < 200
	}) {
		t.Errorf("got %+v", got)
	}
}
