package file

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/qomodem/qomodem/internal/radio/pcm"
)

// The parts of a SigMF recording (specification 1.2.5).
const (
	metaExt    = ".sigmf-meta"
	dataExt    = ".sigmf-data"
	archiveExt = ".sigmf"
	// maxMetaBytes leaves room for tens of thousands of annotations.
	maxMetaBytes = 16 << 20
	// maxCaptureValues bounds memory, as an empty capture grows tenfold when parsed.
	maxCaptureValues = 500_000
)

type sigmfMeta struct {
	Global struct {
		Datatype      string  `json:"core:datatype"`
		Version       string  `json:"core:version"`
		RateHz        float64 `json:"core:sample_rate,omitempty"`
		Channels      int     `json:"core:num_channels,omitempty"`
		Dataset       string  `json:"core:dataset,omitempty"`
		TrailingBytes int64   `json:"core:trailing_bytes,omitempty"`
		Recorder      string  `json:"core:recorder,omitempty"`
		// Extensions are only written, since other programs give them in other forms.
		Extensions json.RawMessage `json:"core:extensions,omitempty"`
		Simulated  bool            `json:"qomodem:simulated,omitempty"`
	} `json:"global"`
	Captures    sigmfCaptures `json:"captures"`
	Annotations []struct{}    `json:"annotations"`
}

type sigmfCaptures []sigmfCapture

// UnmarshalJSON refuses a list that is too long, before it takes any memory.
func (c *sigmfCaptures) UnmarshalJSON(text []byte) error {
	if bytes.Count(text, []byte(",")) >= maxCaptureValues {
		return fmt.Errorf("its captures are over the limit of %d values", maxCaptureValues)
	}
	return json.Unmarshal(text, (*[]sigmfCapture)(c))
}

type sigmfCapture struct {
	Start       int64     `json:"core:sample_start"`
	TunedHz     float64   `json:"core:frequency,omitempty"`
	Time        sigmfTime `json:"core:datetime,omitempty"`
	HeaderBytes int64     `json:"core:header_bytes,omitempty"`
}

// sigmfTime is a time as RFC 3339 writes it.
type sigmfTime string

// UnmarshalJSON passes over all but a string, as some programs put a number there.
func (t *sigmfTime) UnmarshalJSON(text []byte) error {
	_ = json.Unmarshal(text, (*string)(t))
	return nil
}

// sigmfType is a datatype. Wide unsigned values are read as signed ones, after
// inverting the top bit of byte signByte.
type sigmfType struct {
	encoding pcm.Encoding
	unsigned bool
	signByte int64
}

var sigmfTypes = map[string]sigmfType{
	"f32_le": {encoding: pcm.F32LE}, "f32_be": {encoding: pcm.F32BE},
	"f64_le": {encoding: pcm.F64LE}, "f64_be": {encoding: pcm.F64BE},
	"i32_le": {encoding: pcm.S32LE}, "i32_be": {encoding: pcm.S32BE},
	"i16_le": {encoding: pcm.S16LE}, "i16_be": {encoding: pcm.S16BE},
	"u32_le": {pcm.S32LE, true, 3}, "u32_be": {pcm.S32BE, true, 0},
	"u16_le": {pcm.S16LE, true, 1}, "u16_be": {pcm.S16BE, true, 0},
	"i8": {encoding: pcm.S8}, "u8": {encoding: pcm.U8Mid},
}

// sigmfBase returns the name that the parts of a recording share.
func sigmfBase(path string) string {
	switch ext := filepath.Ext(path); strings.ToLower(ext) {
	case metaExt, dataExt, archiveExt:
		return strings.TrimSuffix(path, ext)
	}
	return path
}

func readMeta(r io.Reader) (sigmfMeta, error) {
	var m sigmfMeta
	text, err := io.ReadAll(io.LimitReader(r, maxMetaBytes+1))
	if err != nil {
		return m, err
	}
	if len(text) > maxMetaBytes {
		return m, fmt.Errorf("the SigMF metadata is over its limit of %d MiB", maxMetaBytes>>20)
	}
	err = json.Unmarshal(bytes.TrimPrefix(text, []byte("\uFEFF")), &m)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		err = fmt.Errorf("%s cannot be a JSON %.40s", cmp.Or(wrong.Field, "the whole"), wrong.Value)
	}
	if err != nil {
		return m, fmt.Errorf("the SigMF metadata is malformed: %w", err)
	}
	if name := m.Global.Dataset; name != "" && (strings.ContainsAny(name, `/\:`) || !filepath.IsLocal(name)) {
		return m, fmt.Errorf("core:dataset %+q is not a bare file name", name)
	}
	if n := m.Global.Channels; n < 0 || n > MaxChannels {
		return m, fmt.Errorf("core:num_channels %d is outside 1 to %d", n, MaxChannels)
	}
	return m, nil
}

func (m *sigmfMeta) datatype() (t sigmfType, isComplex bool, err error) {
	name := m.Global.Datatype
	isComplex = strings.HasPrefix(name, "c")
	if isComplex || strings.HasPrefix(name, "r") {
		if t, ok := sigmfTypes[name[1:]]; ok {
			return t, isComplex, nil
		}
	}
	return t, false, fmt.Errorf("core:datatype %+.40q is not a SigMF datatype", name)
}

// dataName returns the name of the file of samples, beside the metadata.
func (m *sigmfMeta) dataName(metaPath string) string {
	if m.Global.Dataset != "" {
		return m.Global.Dataset
	}
	return filepath.Base(sigmfBase(metaPath)) + dataExt
}
