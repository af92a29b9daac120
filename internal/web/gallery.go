package web

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// Of the pictures that are kept, maxDrawings may be in memory and not in a file.
	maxPictures, maxDrawings = 24, 6
	// A file is decoded only within these limits. Each scan of a JPEG is a pass over all of its pixels.
	maxFileBytes, maxPixels, maxScans = 16 << 20, 8_000_000, 64

	smallPixels, largePixels, jpegQuality = 480, 1600, 85
)

var pictureExtensions = []string{".jpg", ".jpeg", ".png", ".gif", ".webp", ".bmp"}

// gallery lists the pictures that may be served. It reads no file before a browser asks for it, and never sends
// one as it is. The station's loop takes its lock, so nothing slow is done under that.
type gallery struct {
	// turn is held by the one request that may decode.
	turn chan struct{}

	mu sync.Mutex
	// received have the oldest first. ofPasses are those that the past passes have left.
	received, ofPasses []*exhibit
}

// exhibit is a picture in a file, or else a drawing.
type exhibit struct {
	id string
	origin
	title, remark string
	// version counts its changes. small and refused are of this one.
	version int
	small   []byte
	refused bool
}

type origin struct {
	dir, name string
	drawing   event.Drawing
}

func fileAt(path string) origin { return origin{dir: filepath.Dir(path), name: filepath.Base(path)} }

func newGallery() *gallery { return &gallery{turn: make(chan struct{}, 1)} }

func (g *gallery) take(e event.Event) {
	switch e := e.(type) {
	case event.Drawing:
		if e.Image != nil && e.Done > 0 {
			g.put(origin{drawing: e}, e.From, fmt.Sprintf("%s · %.0f %%", e.Form, 100*e.Done), func(o origin) bool {
				d := o.drawing
				return d.Image != nil && !d.Ended && d.Channel == e.Channel && d.Number == e.Number
			})
		}
	case event.Picture:
		file := fileAt(e.Path)
		g.put(file, e.From, fmt.Sprintf("%d packets", e.Packets), func(o origin) bool { return o == file })
	case event.File:
		g.takeFile(e)
	}
}

func (g *gallery) takeFile(e event.File) {
	file := fileAt(e.Path)
	if e.JPEGPath != "" {
		file = fileAt(e.JPEGPath)
	}
	if !slices.Contains(pictureExtensions, strings.ToLower(filepath.Ext(file.name))) {
		return
	}
	if e.Time.IsZero() {
		e.Time = time.Now()
	}
	// A drawing that has ended is saved as a PNG, which takes its place.
	g.put(file, e.From, joined(e.Time.UTC().Format("2 Jan 15:04"), file.name), func(o origin) bool {
		return o == file || o.drawing.Ended && o.drawing.Channel == e.Channel && filepath.Ext(file.name) == ".png"
	})
}

// put adds a picture, or changes the latest that is an earlier state of it.
func (g *gallery) put(from origin, title, remark string, same func(origin) bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, x := range slices.Backward(g.received) {
		if same(x.origin) {
			*x = exhibit{id: x.id, origin: from, title: title, remark: remark, version: x.version + 1}
			return
		}
	}
	g.received = appended(g.received, &exhibit{id: rand.Text(), origin: from, title: title, remark: remark}, maxPictures)
	drawings := 0
	for i, x := range slices.Backward(g.received) {
		if x.drawing.Image != nil {
			drawings++
		}
		if drawings > maxDrawings {
			g.received = slices.Delete(g.received, i, i+1)
			return
		}
	}
}

// card is a picture as the page knows it.
type card struct {
	ID      string `json:"id"`
	Version int    `json:"version"`
	Title   text   `json:"title"`
	Remark  text   `json:"remark"`
}

func (x *exhibit) card() card { return card{x.id, x.version, text(x.title), text(x.remark)} }

// cards returns the pictures that were received, the newest first.
func (g *gallery) cards() (cards []card) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, x := range slices.Backward(g.received) {
		if !x.refused {
			cards = append(cards, x.card())
		}
	}
	return cards
}

// showPasses replaces the files of the past passes, and returns the cards of each. A file keeps its ID.
func (g *gallery) showPasses(files [][]origin) [][]card {
	g.mu.Lock()
	defer g.mu.Unlock()
	before, cards := g.ofPasses, make([][]card, len(files))
	g.ofPasses = nil
	for pass := range files {
		for _, file := range files[pass] {
			i := slices.IndexFunc(before, func(x *exhibit) bool { return x.origin == file })
			if i < 0 {
				i, before = len(before), append(before, &exhibit{id: rand.Text(), origin: file})
			}
			g.ofPasses = append(g.ofPasses, before[i])
			if !before[i].refused {
				cards[pass] = append(cards[pass], before[i].card())
			}
		}
	}
	return cards
}

// find returns a picture, and its state at this moment.
func (g *gallery) find(id string) (*exhibit, exhibit) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, x := range slices.Concat(g.received, g.ofPasses) {
		if x.id == id && !x.refused {
			return x, *x
		}
	}
	return nil, exhibit{}
}

// jpeg returns a picture in our own encoding, or nil if there is none.
func (g *gallery) jpeg(ctx context.Context, id string, large bool) []byte {
	select {
	case g.turn <- struct{}{}:
		defer func() { <-g.turn }()
	case <-ctx.Done():
		return nil
	}
	x, state := g.find(id)
	if x == nil || !large && state.small != nil {
		return state.small
	}
	sidePixels := smallPixels
	if large {
		sidePixels = largePixels
	}
	data, err := state.encode(sidePixels)
	g.mu.Lock()
	defer g.mu.Unlock()
	if x.version == state.version {
		x.refused = err != nil
		if !large {
			x.small = data
		}
	}
	return data
}

func (o origin) encode(sidePixels int) ([]byte, error) {
	pixels, err := o.pixels(sidePixels)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	if err := jpeg.Encode(&out, pixels, &jpeg.Options{Quality: jpegQuality}); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

func (o origin) pixels(sidePixels int) (image.Image, error) {
	if o.drawing.Image != nil {
		return picture.Of(o.drawing.Image).Within(sidePixels), nil
	}
	data, err := o.read()
	if err != nil {
		return nil, err
	}
	if picture.IsJPEG(data) && bytes.Count(data, []byte{0xff, 0xda}) > maxScans {
		return nil, errors.New("it has too many scans")
	}
	p, err := picture.DecodeUpTo(data, maxPixels)
	if err != nil {
		return nil, err
	}
	return p.Within(sidePixels), nil
}

// read takes only an ordinary file within the folder, whatever the name says.
func (o origin) read() ([]byte, error) {
	root, err := os.OpenRoot(o.dir)
	if err != nil {
		return nil, err
	}
	defer root.Close() //nolint:errcheck // It is only read.
	info, err := root.Lstat(o.name)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() > maxFileBytes {
		return nil, errors.New("it is no ordinary file, or too long")
	}
	file, err := root.Open(o.name)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It is only read.
	return io.ReadAll(io.LimitReader(file, maxFileBytes))
}
