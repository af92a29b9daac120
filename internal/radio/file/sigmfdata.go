package file

import (
	"errors"
	"io"
	"sort"
)

// dataset presents a SigMF data file as nothing but signed or float samples.
type dataset struct {
	file io.ReaderAt
	kind sigmfType
	runs []sampleRun
}

// sampleRun is a stretch of samples that ends at byte end of the dataset, and
// lies skipped bytes further on in the file.
type sampleRun struct{ end, skipped int64 }

// samplesOf leaves out the header of each capture and the trailing bytes.
func samplesOf(in sigmfInput, kind sigmfType, frameBytes int64) (*io.SectionReader, error) {
	errMisfit := errors.New("core:header_bytes or core:trailing_bytes does not fit the data file")
	trailing := in.meta.Global.TrailingBytes
	if trailing < 0 || trailing > in.data.Size() {
		return nil, errMisfit
	}
	d := &dataset{file: in.data, kind: kind}
	size := in.data.Size() - trailing
	var last sampleRun
	for _, c := range in.meta.Captures {
		if c.HeaderBytes == 0 {
			continue
		}
		if c.HeaderBytes < 0 || c.HeaderBytes > size || c.Start < last.end/frameBytes ||
			c.Start > (size-c.HeaderBytes)/frameBytes {
			return nil, errMisfit
		}
		last.end = c.Start * frameBytes
		d.runs = append(d.runs, last)
		last.skipped += c.HeaderBytes
		size -= c.HeaderBytes
	}
	d.runs = append(d.runs, sampleRun{end: size, skipped: last.skipped})
	return io.NewSectionReader(d, 0, size), nil
}

func (d *dataset) ReadAt(p []byte, offset int64) (n int, err error) {
	first := sort.Search(len(d.runs), func(i int) bool { return d.runs[i].end > offset })
	for _, run := range d.runs[first:] {
		if n == len(p) || err != nil {
			break
		}
		var got int
		got, err = d.file.ReadAt(p[n:min(int64(len(p)), run.end-offset)], offset+int64(n)+run.skipped)
		n += got
	}
	if d.kind.unsigned {
		size := int64(d.kind.encoding.Size())
		for i := (d.kind.signByte + size - offset%size) % size; i < int64(n); i += size {
			p[i] ^= 0x80
		}
	}
	if n < len(p) && err == nil {
		err = io.EOF
	}
	return n, err
}
