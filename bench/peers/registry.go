package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/internal/testkit/reference"
)

// suite is one table of the output.
type suite struct {
	title   string
	entries []entry
	// mixed suites compare unlike things, so their ratios have no mean.
	mixed bool
}

// entry is a problem that is only built if it is selected.
type entry struct {
	name string
	load func() (*problem, error)
}

// suiteMaker returns the tables that one name in -suites stands for. folder is
// nil without real data.
type suiteMaker func(o *options, folder *reference.Folder) ([]suite, error)

// A file adds its suites, and the build tags of its peers, in an init function.
var (
	suiteMakers = map[string]suiteMaker{}
	// peerTags says whether each peer is in this build.
	peerTags = map[string]bool{}
)

// declarePeers names build tags, whether or not this build has them.
func declarePeers(tags ...string) {
	for _, tag := range tags {
		if !peerTags[tag] {
			peerTags[tag] = false
		}
	}
}

func suiteNames() []string { return slices.Sorted(maps.Keys(suiteMakers)) }

func absentPeers() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(peerTags)), func(tag string) bool { return peerTags[tag] })
}

func (o *options) selectSuites(folder *reference.Folder) ([]suite, error) {
	var suites []suite
	for name := range strings.SplitSeq(o.suites, ",") {
		maker, ok := suiteMakers[name]
		if !ok {
			return nil, fmt.Errorf("unknown suite %q: choose from %s", name, strings.Join(suiteNames(), ", "))
		}
		made, err := maker(o, folder)
		if err != nil {
			return nil, fmt.Errorf("suite %s: %w", name, err)
		}
		suites = append(suites, made...)
	}
	return suites, nil
}
