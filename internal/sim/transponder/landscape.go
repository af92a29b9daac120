package transponder

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"math"
	"math/rand/v2"
)

// landscape returns a JPEG of 2 to 3 kB that is like no other: hills under a low sun.
func landscape(random *rand.Rand) []byte {
	const width, height, quality, ridges, sunRadius = 192, 144, 70, 4, 13
	shade := func(red, green, blue float64) color.RGBA {
		vary := func(level float64) uint8 { return uint8(min(level*between(random, 0.6, 1.4), 255)) }
		return color.RGBA{vary(red), vary(green), vary(blue), 255}
	}
	zenith, horizon, ground := shade(50, 80, 160), shade(250, 170, 120), shade(25, 50, 40)
	sunX, sunY := between(random, 0.15, 0.85)*width, between(random, 0.2, 0.45)*height
	img := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		sky := blend(zenith, horizon, min(1.7*float64(y)/height, 1))
		for x := range width {
			dx, dy := float64(x)-sunX, float64(y)-sunY
			img.SetRGBA(x, y, blend(sky, color.RGBA{255, 245, 210, 255}, min(sunRadius*sunRadius/(dx*dx+dy*dy+1), 1)))
		}
	}
	for ridge := range ridges {
		nearness := float64(ridge+1) / ridges
		hill := blend(horizon, ground, 0.3+0.7*nearness)
		phase, turn := between(random, 0, 100), between(random, 0.015, 0.04)
		for x := range width {
			angle := phase + turn*float64(x)
			top := int(height * (0.45 + 0.4*nearness + 0.07*math.Sin(angle) + 0.025*math.Sin(2.7*angle)))
			for y := top; y < height; y++ {
				img.SetRGBA(x, y, hill)
			}
		}
	}
	var file bytes.Buffer
	_ = jpeg.Encode(&file, img, &jpeg.Options{Quality: quality}) // A buffer takes all.
	return file.Bytes()
}

func blend(from, to color.RGBA, share float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a))) }
	return color.RGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255}
}
