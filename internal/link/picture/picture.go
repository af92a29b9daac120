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

// Decode reads a JPEG, PNG, GIF, WebP or BMP picture. A JPEG is turned upright
// as its EXIF data says.
func Decode(data []byte) (image.Image, error) { return decode(data, MaxPixels) }

func decode(data []byte, maxPixels int) (image.Image, error) {
	config, format, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil && !errors.Is(err, image.ErrFormat) {
		return nil, fmt.Errorf("damaged picture: %w", err)
	}
	switch format {
	case "jpeg", "png", "gif", "webp", "bmp":
	default: // Other packages in the program may have registered further formats.
		return nil, ErrFormat
	}
	w, h := config.Width, config.Height
	if min(w, h) < 1 || max(w, h) > MaxSidePixels || w*h > maxPixels {
		return nil, fmt.Errorf("picture of %d × %d pixels: the limits are %d a side and %d in all", w, h, MaxSidePixels, maxPixels)
	}
	img, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("damaged picture: %w", err)
	}
	if img.Bounds().Empty() {
		return nil, errors.New("damaged picture: it has no pixels")
	}
	if format == "jpeg" {
		img = upright(img, jpegOrientation(data))
	}
	return img, nil
}
