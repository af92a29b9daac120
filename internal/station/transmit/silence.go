package transmit

import "time"

// Silence keys the transmitter and sends nothing, which needs no call sign before it.
func Silence(length time.Duration) Program {
	return func(w *Writer) error { return w.silence(length) }
}
