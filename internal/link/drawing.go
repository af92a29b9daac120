package link

import "image"

// Drawing is a picture that is sent as lines or blocks, not as a file, as far as it has come. It never changes.
type Drawing struct {
	// Number tells it from the other pictures of its channel.
	Number int
	// Form names how it is sent, such as "Martin 1" or "KG-STV". From is empty until its sender is known.
	// Both are safe to show.
	Form, From string
	Image      *image.RGBA
	// Done is from 0 to 1. Ended marks the last drawing of a picture, whole or not.
	Done  float64
	Ended bool
}
