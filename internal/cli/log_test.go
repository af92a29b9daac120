package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestLogPrintsAndExports(t *testing.T) {
	dir := t.TempDir()
	command := "log --config " + filepath.Join(dir, "settings.toml")
	run(t, command).want(t, exitOK, "nothing")
	run(t, command+" --adif --json").want(t, exitUsage, "not both")
	if err := os.CopyFS(filepath.Join(dir, "logbook"), os.DirFS("../view/logbook/testdata/v1")); err != nil {
		t.Fatal(err)
	}
	const hostile = `{"message":{"id":"C","time":"2026-12-20T19:03:00Z","text":"a\u001b[2J\nb"}}` + "\n{torn"
	if err := os.WriteFile(filepath.Join(dir, "logbook", "v1-c.jsonl"), []byte(hostile), 0o666); err != nil {
		t.Fatal(err)
	}
	for flag, want := range map[string]string{
		"":        "N1CALL   2026-12-20 19:00:00  10489.6200 MHz  32apsk  51.5 dB-Hz\n",
		" --adif": "<PROP_MODE:3>SAT <SAT_NAME:6>QO-100",
		" --json": `{"station":{"call":"N1CALL","time":"2026-12-20T19:02:00Z","downlink_hz":10489620040,`,
	} {
		got := run(t, command+flag).want(t, exitOK, "passed over: 1").stdout
		if !strings.Contains(got, want) || strings.Contains(got, "\x1b") {
			t.Errorf("log%s printed %q", flag, got)
		}
	}
}
