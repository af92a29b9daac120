package file

import (
	"bytes"
	"compress/gzip"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
)

func gzipped(t *testing.T, content []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write(content)
	must(t, errors.Join(err, w.Close()))
	return out.Bytes()
}

func TestGzipIsRead(t *testing.T) {
	want := noise(5000, 9000)
	raw := gzipped(t, pcm.F32LE.AppendIQ(nil, want))
	check := func(t *testing.T, s *Source) {
		if got := radiotest.ReadAll(t, s); !slices.Equal(got, want) {
			t.Errorf("read %d other samples", len(got))
		}
	}
	asFileAndPipe(t, "wav", gzipped(t, stereoWAV(want)), Options{}, check)
	asFileAndPipe(t, "raw", raw, Options{Format: "cf32", RateHz: 8000}, check)
	path := tempFile(t, "a-8ksps.c64.GZ", raw)
	wantRecording(t, path, radio.Format{RateHz: 8000}, want)
	if !IsRecording(path) {
		t.Error("its name is not that of a recording")
	}

	opts := Options{Format: "cf32", RateHz: 8000}
	s := mustOpen(t, tempFile(t, "cut", raw[:len(raw)/2]), opts)
	if got := radiotest.ReadAll(t, s); len(got) < 2000 || !slices.Equal(got, want[:len(got)]) {
		t.Errorf("half of the file gave %d samples", len(got))
	}
	wantNote(t, s, "gzip")

	raw[len(raw)-8] ^= 1
	s = mustOpen(t, tempFile(t, "damaged", raw), opts)
	var err error
	for err == nil {
		_, err = s.Read(want)
	}
	if !errors.Is(err, gzip.ErrChecksum) {
		t.Errorf("a wrong checksum gave %v", err)
	}
}

func TestOtherCompressionIsNamed(t *testing.T) {
	for cause, start := range map[string]string{
		"as zstd": "\x28\xb5\x2f\xfd", "as xz": "\xfd7zXZ\x00", "as bzip2": "BZh91AY&SY", "as zip": "PK\x03\x04",
		"as gzip": string(gzipped(t, gzipped(t, nil))),
	} {
		for name, opts := range map[string]Options{"a": {Format: "cu8", RateHz: 8000}, "a.wav": {}, "a.sigmf": {}} {
			_, err := Open(tempFile(t, name, []byte(start+"and the rest")), opts)
			if err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("%s %s: got %v", name, cause, err)
			}
		}
	}
	tarStart := append(make([]byte, 257), "ustar\x0000"...)
	for _, name := range []string{"a.sigmf-data.gz", "a.tgz"} {
		_, err := Open(tempFile(t, name, gzipped(t, tarStart)), Options{})
		if err == nil || !strings.Contains(err.Error(), "through gzip") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
