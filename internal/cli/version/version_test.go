package version

import (
	"runtime/debug"
	"testing"
)

func TestEachWayOfBuildingIsDescribed(t *testing.T) {
	const unfilled = "$Format:%h,%cs$\n"
	checkout := []debug.BuildSetting{
		{Key: "CGO_ENABLED", Value: "1"},
		{Key: "vcs.revision", Value: "0123456789abcdef0123456789abcdef01234567"},
		{Key: "vcs.time", Value: "2026-03-04T05:06:07Z"},
		{Key: "vcs.modified", Value: "true"},
	}
	for _, c := range []struct {
		name, module, stamp string
		settings            []debug.BuildSetting
		want                Build
	}{
		{"make", "(devel)", "abc123,2026-01-02", checkout, Build{release, "abc123", "2026-01-02", true}},
		{
			"go build", "v0.0.0-20260304050607-0123456789ab+dirty", unfilled, checkout,
			Build{release, "0123456789ab-modified", "2026-03-04", true},
		},
		{
			"go install of a commit", "v1.2.4-0.20260304050607-0123456789ab", unfilled, nil,
			Build{release, "0123456789ab", "2026-03-04", false},
		},
		{"go install of a tag", "v1.2.3", unfilled, nil, Build{Version: "1.2.3"}},
		{"git archive", "(devel)", "abc123,2026-01-02\n", nil, Build{release, "abc123", "2026-01-02", false}},
		{"a bare copy", "(devel)", unfilled, nil, Build{Version: release}},
	} {
		info := &debug.BuildInfo{Main: debug.Module{Version: c.module}, Settings: c.settings}
		if got := describe(info, c.stamp); got != c.want {
			t.Errorf("%s: got %#v, want %#v", c.name, got, c.want)
		}
	}
}
