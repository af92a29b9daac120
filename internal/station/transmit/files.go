package transmit

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/modem"
)

// Parcel is a file that is packed for the modes that carry one kind of frame.
type Parcel struct{ Packed }

// Pack may have to compress the file, so hold no lock meanwhile.
func Pack(file *link.File, mode *modem.Mode) (*Parcel, error) {
	if mode.Carries != modem.KindHSModem {
		return &Parcel{file}, nil
	}
	data, err := file.Contents()
	if err != nil {
		return nil, err
	}
	upload, err := hslink.NewUpload(file.Name(), data)
	if err != nil {
		return nil, fmt.Errorf("%s has %d bytes: %w", file.Name(), file.Size(), err)
	}
	return &Parcel{upload}, nil
}

// Frames returns how many frames the file takes as a transmission of its own, or 0 for a nil Parcel.
func (p *Parcel) Frames(mode *modem.Mode) int {
	if p == nil {
		return 0
	}
	switch packed := p.Packed.(type) {
	case *link.File:
		return packed.Frames(mode.PayloadBytes)
	case *hslink.Upload:
		return withStationFrames(mode, packed.Frames(mode.OpeningFrames))
	}
	return 0
}

// FileAirTime returns how long a file takes as a transmission of its own, or why the mode cannot carry it.
func FileAirTime(file *link.File, mode *modem.Mode) (time.Duration, error) {
	parcel, err := Pack(file, mode)
	return AirTime(mode, parcel.Frames(mode)), err
}

// LoadFile reads a file and prepares it for sending. If fit is not 0, the file must be a picture, and is
// scaled down until it takes no longer than that. For HSModem, any picture is scaled to its limits.
func LoadFile(path string, mode *modem.Mode, fit time.Duration, redundancy float64) (file *link.File, err error) {
	data, err := readUpTo(path, link.MaxFileBytes+1)
	if err != nil {
		return nil, err
	}
	if len(data) > link.MaxFileBytes {
		return nil, fmt.Errorf("%s is larger than the limit of %d bytes", path, link.MaxFileBytes)
	}
	switch name := filepath.Base(path); {
	case mode.Carries == modem.KindHSModem:
		file, err = prepareForHSModem(name, data, mode, fit, redundancy)
	case fit > 0:
		file, err = link.FitPicture(name, data, int(fit.Seconds()/mode.FrameSeconds), mode.PayloadBytes, redundancy)
	default:
		file, err = link.PrepareFile(name, data, redundancy)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// prepareForHSModem gives a file that can also go in our own modes, since the mode may yet change.
func prepareForHSModem(name string, data []byte, mode *modem.Mode, fit time.Duration, redundancy float64) (*link.File, error) {
	maxBytes := hslink.MaxPictureBytes
	if fit > 0 {
		frames := int(fit.Seconds() / mode.FrameSeconds)
		maxBytes = hslink.BodyBytesWithin(2*frames-withStationFrames(mode, frames), mode.OpeningFrames)
	}
	switch jpegName, jpeg, err := hslink.FitPicture(name, data, maxBytes); {
	case err == nil:
		name, data = jpegName, jpeg
	case fit > 0 && !errors.Is(err, picture.ErrFormat):
		return nil, fmt.Errorf("it cannot go in %v of %s: %w", fit, mode.Name, err)
	case fit > 0:
		return nil, err
	}
	upload, err := hslink.NewUpload(name, data)
	if err != nil {
		return nil, err
	}
	return link.PrepareFile(upload.Name(), data, redundancy)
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
