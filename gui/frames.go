package gui

import (
	"context"
	"math"
	"sync"
	"time"

	"fyne.io/fyne/v2"
)

const frameInterval = time.Second / 25

// animate refreshes the window until ctx ends, and then quits. Fyne runs an animation
// in its own loop. A goroutine of ours could outlive that, since Fyne also quits on a
// signal, and would then call into a graphics library that has been shut down.
func (w *mainWindow) animate(ctx context.Context, system Desktop) {
	var due time.Time
	quit := sync.OnceFunc(w.app.Quit)
	loop := fyne.NewAnimation(time.Second, func(float32) {
		switch now := time.Now(); {
		case ctx.Err() != nil:
			quit()
		case now.After(due):
			frames := 1 + int(min(now.Sub(due)/frameInterval, maxStride))
			due = due.Add(time.Duration(frames) * frameInterval)
			if due.Before(now) {
				due = now.Add(frameInterval / 2) // A window that stalled does not catch up.
			}
			w.tick(system, frames)
		}
	})
	loop.RepeatCount = fyne.AnimationRepeatForever
	loop.Start()
}

// tick is told how many display frames have passed. It follows Talk every time, but draws nothing in a window that
// cannot be seen.
func (w *mainWindow) tick(system Desktop, frames int) {
	w.followGrip(system.Down(w.window))
	w.undrawn += frames
	if w.undrawn >= w.stride(system.SoftwareOpenGL) && !system.Minimised(w.window) {
		w.constellation.stride, w.undrawn = min(w.undrawn, maxStride), 0
		w.refresh()
	}
	steadyCursor(w.window.Canvas().Focused())
}

// maxStride still lets the waterfall flow.
const maxStride = 3

// stride returns how many display frames are drawn as one. Fyne repaints the whole window for any change, so without
// a graphics card the cost goes with the number of pixels, and only plots that move are worth the full rate.
func (w *mainWindow) stride(softwareOpenGL bool) int {
	const pixelsPerFrame = 1366 * 768
	if !softwareOpenGL {
		return 1
	}
	if !w.showsPlots || !w.listening {
		return maxStride
	}
	canvas := w.window.Canvas()
	width, height := canvas.PixelCoordinateForPosition(fyne.NewPos(canvas.Size().Components()))
	return min(max(int(math.Ceil(float64(width*height)/pixelsPerFrame)), 1), maxStride)
}
