package file

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
)

func metaText(global, captures string) string {
	return fmt.Sprintf(`{"global":{"core:version":"1.2.5","core:sample_rate":8000,%s},`+
		`"captures":[%s],"annotations":[]}`, global, captures)
}

func sigmfPair(t *testing.T, meta, dataName, data string) string {
	path := tempFile(t, "a.sigmf-meta", []byte(meta))
	must(t, os.WriteFile(filepath.Join(filepath.Dir(path), dataName), []byte(data), 0o600))
	return path
}

func wantRecording(t *testing.T, path string, format radio.Format, samples []complex64) {
	t.Helper()
	s := mustOpen(t, path, Options{})
	if got := radiotest.ReadAll(t, s); s.Format() != format || !slices.Equal(got, samples) {
		t.Errorf("%s: got %+v %.8v, want %+v %.8v",
			path, s.Format(), got[:min(4, len(got))], format, samples[:min(4, len(samples))])
	}
}

func TestSigMFDatatypes(t *testing.T) {
	// The big-endian forms of 0.5 and -0.25.
	for name, values := range map[string][2]string{
		"f32": {"\x3f\x00\x00\x00", "\xbe\x80\x00\x00"},
		"f64": {"\x3f\xe0\x00\x00\x00\x00\x00\x00", "\xbf\xd0\x00\x00\x00\x00\x00\x00"},
		"i32": {"\x40\x00\x00\x00", "\xe0\x00\x00\x00"},
		"u32": {"\xc0\x00\x00\x00", "\x60\x00\x00\x00"},
		"i16": {"\x40\x00", "\xe0\x00"},
		"u16": {"\xc0\x00", "\x60\x00"},
		"i8":  {"\x40", "\xe0"},
		"u8":  {"\xc0", "\x60"},
	} {
		little := []byte(values[1] + values[0])
		slices.Reverse(little)
		orders := map[string]string{"_be": values[0] + values[1], "_le": string(little)}
		if len(little) == 2 {
			orders = map[string]string{"": string(little)}
		}
		var bias complex64
		if name == "u8" {
			bias = 1.0 / 256
		}
		for order, data := range orders {
			path := sigmfPair(t, metaText(`"core:datatype":"c`+name+order+`"`, ""), "a.sigmf-data", data)
			wantRecording(t, path, radio.Format{RateHz: 8000}, []complex64{0.5 - 0.25i + bias*(1+1i)})
			path = sigmfPair(t, metaText(`"core:datatype":"r`+name+order+`"`, ""), "a.sigmf-data", data)
			wantRecording(t, path, radio.Format{RateHz: 8000, Real: true}, []complex64{0.5 + bias, -0.25 + bias})
		}
	}
}

func TestSigMFForeignDatasetAndArchiveKeepTheContract(t *testing.T) {
	meta := metaText(`"core:datatype":"cu16_be","core:dataset":"b.dat","core:trailing_bytes":3`,
		`{"core:sample_start":0,"core:header_bytes":1,"core:frequency":10489750000},`+
			`{"core:sample_start":1,"core:header_bytes":2}`)
	const data = "H\xc0\x00\x80\x00HH\x80\x00\x60\x00END"
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, member := range [][2]string{{"./a/b.dat", data}, {"./a/a.sigmf-meta", meta}} {
		must(t, w.WriteHeader(&tar.Header{Name: member[0], Size: int64(len(member[1]))}))
		_, err := w.Write([]byte(member[1]))
		must(t, err)
	}
	must(t, w.Close())
	for _, path := range []string{sigmfPair(t, meta, "b.dat", data), tempFile(t, "a.sigmf", archive.Bytes())} {
		radiotest.TestSource(t, radiotest.Contract{
			Open:    func(t *testing.T) radio.Source { return mustOpen(t, path, Options{}) },
			Format:  radio.Format{RateHz: 8000, TunedHz: 10489750000},
			Samples: []complex64{0.5, -0.25i},
		})
	}
}

func TestSigMFTimeMayBeANumber(t *testing.T) {
	meta := metaText(`"core:datatype":"ci8"`, `{"core:sample_start":0,"core:datetime":1.6e9,"core:frequency":7e6}`)
	wantRecording(t, sigmfPair(t, meta, "a.sigmf-data", "@@"), radio.Format{RateHz: 8000, TunedHz: 7e6},
		[]complex64{0.5 + 0.5i})
}

func TestRealSigMFIsNeverIQ(t *testing.T) {
	meta := metaText(`"core:datatype":"ri16_le","core:num_channels":2`, "")
	for _, pairs := range [][]complex64{noise(4000, 9000), noise(4000, 0)} {
		path := sigmfBase(sigmfPair(t, meta, "a.sigmf-data", string(pcm.S16LE.AppendIQ(nil, pairs)))) + dataExt
		wantRecording(t, path, radio.Format{RateHz: 8000, Real: true}, picked(Left, pairs))
		if !mustOpen(t, path, Options{Format: "cs16", RateHz: 8000}).Format().Real {
			t.Error("a raw format outranks the metadata")
		}
		if _, err := Open(path, Options{Channels: IQ}); err == nil || !strings.Contains(err.Error(), "declares real") {
			t.Errorf("asking for I/Q gave %v", err)
		}
	}
}

func TestSigMFRefusals(t *testing.T) {
	const ci8 = `"core:datatype":"ci8"`
	for want, meta := range map[string]string{
		"malformed":                              "{",
		"limit":                                  strings.Repeat(" ", maxMetaBytes+1),
		"core:sample_rate":                       `{"global":{` + ci8 + `}}`,
		"core:datatype":                          metaText(`"core:datatype":"cf16_le"`, ""),
		"core:frequency cannot be a JSON string": metaText(ci8, `{"core:frequency":"7M"}`),

		"bare file name":      metaText(ci8+`,"core:dataset":"../b"`, ""),
		`"gone.dat"`:          metaText(ci8+`,"core:dataset":"gone.dat"`, ""),
		"core:num_channels":   metaText(ci8+`,"core:num_channels":1000000`, ""),
		"core:trailing_bytes": metaText(ci8+`,"core:trailing_bytes":5`, ""),
		"core:header_bytes":   metaText(ci8, `{"core:sample_start":9223372036854775807,"core:header_bytes":1}`),
	} {
		_, err := Open(sigmfPair(t, meta, "a.sigmf-data", "1234"), Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %s", err, want)
		}
	}
}

func TestRecordIsExactAndReadableBeforeClose(t *testing.T) {
	for name, format := range map[string]radio.Format{
		"iq.wav":        {RateHz: 2.4e6},
		"audio.wav":     {RateHz: 48000, Real: true},
		"iq.sigmf-data": {RateHz: 1199999.5, TunedHz: 739.75e6},
		"audio.sigmf":   {RateHz: 48000, Real: true},
	} {
		path, samples := filepath.Join(t.TempDir(), name), noise(5001, 100)
		for i := range samples {
			samples[i] *= 1e-4
		}
		sink, err := Record(path, format)
		must(t, err)
		must(t, sink.Write(samples))
		if _, err := Record(path, format); !errors.Is(err, fs.ErrExist) {
			t.Errorf("recording over %s gave %v", name, err)
		}
		if format.Real {
			samples = picked(Left, samples)
		}
		wantRecording(t, path, format, samples)
		must(t, sink.Close())
	}
}

func TestRecordSparesALoneDataFile(t *testing.T) {
	path := tempFile(t, "a.sigmf-data", []byte("precious"))
	_, err := Record(path, radio.Format{RateHz: 8000})
	kept, _ := os.ReadFile(path)
	files, _ := os.ReadDir(filepath.Dir(path))
	if !errors.Is(err, fs.ErrExist) || string(kept) != "precious" || len(files) != 1 {
		t.Errorf("got %v, leaving %q among %v", err, kept, files)
	}
}
