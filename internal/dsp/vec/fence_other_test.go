//go:build !unix

package vec

import "testing"

// fenced returns n floats. Only Unix has a forbidden page after them.
func fenced(_ testing.TB, n int) []float32 { return make([]float32, n) }
