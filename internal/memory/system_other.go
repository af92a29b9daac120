//go:build !linux && !darwin && !windows

package memory

func systemRoom(int64) Room { return unbounded }
