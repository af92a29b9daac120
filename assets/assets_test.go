package assets

import (
	"bytes"
	"image"
	"image/jpeg"
	"testing"
)

func TestDemoPictureIsASmallJPEG(t *testing.T) {
	picture, err := jpeg.Decode(bytes.NewReader(DemoPicture))
	if err != nil {
		t.Fatal(err)
	}
	if got, want := picture.Bounds().Size(), image.Pt(480, 320); got != want {
		t.Errorf("size is %v, want %v", got, want)
	}
	if n := len(DemoPicture); n < 12_000 || n > 20_000 {
		t.Errorf("the file has %d bytes, want 12 to 20 kB", n)
	}
}
