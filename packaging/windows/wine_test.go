//go:build linux

// Package windows tests the installer, and what it installs, under Wine.
package windows

import (
	"debug/pe"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

var installer = flag.String("installer", "", "the `PATH` of qomodem-setup.exe")

// machine is a new Wine prefix with a display, and a cable from its sound output to its input.
type machine struct {
	env          []string
	prefix, home string
}

func newMachine(t *testing.T) *machine {
	t.Helper()
	m := &machine{prefix: filepath.Join(t.TempDir(), "prefix")}
	m.env = append(testkit.StartPulse(t, testkit.Cable{Name: "cable"}).Env("", ""), testkit.StartDisplay(t), "HOME="+t.TempDir(),
		"WINEPREFIX="+m.prefix, "WINEDLLOVERRIDES=mscoree=;mshtml=;winemenubuilder.exe=", "WINEDEBUG=-all", "LANG=C.UTF-8", "PULSE_LATENCY_MSEC=300")
	if err := os.Mkdir(m.prefix, 0o777); err != nil {
		t.Fatal(err)
	}
	// Wine's services would otherwise hold the output of the first program open.
	m.quiet(t, "wineserver", "-p")
	t.Cleanup(func() { m.quiet(t, "sh", "-c", "wineserver -k; wineserver -w") })
	m.quiet(t, "wine", "wineboot", "-i")
	m.quiet(t, "x86_64-w64-mingw32-gcc", "-shared", "-o", m.prefix+"/drive_c/windows/system32/bcryptprimitives.dll", "testdata/prng.c", "-ladvapi32")
	m.home = filepath.Dir(one(t, m.prefix+"/drive_c/users/*/AppData"))
	return m
}

func (m *machine) quiet(t *testing.T, program string, args ...string) {
	t.Helper()
	cmd := exec.Command(program, args...)
	if cmd.Env = append(os.Environ(), m.env...); cmd.Run() != nil {
		t.Fatalf("%s %v: %v", program, args, cmd.ProcessState)
	}
}

func one(t *testing.T, pattern string) string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) != 1 {
		t.Fatalf("%s is %v", pattern, paths)
	}
	return paths[0]
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (m *machine) program(name string) string {
	return m.home + "/AppData/Local/Programs/qomodem/" + name
}

func (m *machine) start(t *testing.T, name, args string) *testkit.Process {
	t.Helper()
	return testkit.StartProcess(t, m.env, "wine", append([]string{m.program(name)}, strings.Fields(args)...)...)
}

func (m *machine) run(t *testing.T, args, want string) {
	t.Helper()
	if p := m.start(t, "qomodem.exe", args); p.Wait() != 0 || !strings.Contains(p.Output(), want) {
		t.Errorf("want success, and %q", want)
	}
}

func TestUnderWine(t *testing.T) {
	if *installer == "" {
		t.Skip("make test-windows runs this")
	}
	m := newMachine(t)
	m.quiet(t, "wine", *installer, "/S")
	menuEntry := one(t, m.home+"/AppData/Roaming/Microsoft/Windows/Start Menu/Programs/qomodem.lnk")
	t.Run("programs", m.checkPrograms)
	t.Run("demo", func(t *testing.T) { m.run(t, "demo", "bytes are as sent") })
	t.Run("devices", func(t *testing.T) { m.run(t, "devices", "WASAPI") })
	t.Run("loopback", func(t *testing.T) { m.run(t, "loopback --seconds 5 audio: audio:", "Passed") })
	t.Run("file", m.receiveAFile)
	t.Run("report", func(t *testing.T) { m.run(t, "report", "system.txt") })
	t.Run("pluto", m.chatThroughAPluto)
	t.Run("window", m.chatInTheWindow)

	m.run(t, "settings call=N0CALL", "")
	kept := []string{one(t, m.home+"/AppData/Roaming/qomodem/settings.toml"), m.program("mine.txt")}
	if err := os.WriteFile(kept[1], nil, 0o666); err != nil {
		t.Fatal(err)
	}
	m.quiet(t, "wine", m.program("uninstall.exe"), "/S")
	testkit.Eventually(t, "the uninstaller", func() bool { return !exists(menuEntry) })
	if left, _ := os.ReadDir(m.program("")); len(left) != 1 || !exists(kept[0]) || !exists(kept[1]) {
		t.Errorf("it left %v; the settings are there: %t", left, exists(kept[0]))
	}
}

func (m *machine) checkPrograms(t *testing.T) {
	system := []string{"advapi32", "gdi32", "kernel32", "msvcrt", "ole32", "opengl32", "shell32", "user32", "winmm"}
	for name, subsystem := range map[string]uint16{"qomodem.exe": pe.IMAGE_SUBSYSTEM_WINDOWS_CUI, "qomodem-gui.exe": pe.IMAGE_SUBSYSTEM_WINDOWS_GUI} {
		f, err := pe.Open(m.program(name))
		if err != nil {
			t.Fatal(err)
		}
		symbols, err := f.ImportedSymbols()
		header, ok := f.OptionalHeader.(*pe.OptionalHeader64)
		if !ok || header.Subsystem != subsystem || f.Section(".rsrc") == nil || err != nil || f.Close() != nil {
			t.Errorf("%s has the wrong subsystem, or no icon and version: %v", name, err)
		}
		for _, symbol := range symbols {
			if _, library, _ := strings.Cut(strings.ToLower(symbol), ":"); !slices.Contains(system, strings.TrimSuffix(library, ".dll")) {
				t.Fatalf("%s needs %s", name, library)
			}
		}
	}
}

func (m *machine) receiveAFile(t *testing.T) {
	if err := os.WriteFile(m.prefix+"/drive_c/note.txt", []byte(strings.Repeat("73 ", 500)), 0o666); err != nil {
		t.Fatal(err)
	}
	m.run(t, `tx --call N0CALL --file C:\note.txt C:\note.wav`, "")
	m.run(t, `rx --save-dir C:\in C:\note.wav`, "File from N0CALL")
	// Neither the partial file nor the trial of the folder may stay behind.
	one(t, m.prefix+"/drive_c/in/*")
	if left, _ := filepath.Glob(m.prefix + "/drive_c/.qomodem*"); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}

func (m *machine) chatThroughAPluto(t *testing.T) {
	pluto := plutotest.Start(t, plutotest.Config{TranslationHz: qo100.TranslationHz - 9750e6})
	name := "pluto://" + pluto.Address
	p := m.start(t, "qomodem.exe", "station --call N0CALL --frequency 10489.62M --lnb-offset 9750M --rate 480k --tx-gain 80 --beacon-lock=false"+
		" --source "+name+" --sink "+name)
	p.Expect("Station is up")
	p.Type("Hello from Windows")
	p.Expect("(echo) Hello from Windows")
	p.Type("/tone 60")
	testkit.Eventually(t, "the tone", func() bool { return !pluto.State().Dark() })
	p.Signal(os.Kill)
	testkit.Eventually(t, "the guard", func() bool { return pluto.State().Dark() })
}

func (m *machine) chatInTheWindow(t *testing.T) {
	m.run(t, "settings call=N0CALL receive.source=audio: transmit.sink=audio:", "")
	gui := m.start(t, "qomodem-gui.exe", "--log")
	xdotool := testkit.FocusWindow(t, m.env...)
	xdotool("sleep", "2")
	xdotool("type", "--delay", "100", "hello")
	// Until the devices are open, the message stays in its line.
	testkit.Eventually(t, "the transmission", func() bool {
		xdotool("key", "Return", "sleep", "0.5")
		return strings.Contains(gui.Output(), "ON AIR")
	})
	gui.Expect("<N0CALL> (echo) hello")
}
