package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestManPageHasEveryCommandAndFlag(t *testing.T) {
	page := mustRun(t, manualName).stdout
	for _, cmd := range new(app).rootCommand().Commands() {
		_, section, found := strings.Cut(page, "\n.SS qomodem "+cmd.Name()+" ")
		if !found {
			t.Errorf("no section for %s", cmd.Name())
		}
		section, _, _ = strings.Cut(section, "\n.SS ")
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden && !strings.Contains(section, `\fB`+roff("--"+flag.Name)+`\fR`) {
				t.Errorf("%s lacks --%s", cmd.Name(), flag.Name)
			}
		})
	}
	if got, want := roff(`.wav 'a\b' -`), `\&.wav \(aqa\eb\(aq \-`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestModeCompletesToWhatTheCommandAccepts(t *testing.T) {
	for _, c := range []struct{ command, offered, refused string }{
		{"rx", "nexus", "auto"},
		{"tx", "32apsk", "nexus"},
		{"station", "auto", "nexus"},
		{"sim", "32apsk", "auto"},
		{"detect", "dslwp-250", "32apsk"},
	} {
		names := strings.Fields(mustRun(t, "__complete "+c.command+" --mode=").stdout)
		if !slices.Contains(names, c.offered) || slices.Contains(names, c.refused) {
			t.Errorf("%s offers %v", c.command, names)
		}
	}
}
