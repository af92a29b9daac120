package memory

import (
	"os"
	"runtime/debug"
	"sync"
)

// thriftyPercent is how far the heap grows between collections under Thrift, where Go lets it double.
const thriftyPercent = 20

var thrift struct {
	sync.Mutex
	callers, usualPercent int
}

// Thrift has garbage collected sooner until every caller has ended it, unless the user has set GOGC. That is for a heap
// made of large buffers of samples, which the collector need not read.
func Thrift() (end func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	thrift.Lock()
	defer thrift.Unlock()
	if thrift.callers == 0 {
		thrift.usualPercent = debug.SetGCPercent(thriftyPercent)
	}
	thrift.callers++
	return sync.OnceFunc(func() {
		thrift.Lock()
		defer thrift.Unlock()
		thrift.callers--
		if thrift.callers == 0 {
			debug.SetGCPercent(thrift.usualPercent)
		}
	})
}
