package memory

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

func systemRoom(releasedBytes int64) Room { return files{os.DirFS("/")}.room(releasedBytes) }

// files are those in which the kernel gives its accounts (proc(5), cgroups(7)). Whatever is missing sets no bound.
type files struct{ root fs.FS }

// room takes how many of its addresses the runtime has emptied. It can fill those without asking for more.
func (f files) room(releasedBytes int64) Room {
	room := unbounded
	if kB, ok := f.number("proc/meminfo", "MemAvailable:"); ok {
		room = Room{kB << 10, ofMachine}
	}
	for _, limit := range []struct {
		name, used, bound string
		stepBytes         int64 // The runtime asks for so much at a time.
	}{
		{"Max address space", "VmSize:", "ulimit -v", 64 << 20},
		{"Max data size", "VmData:", "ulimit -d", 4 << 20},
	} {
		if most, ok := f.number("proc/self/limits", limit.name); ok {
			kB, _ := f.number("proc/self/status", limit.used)
			room = room.least(Room{(most-kB<<10)/limit.stepBytes*limit.stepBytes + releasedBytes, limit.bound})
		}
	}
	for line := range strings.Lines(f.text("proc/self/cgroup")) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			room = room.least(f.groupRoom(version2, fields[2]))
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			room = room.least(f.groupRoom(version1, fields[2]))
		}
	}
	return room
}

// hierarchy names the files of one version of control groups.
type hierarchy struct {
	mount, usage string
	limits       []string
	caches       []string // in memory.stat: the pages of files, which are in the usage, but make way
}

var (
	version1 = hierarchy{
		"sys/fs/cgroup/memory", "memory.usage_in_bytes",
		[]string{"memory.limit_in_bytes"},
		[]string{"total_inactive_file ", "total_active_file "},
	}
	version2 = hierarchy{
		"sys/fs/cgroup", "memory.current",
		[]string{"memory.max", "memory.high"},
		[]string{"inactive_file ", "active_file "},
	}
)

// groupRoom returns the least room in a group and those above it. A container may see its own at the top.
func (f files) groupRoom(h hierarchy, group string) Room {
	room := unbounded
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		for _, limit := range h.limits {
			left, ok := f.number(path.Join(h.mount, group, limit), "")
			if !ok || left > unbounded.Bytes {
				continue
			}
			used, _ := f.number(path.Join(h.mount, group, h.usage), "")
			for _, cache := range h.caches {
				cached, _ := f.number(path.Join(h.mount, group, "memory.stat"), cache)
				used -= cached
			}
			room = room.least(Room{left - used, "the limit of its service or container"})
		}
		if group == "/" {
			return room
		}
	}
}

func (f files) text(name string) string {
	data, _ := fs.ReadFile(f.root, name)
	return string(data)
}

// number returns the one that follows a label at the start of a line. Such words as "max" and "unlimited" are none.
func (f files) number(name, label string) (int64, bool) {
	for line := range strings.Lines(f.text(name)) {
		if rest, ok := strings.CutPrefix(line, label); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseInt(word, 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}
