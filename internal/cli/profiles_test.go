package cli

import (
	"strings"
	"testing"
)

func TestProfilesKeepEachRadio(t *testing.T) {
	t.Chdir(t.TempDir())
	const config = " --config s.toml"
	run(t, "settings --pluto 127.0.0.1 transmit.ptt=gpo1 receive.lnb_offset=9750"+config).want(t, exitOK, "did you mean 9750M?")
	mustRun(t, "profiles new Rig"+config)
	mustRun(t, "settings receive.source=missing.wav"+config)
	mustRun(t, "settings --profile pluto --pluto 127.0.0.2 transmit.gain_db=62"+config)
	if rig := mustRun(t, "settings"+config).stdout; strings.Contains(rig, "= 62") || strings.Contains(rig, "127.0.0") {
		t.Errorf("the rig has\n%s", rig)
	}
	run(t, "station --profile Roof"+config).want(t, exitUsage, "the profiles are: Pluto, Rig")
	run(t, "profiles delete Rig"+config).want(t, exitFailure, "in use")
	mustRun(t, "profiles rename Pluto Roof"+config)
	list := strings.Join(strings.Fields(mustRun(t, "profiles use Roof"+config).stdout), " ")
	if !strings.HasSuffix(list, "Roof yes pluto://127.0.0.2 pluto://127.0.0.2 Rig missing.wav none") {
		t.Errorf("got %s", list)
	}
	run(t, "station --profile Rig"+config).want(t, exitFailure, "missing.wav")
	if roof := mustRun(t, "settings"+config).stdout; !strings.Contains(roof, "= 62") || !strings.Contains(roof, "127.0.0.2/gpo1") {
		t.Errorf("the Pluto has\n%s", roof)
	}
}
