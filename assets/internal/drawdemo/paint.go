package main

import (
	"image"
	"image/color"
	"math"
)

// rgb is a colour with parts from 0 to 1.
type rgb struct{ r, g, b float64 }

var white = rgb{1, 1, 1}

func (c rgb) scale(k float64) rgb { return rgb{c.r * k, c.g * k, c.b * k} }

func (c rgb) mix(d rgb, t float64) rgb {
	return rgb{lerp(c.r, d.r, t), lerp(c.g, d.g, t), lerp(c.b, d.b, t)}
}

func lerp(a, b, t float64) float64 { return a + (b-a)*t }

// ramp goes smoothly from 0 at x = from to 1 at x = to.
func ramp(from, to, x float64) float64 {
	t := min(max((x-from)/(to-from), 0), 1)
	return t * t * (3 - 2*t)
}

// paint lays the colour and opacity that shade gives over every pixel.
func paint(dst *image.RGBA, shade func(x, y float64) (rgb, float64)) {
	for y := range height {
		for x := range width {
			c, opacity := shade(float64(x), float64(y))
			blend(dst, x, y, c, opacity)
		}
	}
}

func blend(dst *image.RGBA, x, y int, c rgb, opacity float64) {
	old := dst.RGBAAt(x, y)
	c = rgb{float64(old.R), float64(old.G), float64(old.B)}.mix(c.scale(255), opacity)
	level := func(v float64) uint8 { return uint8(min(max(math.Round(v), 0), 255)) }
	dst.SetRGBA(x, y, color.RGBA{level(c.r), level(c.g), level(c.b), 255})
}

// fractal sums six octaves of value noise. Its mean is about one half.
func fractal(x, y, z float64) float64 {
	sum, weight := 0.0, 0.5
	for range 6 {
		sum += weight * valueNoise(x, y, z)
		x, y, z, weight = 2*x+5.3, 2*y+1.7, 2*z+9.1, weight*0.52
	}
	return sum
}

// valueNoise interpolates between random values at whole coordinates.
func valueNoise(x, y, z float64) float64 {
	i, j, k := math.Floor(x), math.Floor(y), math.Floor(z)
	row := func(j, k float64) float64 { return lerp(hash(i, j, k), hash(i+1, j, k), ramp(i, i+1, x)) }
	plane := func(k float64) float64 { return lerp(row(j, k), row(j+1, k), ramp(j, j+1, y)) }
	return lerp(plane(k), plane(k+1), ramp(k, k+1, z))
}

// hash maps whole coordinates to a value from 0 to 1.
func hash(i, j, k float64) float64 {
	h := uint32(int32(i))*73856093 ^ uint32(int32(j))*19349663 ^ uint32(int32(k))*83492791
	h = (h ^ h>>15) * 0x85ebca6b
	h = (h ^ h>>13) * 0xc2b2ae35
	return float64(h^h>>16) / (1 << 32)
}
