package main

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/testkit"
)

var (
	program = flag.String("program", "", "measure the qomodem-gui at this absolute path, in place of this one")
	warmUp  = flag.Duration("warm-up", 15*time.Second, "how long the simulated band runs before it is measured")
)

// meteredWindow is the real window, drawn by Mesa in software, with the cursor in the chat box.
type meteredWindow struct {
	*testkit.Process
	tb      testing.TB
	dir     string
	xdotool func(args ...string)
}

func openMeteredWindow(tb testing.TB, width, height int) meteredWindow {
	tb.Helper()
	self, err := os.Executable()
	if err != nil {
		tb.Fatal(err)
	}
	w := meteredWindow{tb: tb, dir: tb.TempDir()}
	for name, text := range map[string]string{
		"settings.toml": "call = 'N0CALL'\n", "window.json": fmt.Sprintf(`{"width": %d, "height": %d}`, width, height),
	} {
		if err := os.WriteFile(filepath.Join(w.dir, name), []byte(text), 0o666); err != nil {
			tb.Fatal(err)
		}
	}
	display := testkit.StartDisplay(tb, "-screen", "0", fmt.Sprintf("%dx%dx24", width, height))
	env := []string{
		display, testkit.AsProgram + "=1", "HOME=" + w.dir, "LIBGL_ALWAYS_SOFTWARE=1",
		// Mesa's head-up display stays hidden, and writes a line for each frame.
		"GALLIUM_HUD=fps", "GALLIUM_HUD_VISIBLE=false", "GALLIUM_HUD_PERIOD=0", "GALLIUM_HUD_DUMP_DIR=" + w.dir,
	}
	config := filepath.Join(w.dir, "settings.toml")
	w.Process = testkit.StartProcess(tb, env, cmp.Or(*program, self), "--log", "--config", config)
	w.xdotool = testkit.FocusWindow(tb, display)
	w.xdotool("mousemove", "0", "0", "type", "CQ")
	testkit.Eventually(tb, "a frame", func() bool { return w.frames() > 0 })
	time.Sleep(3 * time.Second)
	return w
}

func (w meteredWindow) frames() int {
	lines, _ := os.ReadFile(filepath.Join(w.dir, "fps")) // There is none before the first frame.
	return bytes.Count(lines, []byte("\n"))
}

// number reads a field of a file in /proc, counting from the end of a mark.
func (w meteredWindow) number(file, mark string, field int) float64 {
	w.tb.Helper()
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", w.Pid(), file))
	_, rest, found := strings.Cut(string(text), mark)
	if !found {
		w.tb.Fatalf("no %q in %s: %v", mark, file, err)
	}
	value, err := strconv.ParseFloat(strings.Fields(rest)[field], 64)
	if err != nil {
		w.tb.Fatal(err)
	}
	return value
}

func (w meteredWindow) cpuSeconds() float64 {
	const user, system, ticksPerSecond = 11, 12, 100
	return (w.number("stat", ") ", user) + w.number("stat", ") ", system)) / ticksPerSecond
}

// measure gives the frames too, since a window that is short of processor time draws fewer, and looks cheap.
func (w meteredWindow) measure(b *testing.B) {
	b.Helper()
	cpuSeconds, frames := w.cpuSeconds(), w.frames()
	for b.Loop() {
		time.Sleep(time.Second)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(100*(w.cpuSeconds()-cpuSeconds)/b.Elapsed().Seconds(), "%core")
	b.ReportMetric(float64(w.frames()-frames)/b.Elapsed().Seconds(), "frames/s")
	b.ReportMetric(w.number("status", "VmHWM:", 0)/1024, "peak-MB")
}

// BenchmarkWindow watches the window for as long as -benchtime says. The X server's own time is not counted.
func BenchmarkWindow(b *testing.B) {
	b.Run("rest/1366x768", func(b *testing.B) { openMeteredWindow(b, 1366, 768).measure(b) })
	b.Run("rest/1920x1080", func(b *testing.B) { openMeteredWindow(b, 1920, 1080).measure(b) })
	b.Run("band/1920x1080", func(b *testing.B) {
		w := openMeteredWindow(b, 1920, 1080)
		w.xdotool("mousemove", "1602", "564", "click", "1", "mousemove", "0", "0") // Scan its band
		time.Sleep(*warmUp)
		w.Expect("<N")
		w.measure(b)
	})
}

func TestRenderersWithoutAGraphicsCardAreKnown(t *testing.T) {
	for renderer, want := range map[string]bool{
		"llvmpipe (LLVM 15.0.6, 256 bits)": true, "Apple Software Renderer": true,
		"D3D12 (Microsoft Basic Render Driver)": true, "V3D 4.2": false, "Apple M1": false, "": false,
	} {
		if isSoftware(renderer) != want {
			t.Errorf("%q: software is not %t", renderer, want)
		}
	}
}
