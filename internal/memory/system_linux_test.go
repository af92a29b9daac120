package memory

import (
	"testing"
	"testing/fstest"
)

func TestTheTightestOfLinuxsBoundsCounts(t *testing.T) {
	const group = "the limit of its service or container"
	for name, c := range map[string]struct {
		files map[string]string
		want  Room
	}{
		"none": {map[string]string{
			"proc/meminfo": "MemAvailable:\n", "proc/self/cgroup": "junk\n0::../..\n",
		}, unbounded},
		"machine": {map[string]string{
			"proc/self/cgroup": "4:memory:/\n0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
			"proc/self/limits":                           "Max address space  unlimited  unlimited  bytes\n",
		}, Room{900 << 20, ofMachine}},
		"a parent in version 2": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "8000\n",
			"sys/fs/cgroup/a/memory.max": "max\n", "sys/fs/cgroup/a/memory.high": "5000\n",
			"sys/fs/cgroup/a/memory.current": "4000\n",
			"sys/fs/cgroup/a/memory.stat":    "anon 1\ninactive_file 200\nactive_file 30\n",
		}, Room{1230, group}},
		"a container in version 1": {map[string]string{
			"proc/self/cgroup":                           "5:cpu:/x\n4:blkio,memory:/docker/1\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "5000\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "4000\n",
			"sys/fs/cgroup/memory/memory.stat":           "inactive_file 7\ntotal_inactive_file 200\n",
		}, Room{1200, group}},
		"addresses": {map[string]string{
			"proc/self/limits": "Max address space         2147483648           unlimited            bytes\n",
			"proc/self/status": "VmPeak:\t 1 kB\nVmSize:\t 1945600 kB\n",
		}, Room{128<<20 + 3, "ulimit -v"}},
		"data": {map[string]string{
			"proc/self/limits": "Max data size             314572800            314572800            bytes\n",
			"proc/self/status": "VmData:\t  102400 kB\n",
		}, Room{200<<20 + 3, "ulimit -d"}},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemFree:  1 kB\nMemAvailable:     921600 kB\n")}}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := (files{root}).room(3); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestThisMachineHasABound(t *testing.T) {
	if room := Spare(0); room.Bound == "" || room.Bytes > 1<<50 {
		t.Errorf("%+v", room)
	}
}
