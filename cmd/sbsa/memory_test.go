package main

import (
	"testing"
	"testing/fstest"
)

func TestMemoryIsTheLeastOfTheMachineAndItsCgroups(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  float64
	}{
		"no cgroup": {nil, 8},
		"container": {map[string]string{"sys/fs/cgroup/memory.max": "2147483648\n"}, 2},
		"parent": {map[string]string{
			"proc/self/cgroup":                     "0::/jobs/7/step\n",
			"sys/fs/cgroup/jobs/7/step/memory.max": "max\n",
			"sys/fs/cgroup/jobs/7/memory.max":      "4294967296\n",
			"sys/fs/cgroup/jobs/memory.max":        "1073741824\n",
			"sys/fs/cgroup/other/memory.max":       "1\n",
		}, 1},
		"parent, version 1": {map[string]string{
			"proc/self/cgroup": "5:cpu:/other\n4:blkio,memory:/jobs/7\n",
			"sys/fs/cgroup/memory/jobs/7/memory.limit_in_bytes": "9223372036854771712\n",
			"sys/fs/cgroup/memory/jobs/memory.limit_in_bytes":   "3221225472\n",
			"sys/fs/cgroup/memory/other/memory.limit_in_bytes":  "1\n",
		}, 3},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:  8388608 kB\n")}}
		for path, content := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(content)}
		}
		if got := machineMemory(root); got != c.want {
			t.Errorf("%s: %v GiB, want %v", name, got, c.want)
		}
	}
}
