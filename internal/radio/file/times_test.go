package file

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio/pcm"
)

var noon = time.Date(2024, 1, 31, 12, 0, 0, 0, time.UTC)

func TestARecordingsTimeIsItsOwnOrUnknown(t *testing.T) {
	systemTime := func(words ...uint16) (body []byte) {
		for _, word := range words {
			body = le.AppendUint16(body, word)
		}
		return append(body, make([]byte, 20)...)
	}
	for _, c := range []struct {
		name string
		auxi []byte
		want time.Time
	}{
		{"gqrx_20240131_120000_145935000.wav", nil, noon},
		{"SDRSharp_20240131_120000Z_145935000Hz_IQ.wav", nil, noon},
		{"satnogs_1234_2024-01-31T12-00-00.wav", nil, noon},
		{"2024-01-31_12-00-00_8000SPS_137100000Hz.wav", nil, noon},
		{"a_20200101_000000Z.wav", systemTime(2024, 1, 3, 31, 12, 0, 0, 0), noon},
		{"xml.wav", []byte(`<Definition UTCSeconds="1706702400"/>`), noon},
		{"pass.wav", nil, time.Time{}},
		{"baseband_739750000Hz_12-00-00_31-01-2024.wav", nil, time.Time{}},
		{"a_29990131_120000Z.wav", nil, time.Time{}},
		{"a_19700101_000100Z.wav", nil, time.Time{}},
		{"february.wav", systemTime(2024, 2, 3, 31, 12, 0, 0, 0), time.Time{}},
	} {
		wav := riff("RIFF", fmtChunk(1, 1, 8000, 16), chunk("auxi", c.auxi), chunk("data", make([]byte, 8)))
		if got := mustOpen(t, tempFile(t, c.name, wav), Options{}).Timeline().At(0); !got.Equal(c.want) {
			t.Errorf("%s starts at %v", c.name, got)
		}
	}

	path := tempFile(t, "a.sigmf-meta", []byte(`{"global": {"core:datatype": "ci8", "core:sample_rate": 1000},
		"captures": [{"core:sample_start": 0, "core:datetime": "2024-01-31T12:00:00Z"},
		{"core:sample_start": 500, "core:datetime": 7},
		{"core:sample_start": 2000, "core:datetime": "2024-01-31T13:00:00.000Z"}]}`))
	must(t, os.WriteFile(filepath.Join(filepath.Dir(path), "a.sigmf-data"), make([]byte, 8000), 0o666))
	timeline := mustOpen(t, path, Options{}).Timeline()
	if !timeline.At(1).Equal(noon.Add(time.Second)) || !timeline.At(3).Equal(noon.Add(time.Hour+time.Second)) {
		t.Errorf("two sittings give %v", timeline)
	}
}

func TestSkipLandsOnItsSampleWithOrWithoutSeeking(t *testing.T) {
	want := noise(30000, 9000)
	raw := pcm.S16LE.AppendIQ(nil, want)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write(raw)
	must(t, err)
	must(t, packer.Close())
	for name, content := range map[string][]byte{"a.cs16": raw, "a.cs16.gz": packed.Bytes()} {
		s, got := mustOpen(t, tempFile(t, name, content), Options{RateHz: 8000}), make([]complex64, 1)
		must(t, s.Skip(20001))
		if _, err := s.Read(got); err != nil || got[0] != want[20001] {
			t.Errorf("%s gives %v, %v; want %v", name, got, err, want[20001])
		}
		must(t, s.Skip(1e6))
		if n, err := s.Read(got); n != 0 || !isEnd(err) {
			t.Errorf("%s gives %d samples past its end, %v", name, n, err)
		}
	}
}
