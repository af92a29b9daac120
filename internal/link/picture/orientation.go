package picture

import (
	"bytes"
	"encoding/binary"
	"image"

	"golang.org/x/image/draw"
	"golang.org/x/image/math/f64"
)

// jpegOrientation returns the EXIF orientation of a JPEG, or 0 if it has none.
func jpegOrientation(data []byte) int {
	for segment := range jpegSegments(data) {
		if tiff, ok := bytes.CutPrefix(segment.body, []byte("Exif\x00\x00")); ok && segment.marker == markerApp1 {
			return tiffOrientation(tiff)
		}
	}
	return 0
}

// tiffOrientation looks for the orientation tag in the first directory of EXIF data.
func tiffOrientation(tiff []byte) int {
	const headerBytes, entryBytes, orientationTag = 8, 12, 0x0112
	if len(tiff) < headerBytes {
		return 0
	}
	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}
	start := int64(order.Uint32(tiff[4:]))
	if start+2 > int64(len(tiff)) {
		return 0
	}
	entries := tiff[start+2:]
	for n := order.Uint16(tiff[start:]); n > 0 && len(entries) >= entryBytes; n-- {
		if order.Uint16(entries) == orientationTag {
			return int(order.Uint16(entries[8:]))
		}
		entries = entries[entryBytes:]
	}
	return 0
}

func swapsAxes(orientation int) bool { return orientation >= 5 && orientation <= 8 }

// upright undoes an EXIF orientation: 2 to 4 mirror the picture, and 5 to 8 also swap its axes.
func upright(img *image.RGBA, orientation int) *image.RGBA {
	size := img.Bounds().Size()
	w, h := float64(size.X), float64(size.Y)
	transform, ok := map[int]f64.Aff3{
		2: {-1, 0, w, 0, 1, 0},
		3: {-1, 0, w, 0, -1, h},
		4: {1, 0, 0, 0, -1, h},
		5: {0, 1, 0, 1, 0, 0},
		6: {0, -1, h, 1, 0, 0},
		7: {0, -1, h, -1, 0, w},
		8: {0, 1, 0, -1, 0, w},
	}[orientation]
	if !ok {
		return img
	}
	if swapsAxes(orientation) {
		size.X, size.Y = size.Y, size.X
	}
	out := image.NewRGBA(image.Rectangle{Max: size})
	draw.NearestNeighbor.Transform(out, transform, img, img.Bounds(), draw.Src, nil)
	return out
}
