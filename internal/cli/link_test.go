package cli

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/assets"
)

func randomFile(t *testing.T, name string, size int) []byte {
	t.Helper()
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	write(t, name, data)
	return data
}

func TestTextCannotReachTheTerminal(t *testing.T) {
	t.Chdir(t.TempDir())
	const text = "73 \x1b[2J\u009b31m\u202e\r\nfake"
	runWith(t.Context(), nil, "tx", "--call", "n0call", "--text", text, "a.wav").want(t, exitOK, "")
	plain, asJSON := mustRun(t, "rx a.wav"), mustRun(t, "rx --json a.wav")
	if !strings.Contains(plain.stdout, "<N0CALL> 73") || strings.Count(plain.stdout, "\n") != 2 ||
		strings.ContainsAny(plain.stdout+asJSON.stdout, "\x1b\u009b\u202e\r") {
		t.Errorf("printed %q and %q", plain.stdout, asJSON.stdout)
	}
	if got := asJSON.records(t, 2)[1]; got.Event != "text" || got.From != "N0CALL" || got.Text != text {
		t.Errorf("got %+v", got)
	}
}

// A second of a .cs16 file at 8000 S/s.
const secondBytes = 4 * 8000

func TestFileSurvivesALateStartAndAFade(t *testing.T) {
	t.Chdir(t.TempDir())
	data := randomFile(t, "photo.bin", 60_000)
	mustRun(t, "tx --call N0CALL --file photo.bin --rate 8000 all.cs16")
	heard := read(t, "all.cs16")[secondBytes:]
	clear(heard[20*secondBytes+secondBytes/2:][:3*secondBytes/2])
	write(t, "heard.cs16", heard)
	o := mustRun(t, "rx --json --save-dir out --rate 8000 heard.cs16")
	if !strings.Contains(o.stdout, `{"event":"file","from":"N0CALL","path":"out/photo.bin"`) ||
		!bytes.Equal(read(t, "out/photo.bin"), data) {
		t.Errorf("the file did not arrive: %s", o.stderr)
	}
}

func TestARepeatInAnotherModeCompletesAPartialFileAfterARestart(t *testing.T) {
	t.Chdir(t.TempDir())
	data := randomFile(t, "notes.bin", 10_000)
	// Each run hears two thirds of a transmission, and not the same two.
	for i, want := range []string{"a repeat will complete it", ""} {
		mustRun(t, "tx --file notes.bin --rate 8000 all.cs16 --mode "+[]string{"64qam-12k", "rig-5k8"}[i])
		all := read(t, "all.cs16")
		third := len(all) / 12 * 4
		write(t, "heard.cs16", all[i*third:][:2*third])
		run(t, "rx --rate 8000 heard.cs16").want(t, exitOK, want)
	}
	if !bytes.Equal(read(t, "received/notes.bin"), data) {
		t.Error("the file differs")
	}
}

func TestPictureIsScaledToItsAirTime(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "earth.jpg", assets.DemoPicture)
	mustRun(t, "tx --file earth.jpg --fit 5 --rate 8000 a.cs16")
	mustRun(t, "rx --rate 8000 a.cs16")
	if size, got := len(read(t, "a.cs16")), read(t, "received/earth.jpg"); size > 5.1*secondBytes || len(got) < 3000 {
		t.Errorf("%.1f s for a picture of %d bytes", float64(size)/secondBytes, len(got))
	}
}

func TestFlagsOverrideTheSettingsFile(t *testing.T) {
	t.Chdir(t.TempDir())
	mustRun(t, "settings --config s.toml call=n0call files.save_dir=in transmit.rate=1k")
	for flag, want := range map[string]string{"": "<N0CALL> hi", "--call N1CALL": "<N1CALL> hi"} {
		mustRun(t, "tx --config s.toml --text hi a.wav "+flag)
		if o := mustRun(t, "rx a.wav"); !strings.Contains(o.stdout, want) {
			t.Errorf("with %q: %s", flag, o.stdout)
		}
	}
	write(t, "s.toml", []byte("[files]\ndisk_cap_mb = -1\n"))
	run(t, "rx --config s.toml a.wav").want(t, exitFailure, "s.toml: files.disk_cap_mb")
}

func TestEachRunOfTheProgramSendsOtherParity(t *testing.T) {
	t.Chdir(t.TempDir())
	randomFile(t, "notes.bin", 3000)
	sent := map[string]bool{}
	for range 4 { // All begin at the same one of some 4000 shards once in 6e10 times.
		var signal, log strings.Builder
		if Run(t.Context(), strings.Fields("tx --file notes.bin --rate 8000 --format cs16 -"), nil, &signal,
			&log) != exitOK {
			t.Fatal(log.String())
		}
		sent[signal.String()] = true
	}
	if len(sent) == 1 {
		t.Error("every run sent the same, so none would fill another's gaps")
	}
}
