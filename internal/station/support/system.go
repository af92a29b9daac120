package support

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/cli/version"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
)

func describeSystem() string {
	return fmt.Sprintf("qomodem %v\nsystem:      %s\nprocessors:  %s\nreported at: %s\n", version.Current(),
		systemName(), strings.TrimSpace(fmt.Sprint(runtime.NumCPU(), " ", processorName())),
		time.Now().UTC().Format(time.RFC3339))
}

// processorName finds a PC's processor or a Raspberry Pi's model on Linux, and the processor on Windows.
func processorName() string {
	return cmp.Or(valueIn("/proc/cpuinfo", "model name"), valueIn("/proc/cpuinfo", "Model"),
		os.Getenv("PROCESSOR_IDENTIFIER"))
}

// valueIn returns the rest of a file's first line that starts with a key, or nothing.
func valueIn(path, key string) string {
	data, _ := os.ReadFile(path) // Not every system has it.
	for line := range strings.Lines(string(data)) {
		if rest, ok := strings.CutPrefix(line, key); ok {
			return strings.Trim(rest, " \t\n:=\"")
		}
	}
	return ""
}

// Serial ports are not listed: the library opens some of them to do that, which raises RTS and DTR, and so keys a rig.

func listSoundCards(context.Context) string { return list("Sound cards", endpoint.SoundDevices) }

func (r Request) describeSDRs(ctx context.Context) string {
	if !r.SDRs {
		return "SoapySDR's drivers were not asked for their SDRs.\n"
	}
	return within(ctx, "SoapySDR", func(context.Context) string { return list("SDRs", endpoint.SDRDevices) })
}

func list(title string, find func() ([]endpoint.Device, error)) string {
	devices, err := find()
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %d\n", title, len(devices))
	if err != nil {
		fmt.Fprintf(&text, "  Failed: %v\n", err)
	}
	for _, d := range devices {
		fmt.Fprintf(&text, "  %s\n", safetext.Line(d.Name+"  "+d.Description))
	}
	return text.String()
}
