package link

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCheckSaveDir(t *testing.T) {
	dir := t.TempDir()
	for _, usable := range []string{dir, filepath.Join(dir, "new", "deeper")} {
		if err := CheckSaveDir(usable); err != nil {
			t.Error(err)
		}
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left %v behind, %v", left, err)
	}

	file, dangling, locked := filepath.Join(dir, "file"), filepath.Join(dir, "link"), filepath.Join(dir, "locked")
	if err := os.WriteFile(file, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	reasons := map[string]string{file: "is not a folder", filepath.Join(file, "below"): "is not a folder"}
	if os.Symlink(filepath.Join(dir, "gone"), dangling) == nil {
		reasons[dangling] = "leads nowhere"
	}
	if os.Geteuid() > 0 && os.Mkdir(locked, 0o555) == nil { // Root, and Windows, would write there all the same.
		reasons[locked] = "permission denied"
	}
	for unusable, reason := range reasons {
		err := CheckSaveDir(unusable)
		if err == nil || !strings.Contains(err.Error(), unusable) || !strings.HasSuffix(err.Error(), reason) {
			t.Errorf("%s: got %v, want %q", unusable, err, reason)
		}
	}
}
