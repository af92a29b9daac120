//go:build !windows

package support

import (
	"cmp"
	"runtime"
	"strings"
)

func systemName() string {
	return cmp.Or(strings.TrimSpace(valueIn("/etc/os-release", "PRETTY_NAME")+" "+
		valueIn("/proc/sys/kernel/osrelease", "")), runtime.GOOS)
}
