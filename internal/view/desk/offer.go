package desk

import (
	"fmt"
	"image"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// Fit is the air time that a picture is scaled down to.
type Fit time.Duration

// AsItIs sends a file unchanged.
const AsItIs Fit = 0

// pictureFit gives a photograph about 35 kB in the default mode, and leaves the frequency to others soon.
const pictureFit = Fit(30 * time.Second)

// Fits lists what the operator can choose from.
func Fits() []Fit {
	return []Fit{Fit(10 * time.Second), pictureFit, Fit(time.Minute), Fit(3 * time.Minute), AsItIs}
}

func (f Fit) String() string {
	if f == AsItIs {
		return "As it is"
	}
	return "Fit in " + api.Spoken(time.Duration(f))
}

// DefaultFit returns the fit to offer first, which is AsItIs unless the file is named as a picture.
func DefaultFit(path string) Fit {
	extensions := []string{".jpg", ".jpeg", ".png", ".gif", ".webp", ".bmp"}
	if slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) {
		return pictureFit
	}
	return AsItIs
}

// Offer is a file that is ready to send, for the operator to look at first.
type Offer struct {
	File *link.File
	// Picture is what listeners will get, and Pixels its full size. Both are zero for any other file.
	Picture
	Pixels image.Point

	parcel *transmit.Parcel
	// sizeBytes is what goes on the air, before any parity.
	sizeBytes int
}

// recoded is a picture that its protocol has compressed in a way of its own.
type recoded interface{ Picture() *image.RGBA }

// Summary sets the size of the file against its air time, in a mode of the kind that it was prepared for.
func (o *Offer) Summary(mode *modem.Mode) string {
	length := transmit.AirTime(mode, o.parcel.Frames(mode))
	summary := fmt.Sprintf("%.1f kB, %s", float64(o.sizeBytes)/1e3, api.Spoken(length))
	if o.Large == nil {
		return summary + " on the air"
	}
	return fmt.Sprintf("%d × %d, %s", o.Pixels.X, o.Pixels.Y, summary)
}

// Prepare reads a file for sending, and scales a picture down to the fit. It may take seconds.
func (f *Files) Prepare(path string, fit Fit) (offer *Offer, err error) {
	done := make(chan struct{})
	job := func() {
		defer close(done)
		offer, err = prepare(path, fit, f.store.mode(), f.store.view().Settings)
	}
	select {
	case f.jobs <- job:
		<-done
		return offer, err
	case <-f.closing.Done():
		return nil, api.ErrClosed
	}
}

func prepare(path string, fit Fit, mode *modem.Mode, s settings.Settings) (*Offer, error) {
	// Left to itself, the runtime would keep a photograph's memory for minutes.
	defer debug.FreeOSMemory()
	file, err := transmit.LoadFile(path, mode, time.Duration(fit), s.Files.Redundancy())
	if err != nil {
		return nil, err
	}
	data, err := file.Contents()
	if err != nil {
		return nil, err
	}
	offer := &Offer{File: file, sizeBytes: file.Size()}
	if offer.parcel, err = transmit.Pack(file, mode); err != nil {
		return nil, err
	}
	if sent, ok := offer.parcel.Packed.(recoded); ok {
		drawn := sent.Picture()
		offer.Picture, offer.Pixels, offer.sizeBytes = newPicture(drawn), drawn.Rect.Size(), offer.parcel.Size()
	} else if p, err := picture.DecodeUpTo(data, maxShownPixels); err == nil {
		offer.Picture, offer.Pixels = newPicture(p.Within(largePixels)), p.Size()
	}
	return offer, nil
}
