package kglink

import "image"

// Picture returns what a listener draws from the blocks, with the losses of their compression.
func (p *packed) Picture() *image.RGBA {
	var sent blocks
	for _, f := range p.body {
		if place, _ := placeOf(f); soundBlock(f) {
			sent[place] = f
		}
	}
	return sent.draw()
}
