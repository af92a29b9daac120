package cli

import (
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestAFSKRecordingsNeedOnlyTheModeAndARawFilesRate(t *testing.T) {
	for file, flags := range map[string][]string{
		"ao27.wav": nil, "tanusha3_pm.wav": nil,
		"chomptt.cu8.gz": {"--rate", "240k"},
	} {
		name, _, _ := strings.Cut(file, ".")
		want := strings.Fields(string(read(t, testkit.Recording(t, "packet/"+name+".frames"))))
		out := rxRecording(t, "packet/"+file, append(flags, "--mode", "afsk1200-ax25", "--json")...)
		for i, got := range out.records(t, len(want)) {
			if got.Hex != want[i] {
				t.Errorf("%s, frame %d: %+v", file, i, got)
			}
		}
	}
}
