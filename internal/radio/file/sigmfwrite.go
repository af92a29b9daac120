package file

import (
	"cmp"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"time"
)

// createSigMF writes the metadata, which no later sample changes, and returns
// the empty data file.
func createSigMF(path string, out output) (*os.File, error) {
	base := sigmfBase(path)
	if _, err := os.Lstat(path); err == nil && path == base+archiveExt {
		return nil, errors.New("a SigMF archive of this name exists, and archives are only read")
	}
	text, err := json.MarshalIndent(out.meta(), "", "  ")
	if err != nil {
		return nil, err
	}
	meta, err := out.open(base + metaExt)
	if err != nil {
		return nil, named(filepath.Base(base+metaExt), err)
	}
	_, err = meta.Write(append(text, '\n'))
	var data *os.File
	if err = cmp.Or(err, meta.Close()); err == nil {
		data, err = out.open(base + dataExt)
	}
	if err != nil {
		_ = os.Remove(meta.Name()) // it describes nothing
		return nil, named(filepath.Base(base+dataExt), err)
	}
	return data, nil
}

func (o output) meta() sigmfMeta {
	m := sigmfMeta{Captures: []sigmfCapture{{TunedHz: o.tunedHz}}, Annotations: []struct{}{}}
	m.Global.Version, m.Global.Recorder, m.Global.RateHz = "1.2.5", "qomodem", o.rateHz
	m.Global.Datatype = "cf32_le"
	if o.channels == 1 {
		m.Global.Datatype = "rf32_le"
	}
	if o.live {
		m.Captures[0].Time = time.Now().UTC().Format("2006-01-02T15:04:05.000Z")
	}
	return m
}
