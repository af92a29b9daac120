package testkit

import (
	"testing"
	"time"
)

// patience only keeps a broken test from hanging; no test depends on speed.
const patience = 60 * time.Second

// Eventually waits until a condition holds, or fails the test.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}
