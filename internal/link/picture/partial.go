package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"slices"
	"sort"
)

// A partial picture is decoded again and again as it grows, so its bounds are tight.
const (
	maxPartialPixels = 4 << 20
	maxPartialScans  = 32
	blockPixels      = 8
)

// ToCome is the colour of the part of a picture that has not arrived.
var ToCome = color.RGBA{0x30, 0x34, 0x3c, 0xff}

var errTooLittle = errors.New("too little of the picture has arrived")

// Partial draws as much of an untrusted JPEG as its first bytes hold, upright and within a
// square. What is still to come is ToCome.
func Partial(beginning []byte, sidePixels int) (*image.RGBA, error) {
	if !IsJPEG(beginning) {
		return nil, ErrFormat
	}
	for segment := range jpegSegments(beginning) {
		const sizeEnd = 5 // After a byte of precision come the height and the width.
		if segment.marker < markerBaseline || segment.marker > markerProgressive || len(segment.body) < sizeEnd {
			continue
		}
		size := image.Pt(int(binary.BigEndian.Uint16(segment.body[3:])), int(binary.BigEndian.Uint16(segment.body[1:])))
		if err := checkSize(size, maxPartialPixels); err != nil {
			return nil, err
		}
		if scans := bytes.Count(beginning, []byte{0xff, markerScan}); scans > maxPartialScans {
			return nil, fmt.Errorf("picture of %d scans: the limit is %d", scans, maxPartialScans)
		}
		if segment.marker == markerProgressive {
			return wholeScans(beginning, sidePixels)
		}
		return wholeRows(beginning, segment.offset+1, size, sidePixels)
	}
	return nil, errTooLittle
}

// ended returns a copy of the beginning of a JPEG, marked as ending there.
func ended(beginning []byte) []byte {
	return slices.Concat(beginning, []byte{0xff, markerEnd})
}

// wholeScans draws a progressive JPEG without its last scan, which is unfinished.
func wholeScans(beginning []byte, sidePixels int) (*image.RGBA, error) {
	lastScan := max(bytes.LastIndex(beginning, []byte{0xff, markerScan}), 0)
	p, err := DecodeUpTo(ended(beginning[:lastScan]), maxPartialPixels)
	if err != nil {
		return nil, errTooLittle
	}
	return p.Within(sidePixels), nil
}

// wholeRows draws the top of a sequential JPEG. The decoder gives all or nothing, so this
// searches for the greatest height that the header can claim and still be decoded.
func wholeRows(beginning []byte, heightOffset int, size image.Point, sidePixels int) (*image.RGBA, error) {
	data := ended(beginning)
	var top Picture
	sort.Search((size.Y+blockPixels-1)/blockPixels, func(row int) bool {
		binary.BigEndian.PutUint16(data[heightOffset:], uint16(min((row+1)*blockPixels, size.Y)))
		p, err := DecodeUpTo(data, maxPartialPixels)
		if err == nil {
			top = p
		}
		return err != nil
	})
	if top.pixels == nil {
		return nil, errTooLittle
	}
	out := image.NewRGBA(image.Rectangle{Max: within(size, sidePixels)})
	known := top.pixels.Bounds()
	rows := resize(top.pixels, known, image.Pt(out.Rect.Dx(), max(1, known.Dy()*out.Rect.Dy()/size.Y)))
	draw.Draw(out, out.Rect, image.NewUniform(ToCome), image.Point{}, draw.Src)
	draw.Draw(out, rows.Rect, rows, image.Point{}, draw.Src)
	return upright(out, top.orientation), nil
}
