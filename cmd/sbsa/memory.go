package main

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

const gibibyte = 1 << 30

// assumedMemory stands in, in GiB, where the system does not tell its size.
const assumedMemory = 16

// admit refuses a problem that would need more memory than there is. The need is an
// estimate, in float64s, made from sizes alone before anything of that size exists.
func (o *options) admit(what string, float64s float64) error {
	limit := o.maxMemory
	if limit == 0 {
		limit = machineMemory(os.DirFS("/"))
	}
	if need := 8 * float64s / gibibyte; need > limit {
		return fmt.Errorf("%s would need about %.3g GiB of memory, over the limit of %.3g GiB; --max-memory sets another",
			what, need, limit)
	}
	return nil
}

// machineMemory returns the GiB of the machine, or the least limit of the process's
// cgroup and those above it, as a batch system or systemd sets it on a parent.
func machineMemory(root fs.FS) float64 {
	bytes := float64(assumedMemory * gibibyte)
	if kibibytes, ok := numberAfter(root, "proc/meminfo", "MemTotal:"); ok {
		bytes = 1024 * kibibytes
	}
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup") // without it, only the root's limit is known
	for _, version := range []struct{ controller, mount, file string }{
		{"", "sys/fs/cgroup", "memory.max"}, {"memory", "sys/fs/cgroup/memory", "memory.limit_in_bytes"},
	} {
		group := "/"
		for line := range strings.Lines(string(memberships)) {
			if f := strings.SplitN(strings.TrimSpace(line), ":", 3); len(f) == 3 && slices.Contains(strings.Split(f[1], ","), version.controller) {
				group = path.Join("/", f[2])
			}
		}
		for more := true; more; more, group = group != "/", path.Dir(group) {
			if limit, ok := numberAfter(root, path.Join(version.mount, group, version.file), ""); ok {
				bytes = min(bytes, limit)
			}
		}
	}
	return bytes / gibibyte
}

func numberAfter(root fs.FS, file, key string) (float64, bool) {
	content, _ := fs.ReadFile(root, file) // a missing file has no number
	_, rest, _ := strings.Cut(string(content), key)
	fields := strings.Fields(rest)
	if len(fields) == 0 {
		return 0, false
	}
	v, err := strconv.ParseFloat(fields[0], 64)
	return v, err == nil && v > 0
}
