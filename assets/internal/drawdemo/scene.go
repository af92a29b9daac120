package main

import (
	"image"
	"math"
)

// Places in the picture, in pixels.
const (
	earthX, earthY, earthRadius = 372.0, 182.0, 136.0
	satelliteX, satelliteY      = 106.0, 100.0
)

var airBlue = rgb{0.35, 0.62, 1}

func drawSky(dst *image.RGBA) {
	paint(dst, func(x, y float64) (rgb, float64) {
		haze := ramp(0.35, 0.9, fractal(x/170, y/170, 3))
		return rgb{0.01, 0.015, 0.05}.mix(rgb{0.09, 0.07, 0.22}, haze), 1
	})
	for star := range 170 {
		n := float64(star)
		x, y, brightness := int(width*hash(n, 1, 0)), int(height*hash(n, 2, 0)), hash(n, 3, 0)
		blend(dst, x, y, white, 0.2+0.8*brightness*brightness)
		if brightness > 0.9 {
			for _, d := range []image.Point{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
				blend(dst, x+d.X, y+d.Y, white, 0.35)
			}
		}
	}
}

// drawEarth draws a globe with made-up continents, lit from the upper left.
func drawEarth(dst *image.RGBA) {
	paint(dst, func(x, y float64) (rgb, float64) {
		u, v := (x-earthX)/earthRadius, (y-earthY)/earthRadius
		r := math.Hypot(u, v)
		w := math.Sqrt(max(1-r*r, 0))
		daylight := ramp(-0.25, 0.8, -0.68*u-0.38*v+0.62*w)
		if r > 1 {
			return airBlue, (0.08 + 0.85*daylight) * math.Exp(-28*(r-1))
		}
		c := surface(u, v, w).mix(airBlue, 0.85*math.Pow(1-w, 2.5))
		return c.scale(0.07 + 0.98*daylight), 1
	})
}

// surface returns the colour of a point on the unit sphere.
func surface(u, v, w float64) rgb {
	altitude := fractal(1.7*u+11, 1.7*v+4, 1.7*w+2)
	sea := rgb{0.02, 0.15, 0.42}.mix(rgb{0.05, 0.38, 0.62}, ramp(0.44, 0.54, altitude))
	land := rgb{0.14, 0.40, 0.16}.mix(rgb{0.80, 0.66, 0.40}, ramp(0.42, 0.62, fractal(3*u, 3*v+20, 3*w)))
	swirl := fractal(2*u+7, 2*v, 2*w)
	cloud := ramp(0.52, 0.74, fractal(2.6*u+2*swirl, 6*v+2*swirl+30, 2.6*w))
	return sea.mix(land, ramp(0.53, 0.545, altitude)).mix(white, 0.92*cloud)
}

func drawSatellite(dst *image.RGBA) {
	sin, cos := math.Sincos(math.Atan2(earthY-satelliteY, earthX-satelliteX))
	// part paints in the satellite's own axes: ahead points at the Earth.
	part := func(shade func(ahead, side float64) (rgb, float64)) {
		paint(dst, func(x, y float64) (rgb, float64) {
			x, y = x-satelliteX, y-satelliteY
			return shade(x*cos+y*sin, y*cos-x*sin)
		})
	}
	// inside gives a shape an edge one pixel wide.
	inside := func(distances ...float64) float64 {
		opacity := 1.0
		for _, d := range distances {
			opacity *= ramp(-0.7, 0.7, d)
		}
		return opacity
	}

	part(func(ahead, side float64) (rgb, float64) { // radio waves
		r := math.Hypot(ahead-30, side)
		crest := ramp(0.8, 1, math.Cos(r*2*math.Pi/17))
		beam := ramp(0.42, 0.25, math.Abs(math.Atan2(side, ahead-30)))
		return rgb{0.5, 0.95, 1}, 0.85 * crest * beam * ramp(8, 16, r) * ramp(150, 30, r)
	})
	part(func(ahead, side float64) (rgb, float64) { // boom
		return white.scale(0.7), inside(1.2-math.Abs(ahead), 30-math.Abs(side))
	})
	part(func(ahead, side float64) (rgb, float64) { // solar panels
		cells := rgb{0.08, 0.16, 0.5}.mix(rgb{0.2, 0.42, 0.88}, ramp(80, -80, side+2*ahead))
		out := math.Abs(side) - 24
		grid := max(ramp(0.75, 1, math.Cos(out*2*math.Pi/14)), ramp(0.75, 1, math.Cos(ahead*2*math.Pi/13)))
		return cells.mix(rgb{0.7, 0.8, 0.95}, 0.7*grid), inside(out+0.7, 56.7-out, 13.7-math.Abs(ahead))
	})
	part(func(ahead, side float64) (rgb, float64) { // body in gold foil
		shine := 0.45 + 0.35*ramp(16, -16, side) + 0.5*valueNoise(ahead/4, side/4, 0)
		return rgb{0.95, 0.70, 0.22}.scale(shine), inside(16-math.Abs(ahead), 14-math.Abs(side))
	})
	part(func(ahead, side float64) (rgb, float64) { // dish and feed
		dish := inside(ahead-16-side*side/30, 26-ahead)
		feed := max(inside(ahead-24, 35-ahead, 0.9-math.Abs(side)), inside(2.2-math.Hypot(ahead-35, side)))
		return white.scale(0.65 + 0.35*ramp(18, -10, side)), max(dish, feed)
	})
}
