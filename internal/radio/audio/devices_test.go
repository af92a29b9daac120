package audio

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

func TestChoose(t *testing.T) {
	input := func(api, name string) Device { return Device{Name: name, HostAPI: api, InputChannels: 2} }
	plain := []Device{input(alsaAPI, "USB Audio 2"), input(alsaAPI, "USB Audio"), {Name: "HDMI", OutputChannels: 2}}
	const codec = "usb-Burr-Brown_from_TI_USB_Audio_CODEC-00.analog-stereo"
	linux := []Device{
		input(alsaAPI, "USB Audio CODEC: - (hw:1,0)"),
		input(serverAPI, "alsa_output."+codec+".monitor"), input(serverAPI, "alsa_input."+codec),
		input(serverAPI, "alsa_input.pci-0000_00_1f.3.analog-stereo"),
		input(serverAPI, "cable2.monitor"), input(serverAPI, "cable.monitor"),
	}
	const mic, virtual = "Microphone (USB Audio CODEC)", "CABLE Output (VB-Audio Virtual Cable)"
	const line = "Line (Focusrite Scarlett Studio "
	windows := []Device{
		input(mmeAPI, mic), input(mmeAPI, virtual[:31]), input(mmeAPI, line[:31]), input(mmeAPI, line[:31]),
		input(wasapiAPI, mic), input(wasapiAPI, virtual), input(wasapiAPI, line+"A)"), input(wasapiAPI, line+"B)"),
	}
	for _, c := range []struct {
		devices []Device
		name    string
		want    []int // the ways to the card, or those that the error lists
		err     error
	}{
		{plain, "USB Audio", []int{1}, nil},
		{plain, "usb audio", []int{1}, nil},
		{plain, "audio 2", []int{0}, nil},
		{plain, "usb", []int{0, 1}, ErrAmbiguous},
		{plain, "HDMI", []int{0, 1}, ErrNoDevice},
		{linux, "USB", []int{2, 0}, nil},
		{linux[1:], "USB Audio CODEC", []int{1}, nil},
		{linux, linux[0].Name, []int{0}, nil},
		{linux, "alsa_output.usb", []int{1}, nil},
		{linux, "cable", []int{5}, nil},
		{linux, "cab", []int{4, 5}, ErrAmbiguous},
		{linux, "analog", []int{2, 3}, ErrAmbiguous},
		{windows, "USB", []int{4, 0}, nil},
		{windows, mic, []int{4, 0}, nil},
		{windows, "VB-Audio", []int{5, 1}, nil},
		{windows, virtual[:31], []int{5, 1}, nil},
		{windows[:4], virtual, []int{1}, nil},
		{windows, "Studio B", []int{7}, nil},
		{windows, "Scarlett", []int{6, 7}, ErrAmbiguous},
		{windows, line[:31], []int{6, 7}, ErrAmbiguous},
	} {
		var want []Device
		for _, i := range c.want {
			want = append(want, c.devices[i])
		}
		got, err := choose(c.devices, c.name, false)
		listed := err != nil && strings.HasSuffix(err.Error(), ": "+names(want))
		if !errors.Is(err, c.err) || !listed && !slices.Equal(got, want) {
			t.Errorf("%q gave %+v, %v", c.name, got, err)
		}
	}
}

func TestBadOptions(t *testing.T) {
	if _, err := ParseChannels("middle"); err == nil {
		t.Error("accepted an unknown channel")
	}
	if _, err := OpenSink(Options{RateHz: -1}); err == nil || !strings.Contains(err.Error(), "-1 Hz") {
		t.Errorf("a negative rate gave %v", err)
	}
}

func TestDescriptionsComeFromPactl(t *testing.T) {
	got := parseDescriptions("Sink #1\n\tName: spk\n\tDescription: Desk: left\n\tProperties:\n\t\tDescription: no\n" +
		"Source #1\n\tName: spk.monitor\n\tDescription: Monitor of Desk\nSource #2\n\tName: b\n\tDescription: (null)\n")
	if len(got) != 2 || got["spk"] != "Desk: left" || got["spk.monitor"] != "Monitor of Desk" {
		t.Errorf("got %q", got)
	}
}
