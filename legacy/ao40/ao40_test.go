package ao40

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/format"
)

func TestCheckValues(t *testing.T) {
	data := make([]byte, 512)
	for i := range data {
		data[i] = byte(i)
	}
	block := fec.Pack(satgen.AO40FEC(data[:256]))
	sum := sha256.Sum256(block)
	got := fmt.Sprintf("%x %x %x", block[:16], sum[:8], fec.Pack(satgen.AO40Uncoded(data))[516:])
	if got != "e392fd1cdc8b6edfd64cb028b857fabd 08532c24b97866f6 56ee" {
		t.Error(got)
	}
}

func TestRecordings(t *testing.T) {
	for name, mode := range map[string]*format.Mode{
		"ao73": FUNcube, "qo100_synthetic": QO100Beacon, "qo100_websdr": QO100Beacon,
	} {
		t.Run(name, func(t *testing.T) {
			got, want := sattest.Decode(t, mode, "ao40/"+name+".wav"), sattest.HexLines(t, "ao40/"+name+".frames")
			if name == "qo100_websdr" {
				// The file ends 2 s short of the end of a FEC block, which the list lacks. It
				// decodes all the same, and like the others repeats the uncoded block before it.
				want = append(want, want[len(want)-1][:fecDataBytes])
			}
			if !slices.EqualFunc(got, want, func(f format.Frame, data []byte) bool {
				return bytes.Equal(f.Data, data)
			}) {
				for _, frame := range got {
					t.Logf("%.2f s: %s", frame.StartSeconds, frame.Summary)
				}
				t.Errorf("these %d frames are not the %d expected", len(got), len(want))
			}
		})
	}
}

func TestDescriptions(t *testing.T) {
	frame := bulletin(fmt.Appendf(nil, "%-64s%-192s", "K  de N0CALL", " 73\x1b[2J\xff"))
	if frame.Text != "K  de N0CALL\n 73 [2J" || frame.Summary != "FEC block: K de N0CALL" ||
		frame.Fields[1].Text != "K" {
		t.Errorf("text %q, summary %q, fields %v", frame.Text, frame.Summary, frame.Fields)
	}
	frame = bulletin(make([]byte, 512))
	if frame.Text != "" || !strings.Contains(frame.Summary, "binary") {
		t.Errorf("binary block: text %q, summary %q", frame.Text, frame.Summary)
	}
}
