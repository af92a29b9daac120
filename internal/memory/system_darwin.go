package memory

import "golang.org/x/sys/unix"

// systemRoom goes by the share that the kernel holds to be available, which memory_pressure(1) shows.
func systemRoom(int64) Room {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return unbounded
	}
	percent, err := unix.SysctlUint32("kern.memorystatus_level")
	if err != nil {
		return unbounded
	}
	return Room{int64(total / 100 * uint64(percent)), ofMachine}
}
