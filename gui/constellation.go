package gui

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/desk"
)

const (
	constellationSide = 384
	// afterglow is what is left of a dot one display frame later.
	afterglow = 0.975
	// A frame's symbols arrive together, and are drawn over so many display frames.
	drawingFrames = 12
)

// glow is a layer of dots that fade.
type glow struct {
	brightness [constellationSide * constellationSide]float32
	waiting    []complex64
	perFrame   int
	lit        bool // whether any dot shows
}

// constellation shows the received symbols with persistence, or the correlation
// of a receiver that works by a marker.
type constellation struct {
	root          *fyne.Container
	bitmap        bitmap
	title, legend *canvas.Text
	data, pilots  glow
	ideal         []complex64
	reach         float32 // the amplitude at the edge
	// stride is how many display frames pass between updates.
	stride int

	// These tell what has been drawn already.
	run        int
	seconds    float64
	latest     *complex64
	latestPeak *float32
	stale      bool // whether the picture shows what is no longer held
}

var dataShades, pilotShades = shades(screenAccent), shades(screenWarning)

// shades run from the background through a colour towards white.
func shades(c color.NRGBA) (table [256]color.NRGBA) {
	const full = 150
	for i := range table {
		table[i] = blend(colourScreen, c, float32(math.Sqrt(float64(min(i, full))/full)))
		table[i] = blend(table[i], screenText, float32(max(i-full, 0))/(256-full)*0.6)
	}
	return table
}

func newConstellation() *constellation {
	c := &constellation{bitmap: newBitmap(constellationSide, constellationSide), stride: 1}
	c.title, c.legend = screenCaption(""), screenCaption("")
	c.legend.Alignment = fyne.TextAlignTrailing
	c.root = container.NewStack(c.bitmap.object, inset(3, 6, container.NewVBox(container.NewStack(c.title, c.legend))))
	c.setIdeal(modem.Default().LDPC.Points())
	c.draw()
	return c
}

func (c *constellation) update(s *desk.Snapshot) {
	rx := s.Station.Receive
	if s.Run != c.run {
		c.run, c.data, c.pilots = s.Run, glow{}, glow{}
		c.stale = true
		c.setIdeal(modem.Default().LDPC.Points())
	}
	if peak := rx.Signal.Correlation; len(peak) > 1 {
		c.drawPeak(peak)
		return
	}
	c.stale = c.stale || c.latestPeak != nil
	running := rx.Seconds != c.seconds
	c.latestPeak, c.seconds = nil, rx.Seconds
	if signal := rx.Signal; signal.Ideal != nil {
		c.setIdeal(signal.Ideal)
		if len(signal.Symbols) > 0 && &signal.Symbols[0] != c.latest {
			c.latest = &signal.Symbols[0]
			c.data.queue(signal.Symbols)
			c.pilots.queue(signal.Pilots)
		}
	}
	// While the input stands still, so does the picture.
	if c.stale || running && (c.data.lit || c.pilots.lit) || len(c.data.waiting)+len(c.pilots.waiting) > 0 {
		c.data.advance(c.reach, c.stride)
		c.pilots.advance(c.reach, c.stride)
		c.draw()
	}
}

// setIdeal starts afresh when the constellation changes.
func (c *constellation) setIdeal(points []complex64) {
	if slices.Equal(points, c.ideal) {
		return
	}
	// A few points are received at a lower SNR, and need more room for their noise.
	c.ideal, c.data, c.pilots, c.reach = points, glow{}, glow{}, 2.2
	c.stale = true
	if len(points) > 4 {
		c.reach = 1.7
		for _, p := range points {
			c.reach = max(c.reach, 1.25*real(p), 1.25*imag(p))
		}
	}
}

// queue replaces any symbols that are still waiting.
func (g *glow) queue(symbols []complex64) {
	g.waiting, g.perFrame = symbols, (len(symbols)+drawingFrames-1)/drawingFrames
}

func pixelOf(symbol complex64, reach float32) (x, y int, inside bool) {
	const half, border = constellationSide / 2, 4
	across, up := real(symbol)/reach, imag(symbol)/reach
	if !(max(across, -across, up, -up) < 1-float32(border)/half) {
		return 0, 0, false
	}
	return int(half + half*across), int(half - half*up), true
}

// advance goes on by so many display frames.
func (g *glow) advance(reach float32, frames int) {
	left, lost := float32(math.Pow(afterglow, float64(frames))), 1e-3*float32(frames)
	n := min(g.perFrame*frames, len(g.waiting))
	g.lit = n > 0
	for i, b := range &g.brightness {
		if b > 0 {
			g.brightness[i], g.lit = max(b*left-lost, 0), true
		}
	}
	for _, symbol := range g.waiting[:n] {
		if x, y, inside := pixelOf(symbol, reach); inside {
			for _, offset := range []int{0, -1, -constellationSide, -constellationSide - 1} {
				b := &g.brightness[y*constellationSide+x+offset]
				*b = min(*b+0.3, 1)
			}
		}
	}
	g.waiting = g.waiting[n:]
}

func (c *constellation) draw() {
	c.stale = false
	c.bitmap.clear()
	for i := range constellationSide {
		c.bitmap.put(i, constellationSide/2, colourGrid)
		c.bitmap.put(constellationSide/2, i, colourGrid)
	}
	hasPilots := false
	for i, b := range &c.data.brightness {
		if pilot := c.pilots.brightness[i]; pilot > 0.03 {
			hasPilots = true
			c.bitmap.put(i%constellationSide, i/constellationSide, pilotShades[int(min(2*pilot, 0.6)*255)])
		} else if b > 0 {
			c.bitmap.put(i%constellationSide, i/constellationSide, dataShades[int(b*255)])
		}
	}
	for _, point := range c.ideal {
		x, y, _ := pixelOf(point, c.reach)
		for arm := -3; arm <= 3; arm++ {
			c.bitmap.put(x+arm, y, screenText)
			c.bitmap.put(x, y+arm, screenText)
		}
	}
	setText(c.title, "CONSTELLATION", screenDim)
	setText(c.legend, report.When(hasPilots, "pilots"), screenWarning)
	c.bitmap.object.Refresh()
}

// drawPeak takes a correlation in dB over the noise.
func (c *constellation) drawPeak(dB []float32) {
	if &dB[0] == c.latestPeak {
		return
	}
	c.latestPeak = &dB[0]
	// On a linear scale the peak stands out as it does to the detector.
	peakDB := slices.Max(dB)
	levels := make([]float32, constellationSide)
	for x := range levels {
		from := x * len(dB) / len(levels)
		levels[x] = 0.88 * float32(math.Pow(10, float64(slices.Max(dB[from:max((x+1)*len(dB)/len(levels), from+1)])-peakDB)/20))
	}
	c.bitmap.trace(levels)
	setText(c.title, "SYNC MARKER", screenDim)
	setText(c.legend, fmt.Sprintf("%.0f dB over the noise", peakDB), screenAccent)
	c.bitmap.object.Refresh()
}
