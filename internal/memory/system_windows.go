package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

var globalMemoryStatus = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")

// memoryStatus is MEMORYSTATUSEX.
type memoryStatus struct {
	length, _          uint32
	_, availPhys       uint64
	_, availPageFile   uint64 // what may still be committed
	_, availVirtual, _ uint64
}

func systemRoom(int64) Room {
	var status memoryStatus
	status.length = uint32(unsafe.Sizeof(status))
	if ok, _, _ := globalMemoryStatus.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return unbounded
	}
	return Room{int64(min(status.availPhys, status.availPageFile, status.availVirtual)), ofMachine}
}
