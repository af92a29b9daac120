package web

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/jpeg"
	"image/png"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/event"
)

const script = "<script>document.title='run'</script>"

func grey(width, height int, level uint8) *image.RGBA {
	img := image.NewRGBA(image.Rect(0, 0, width, height))
	draw.Draw(img, img.Rect, image.NewUniform(color.Gray{Y: level}), image.Point{}, draw.Src)
	return img
}

func pngOf(img image.Image) []byte {
	var out bytes.Buffer
	_ = png.Encode(&out, img) // Memory does not fail.
	return out.Bytes()
}

func write(t *testing.T, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func decoded(t *testing.T, r reply) image.Image {
	t.Helper()
	img, err := jpeg.Decode(strings.NewReader(r.body))
	if err != nil || r.header.Get("Content-Type") != "image/jpeg" {
		t.Fatalf("status %d, of %s: %v", r.status, r.header.Get("Content-Type"), err)
	}
	return img
}

func TestAPictureIsServedWithoutAnyOfItsOwnBytes(t *testing.T) {
	var asJPEG, asGIF bytes.Buffer
	img := grey(2000, 20, 200)
	_, _ = jpeg.Encode(&asJPEG, img, nil), gif.Encode(&asGIF, img, nil)
	comment := append([]byte{0xff, 0xfe, 0, byte(len(script) + 2)}, script...)
	for name, polyglot := range map[string][]byte{
		"a.jpg": slices.Concat(asJPEG.Bytes()[:2], comment, asJPEG.Bytes()[2:], []byte(script)),
		"a.PNG": append(pngOf(img), script...), "a.gif": append(asGIF.Bytes(), script...),
	} {
		s := serve(t, Sources{})
		s.Take(event.File{Path: write(t, t.TempDir(), name, polyglot)})
		for query, width := range map[string]int{"": smallPixels, "?large": largePixels} {
			r := get(t, s, "/picture/"+s.gallery.cards()[0].ID+query)
			if strings.Contains(r.body, "script") {
				t.Errorf("%s%s has kept its script", name, query)
			}
			if got := decoded(t, r).Bounds().Dx(); got != width {
				t.Errorf("%s%s is %d wide", name, query, got)
			}
		}
	}
}

func TestWhatIsNoPictureOrTooBigIsNotServed(t *testing.T) {
	var small bytes.Buffer
	_ = jpeg.Encode(&small, grey(8, 8, 0), nil)
	whole, dir := pngOf(grey(64, 64, 0)), t.TempDir()
	paths := []string{filepath.Join(dir, "gone.jpg")}
	for name, data := range map[string][]byte{
		"html.jpg": []byte("<!doctype html>" + script), "empty.png": nil, "cut.png": whole[:len(whole)/2],
		"svg.jpg":   []byte(`<svg xmlns="http://www.w3.org/2000/svg">` + script + `</svg>`),
		"huge.png":  pngOf(image.NewGray(image.Rect(0, 0, 4000, maxPixels/4000+1))),
		"claim.gif": []byte("GIF89a\xff\xff\xff\xff\x00\x00\x00;"),
		"long.png":  slices.Concat(whole, make([]byte, maxFileBytes)),
		"scans.jpg": slices.Concat(small.Bytes(), bytes.Repeat([]byte{0xff, 0xda}, maxScans)),
	} {
		paths = append(paths, write(t, dir, name, data))
	}
	if link := filepath.Join(dir, "link.png"); os.Symlink(write(t, dir, "own.png", whole), link) == nil {
		paths = append(paths, link)
	}
	s := serve(t, Sources{})
	for _, path := range paths {
		s.Take(event.File{Path: path})
		if r := get(t, s, "/picture/"+s.gallery.cards()[0].ID); r.status != http.StatusNotFound {
			t.Fatalf("%s: status %d", filepath.Base(path), r.status)
		}
	}
	s.Take(event.File{Path: write(t, dir, "a.svg", []byte(script))})
	if cards := s.gallery.cards(); len(cards) > 0 {
		t.Errorf("still listed: %v", cards)
	}
}

func TestAPictureIsNotServedByItsPath(t *testing.T) {
	s, path := serve(t, Sources{}), write(t, t.TempDir(), "a.png", pngOf(grey(8, 8, 0)))
	s.Take(event.File{Path: path})
	for _, target := range []string{"/a.png", "/picture/a.png", "/picture/" + url.PathEscape(path), "/picture/"} {
		if r := get(t, s, target); r.status != http.StatusNotFound {
			t.Errorf("%s: status %d", target, r.status)
		}
	}
}

func TestADrawingBuildsUpAndBecomesItsFile(t *testing.T) {
	s, id := serve(t, Sources{}), ""
	expect := func(version int, level uint8) {
		t.Helper()
		cards := s.gallery.cards()
		if len(cards) != 1 || cards[0].Version != version || version > 0 && cards[0].ID != id {
			t.Fatalf("version %d: %v", version, cards)
		}
		id = cards[0].ID
		if got := color.GrayModel.Convert(decoded(t, get(t, s, "/picture/"+id)).At(4, 4)); got != (color.Gray{Y: level}) {
			t.Errorf("version %d is %v", version, got)
		}
	}
	s.Take(event.Drawing{Channel: 7, Drawing: link.Drawing{Image: grey(8, 8, 64), Done: 0.5}})
	expect(0, 64)
	s.Take(event.Drawing{Channel: 7, Drawing: link.Drawing{Image: grey(8, 8, 128), Done: 1, Ended: true}})
	expect(1, 128)
	path := write(t, t.TempDir(), "a.png", pngOf(grey(8, 8, 192)))
	s.Take(event.File{Channel: 7, Path: path})
	expect(2, 192)
	s.Take(event.Picture{Path: write(t, filepath.Dir(path), "a.png", pngOf(grey(8, 8, 255)))})
	expect(3, 255)
}

func TestOnlyTheLatestPicturesAreKept(t *testing.T) {
	g := newGallery()
	for i := range 50 {
		g.take(event.Drawing{Drawing: link.Drawing{Number: i, Image: grey(1, 1, 0), Done: 0.1}})
	}
	if n := len(g.cards()); n != maxDrawings {
		t.Errorf("%d drawings", n)
	}
	for i := range 50 {
		g.take(event.File{Path: fmt.Sprint(i, ".jpg")})
	}
	if cards := g.cards(); len(cards) != maxPictures || !strings.HasSuffix(string(cards[0].Remark), "49.jpg") {
		t.Errorf("kept %v", cards)
	}
}
