// Package version says which build of qomodem is running.
package version

import (
	"cmp"
	_ "embed"
	"fmt"
	"regexp"
	"runtime"
	"runtime/debug"
	"strings"
)

// release is the version of a build that Go knows no tag for.
const release = "0.1.0"

// A stamp names a commit and its date, as "0123456789ab,2026-12-20".
var (
	// linkedStamp is set by the Makefile, through the linker.
	linkedStamp string
	// archiveStamp is filled in by git archive, for a tree that has no .git.
	//
	//go:embed archive.txt
	archiveStamp string
)

var (
	// pseudoVersion ends the version that Go makes up for a commit with no tag.
	pseudoVersion = regexp.MustCompile(`[-.](\d{4})(\d\d)(\d\d)\d{6}-([0-9a-f]{12})$`)
	validStamp    = regexp.MustCompile(`^([0-9a-f]+(?:-modified)?),(\d{4}-\d\d-\d\d)`)
)

// Build describes a build.
type Build struct {
	Version    string
	Commit     string // empty if unknown
	Date       string // of the commit, as 2026-12-20; empty if unknown
	SoundCards bool
}

// Current returns the build of this program.
func Current() Build {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		info = &debug.BuildInfo{}
	}
	return describe(info, linkedStamp, archiveStamp)
}

// describe believes the first valid stamp, and failing that what Go recorded.
func describe(info *debug.BuildInfo, stamps ...string) Build {
	recorded := map[string]string{}
	for _, s := range info.Settings {
		recorded[s.Key] = s.Value
	}
	b := Build{Version: release, SoundCards: recorded["CGO_ENABLED"] == "1"}

	commit := fmt.Sprintf("%.12s", recorded["vcs.revision"])
	if recorded["vcs.modified"] == "true" {
		commit += "-modified"
	}
	stamps = append(stamps, commit+","+recorded["vcs.time"])

	module := strings.TrimSuffix(info.Main.Version, "+dirty")
	if m := pseudoVersion.FindStringSubmatch(module); m != nil {
		stamps = append(stamps, m[4]+","+strings.Join(m[1:4], "-"))
	} else if tag, ok := strings.CutPrefix(module, "v"); ok {
		b.Version = tag
	}

	for _, stamp := range stamps {
		if m := validStamp.FindStringSubmatch(stamp); m != nil {
			b.Commit, b.Date = m[1], m[2]
			break
		}
	}
	return b
}

// String returns the version, and then a line for each other fact.
func (b Build) String() string {
	soundCards := "not built in (files and network sources work)"
	if b.SoundCards {
		soundCards = "built in"
	}
	return fmt.Sprintf("%s\ncommit:      %s\ndate:        %s\nbuilt with:  %s\nplatform:    %s/%s\nsound cards: %s",
		b.Version, cmp.Or(b.Commit, "unknown"), cmp.Or(b.Date, "unknown"), runtime.Version(), runtime.GOOS,
		runtime.GOARCH, soundCards)
}
