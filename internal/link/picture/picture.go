// Package picture decodes untrusted pictures within bounds, and shrinks them to a size in bytes.
package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	_ "image/gif" // Each of these registers its format with package image.
	_ "image/jpeg"
	_ "image/png"

	_ "golang.org/x/image/bmp" // As above.
	_ "golang.org/x/image/webp"
)

// The largest picture that Decode accepts. A few bytes can claim any size, and
// the decoders allocate what is claimed.
const (
	MaxPixels     = 64 << 20
	MaxSidePixels = 1 << 15
)

// ErrFormat reports data that is not in a known picture format.
var ErrFormat = errors.New("not a JPEG, PNG, GIF, WebP or BMP picture")

// Picture is a decoded picture. It is turned upright only once it has been scaled, which
// spares a copy of it at full size.
type Picture struct {
	pixels      image.Image
	orientation int // as in EXIF
}

// Of returns the Picture of an image that is upright.
func Of(img image.Image) Picture { return Picture{pixels: img} }

// Size returns the width and height of the picture when it is upright.
func (p Picture) Size() image.Point {
	size := p.pixels.Bounds().Size()
	if swapsAxes(p.orientation) {
		return image.Pt(size.Y, size.X)
	}
	return size
}

// Decode reads a JPEG, PNG, GIF, WebP or BMP picture.
func Decode(data []byte) (Picture, error) { return DecodeUpTo(data, MaxPixels) }

// DecodeUpTo is Decode with a lower limit on the number of pixels.
func DecodeUpTo(data []byte, maxPixels int) (Picture, error) {
	config, format, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil && !errors.Is(err, image.ErrFormat) {
		return Picture{}, fmt.Errorf("damaged picture: %w", err)
	}
	switch format {
	case "jpeg", "png", "gif", "webp", "bmp":
	default: // Other packages in the program may have registered further formats.
		return Picture{}, ErrFormat
	}
	if err := checkSize(image.Pt(config.Width, config.Height), maxPixels); err != nil {
		return Picture{}, err
	}
	img, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return Picture{}, fmt.Errorf("damaged picture: %w", err)
	}
	if img.Bounds().Empty() {
		return Picture{}, errors.New("damaged picture: it has no pixels")
	}
	if format == "jpeg" {
		return Picture{img, jpegOrientation(data)}, nil
	}
	return Of(img), nil
}

func checkSize(size image.Point, maxPixels int) error {
	if min(size.X, size.Y) < 1 || longSide(size) > MaxSidePixels || size.X*size.Y > maxPixels {
		return fmt.Errorf("picture of %d × %d pixels: the limits are %d a side and %d in all",
			size.X, size.Y, MaxSidePixels, maxPixels)
	}
	return nil
}
