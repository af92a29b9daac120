package audio

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

// serverAPI is the HostAPI of a sound server's own sinks and sources, which
// PortAudio reaches through the ALSA device named serverDevice.
const (
	serverAPI    = "PulseAudio/PipeWire"
	serverDevice = "pulse"
)

// Device describes a sound card or a virtual device.
type Device struct {
	Name                          string
	HostAPI                       string
	InputChannels, OutputChannels int
	DefaultRateHz                 float64
	DefaultInput, DefaultOutput   bool
}

// Devices lists the devices present now. With pactl installed, that includes
// each sink and source of PulseAudio or PipeWire.
func Devices() ([]Device, error) {
	w, hello, err := startWorker(request{List: true})
	if err != nil {
		return nil, fmt.Errorf("listing sound devices: %w", err)
	}
	w.stop(nil)
	for _, device := range hello.Devices {
		if device.Name == serverDevice {
			return append(hello.Devices, serverDevices()...), nil
		}
	}
	return hello.Devices, nil
}

func (d Device) channels(output bool) int {
	if output {
		return d.OutputChannels
	}
	return d.InputChannels
}

func serverDevices() []Device {
	return append(parsePactl(pactlList("sinks"), true), parsePactl(pactlList("sources"), false)...)
}

// ServerDescriptions returns what a sound server calls its sinks and sources, by their names. They are in the
// user's language, which pactl does not change.
func ServerDescriptions() map[string]string {
	return parseDescriptions(pactl("list", "sinks") + pactl("list", "sources"))
}

func parseDescriptions(listing string) map[string]string {
	descriptions := map[string]string{}
	var name string
	for line := range strings.Lines(listing) {
		if text, ok := strings.CutPrefix(line, "\tName: "); ok {
			name = strings.TrimSpace(text)
		} else if text, ok := strings.CutPrefix(line, "\tDescription: "); ok && strings.TrimSpace(text) != "(null)" {
			descriptions[name] = strings.TrimSpace(text)
		}
	}
	return descriptions
}

// watchPresence stops the worker when a sound server's device goes. The server
// itself would quietly move the stream to another, such as the loudspeakers.
func (w *worker) watchPresence(name string, output bool) {
	kind := "sources"
	if output {
		kind = "sinks"
	}
	for {
		select {
		case <-w.done:
			return
		case <-time.After(time.Second):
		}
		if listing := pactlList(kind); listing != "" && !strings.Contains(listing, "\t"+name+"\t") {
			w.lose("it was removed")
		}
	}
}

func pactlList(kind string) string { return pactl("list", "short", kind) }

// pactl returns nothing on failure: the server's default is still usable.
func pactl(args ...string) string {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	command := exec.CommandContext(ctx, "pactl", args...)
	command.Env = append(os.Environ(), "LC_ALL=C")
	listing, _ := command.Output()
	return string(listing)
}

// parsePactl reads lines of index, name, driver and "s16le 2ch 48000Hz".
func parsePactl(listing string, output bool) []Device {
	var devices []Device
	for line := range strings.Lines(listing) {
		fields := strings.Split(line, "\t")
		if len(fields) < 4 {
			continue
		}
		device := Device{Name: fields[1], HostAPI: serverAPI}
		channels := &device.InputChannels
		if output {
			channels = &device.OutputChannels
		}
		var encoding string
		if _, err := fmt.Sscanf(fields[3], "%s %dch %fHz", &encoding, channels, &device.DefaultRateHz); err == nil {
			devices = append(devices, device)
		}
	}
	return devices
}
