package file

import (
	"archive/tar"
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/radiotest"
)

func FuzzName(f *testing.F) {
	for name := range hintsByName {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		h := parseName(name)
		if h.rateHz != 0 && checkRate(h.rateHz) != nil || !(h.tunedHz >= 0 && h.tunedHz <= maxTunedHz) {
			t.Errorf("got %+v", h)
		}
	})
}

func FuzzAuxi(f *testing.F) {
	f.Add(binaryAuxi(739_750_000))
	f.Add(xmlAuxi("10489750000"))
	f.Fuzz(func(t *testing.T, body []byte) {
		if hz := auxiTunedHz(body); !(hz >= 0 && hz <= maxTunedHz) {
			t.Errorf("got %v Hz", hz)
		}
	})
}

const fuzzMeta = `{"global":{"core:datatype":"cu16_be","core:sample_rate":8000,
"core:num_channels":2,"core:trailing_bytes":3},
"captures":[{"core:sample_start":0,"core:frequency":1e9,"core:header_bytes":4},
{"core:sample_start":5,"core:header_bytes":2}]}`

func sigmfArchive(tb testing.TB, meta string) []byte {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for _, member := range [][2]string{{"a/a" + metaExt, meta}, {"a/a" + dataExt, strings.Repeat("samples.", 20)}} {
		must(tb, w.WriteHeader(&tar.Header{Name: member[0], Size: int64(len(member[1]))}))
		_, err := w.Write([]byte(member[1]))
		must(tb, err)
	}
	must(tb, w.Close())
	return b.Bytes()
}

// wantSoundOrRefused checks that an archive gives what it promises, or one clean line.
func wantSoundOrRefused(t *testing.T, archive []byte) {
	s, err := Open(tempFile(t, "a.sigmf", archive), Options{})
	if err != nil {
		if strings.ContainsAny(err.Error(), "\n\x1b") {
			t.Errorf("the error is %q", err)
		}
		return
	}
	if n := len(radiotest.ReadAll(t, s)); int64(n) != s.TotalSamples() {
		t.Errorf("read %d samples of %d", n, s.TotalSamples())
	}
	must(t, errors.Join(checkRate(s.Format().RateHz), s.Close()))
}

func FuzzSigMFMeta(f *testing.F) {
	f.Add(fuzzMeta)
	f.Fuzz(func(t *testing.T, meta string) { wantSoundOrRefused(t, sigmfArchive(t, meta)) })
}

func FuzzSigMFArchive(f *testing.F) {
	f.Add(sigmfArchive(f, fuzzMeta))
	f.Fuzz(wantSoundOrRefused)
}
