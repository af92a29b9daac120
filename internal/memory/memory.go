// Package memory says how much more memory the program may take, and keeps the collector from taking much
// more than is in use.
package memory

import (
	"math"
	"runtime"
	"runtime/metrics"
)

// Room is an amount of memory, and what sets it.
type Room struct {
	Bytes int64
	// Bound is a phrase for the operator, such as "the machine's free memory".
	Bound string
}

// unbounded is the room on a system that does not say.
var unbounded = Room{Bytes: math.MaxInt64 / 2}

const ofMachine = "the machine's free memory"

func (r Room) least(other Room) Room {
	if other.Bytes < r.Bytes {
		return other
	}
	return r
}

// Spare returns how much more the program can keep, beside the collector's headroom. It is negative if it keeps too
// much already. Garbage counts as kept, but before Spare returns less than wantedBytes it collects that.
func Spare(wantedBytes int64) Room {
	if room := spare(); room.Bytes >= wantedBytes {
		return room
	}
	runtime.GC()
	return spare()
}

func spare() Room {
	h := readHeap()
	return h.spare(systemRoom(h.releasedBytes))
}

// heap is the runtime's account of its memory.
type heap struct {
	// Of totalBytes, releasedBytes are only addresses, and idleBytes can be used again. Objects may be garbage.
	totalBytes, releasedBytes, idleBytes, objectBytes int64
	limitBytes, growthPercent                         int64 // GOMEMLIMIT and GOGC
}

func readHeap() heap {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/gc/gomemlimit:bytes"},
		{Name: "/gc/gogc:percent"},
	}
	metrics.Read(samples)
	value := func(i int) int64 { return int64(samples[i].Value.Uint64()) }
	return heap{value(0), value(1), value(2), value(3), value(4), value(5)}
}

// spare is Spare, given what the system has left.
func (h heap) spare(system Room) Room {
	room := system.least(Room{h.limitBytes - (h.totalBytes - h.releasedBytes), "GOMEMLIMIT"})
	growth := h.growthPercent
	if growth < 0 || room != system {
		growth = thriftyPercent // The collector keeps under its own limit, but is dear with less headroom than this.
	}
	room.Bytes = (room.Bytes+h.idleBytes+h.objectBytes)/(100+growth)*100 - h.objectBytes
	return room
}
