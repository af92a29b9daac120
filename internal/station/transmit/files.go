package transmit

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
)

// Parcel is a file that is packed for the modes of one protocol.
type Parcel struct{ protocol.Packed }

// Pack may have to compress the file, so hold no lock meanwhile.
func Pack(file *link.File, mode *modem.Mode) (*Parcel, error) {
	packed, err := protocols.Of(mode).Pack(file)
	if err != nil {
		return nil, err
	}
	return &Parcel{packed}, nil
}

// Frames returns how many frames the file takes as a transmission of its own, or 0 for a nil Parcel.
func (p *Parcel) Frames(mode *modem.Mode) int {
	if p == nil {
		return 0
	}
	return p.Packed.Frames(mode)
}

// LoadFile reads a file and prepares it for sending. If fit is not 0, the file must be a picture, and is
// scaled down until it takes no longer than that. A protocol may scale any picture to limits of its own.
func LoadFile(path string, mode *modem.Mode, fit time.Duration, redundancy float64) (*link.File, error) {
	data, err := readUpTo(path, link.MaxFileBytes+1)
	if err != nil {
		return nil, err
	}
	if len(data) > link.MaxFileBytes {
		return nil, fmt.Errorf("%s is larger than the limit of %d bytes", path, link.MaxFileBytes)
	}
	file, err := protocols.Of(mode).Prepare(filepath.Base(path), data, mode, fit, redundancy)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// LoadPattern reads and checks a file of test pattern labels.
func LoadPattern(name string) ([]byte, error) {
	labels, err := readUpTo(name, modem.PatternLabels+1)
	if err != nil {
		return nil, err
	}
	if len(labels) > modem.PatternLabels {
		return nil, fmt.Errorf("%s: a pattern has %d bytes, and this file is longer", name, modem.PatternLabels)
	}
	if _, err := modem.NewPatternCounter(labels); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return labels, nil
}

// readUpTo reads no further into a file, which may be endless.
func readUpTo(path string, maxBytes int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // It is only read.
	return io.ReadAll(io.LimitReader(f, maxBytes))
}
