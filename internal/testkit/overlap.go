package testkit

import (
	"flag"
	"strconv"
)

// Overlap lets so many parallel tests run at once, unless -parallel says otherwise. Call it from the TestMain of a
// package whose tests mostly wait, for which Go's default of one for each core is too few.
func Overlap(tests int) {
	if err := flag.Set("test.parallel", strconv.Itoa(tests)); err != nil {
		panic(err)
	}
}
