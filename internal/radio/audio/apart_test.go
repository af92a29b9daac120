package audio

import (
	"errors"
	"testing"
)

func TestOutputsAreApartOnlyIfThatIsSure(t *testing.T) {
	output := func(api, name string) Device {
		return Device{Name: name, HostAPI: api, OutputChannels: 2, DefaultOutput: name == "default"}
	}
	const rig, speakers = "alsa_output.usb-CODEC", "alsa_output.pci-speakers"
	devices := []Device{
		output(alsaAPI, "default"), output(alsaAPI, "pulse"), output(alsaAPI, "dmix"),
		output(alsaAPI, "Rig: - (hw:1,0)"), output(alsaAPI, "Intel: - (hw:0,0)"),
		output(serverAPI, rig), output(serverAPI, speakers),
	}
	for _, c := range []struct{ serverDefault, name, other, want string }{
		{speakers, "", "CODEC", speakers},
		{rig, "speakers", "", speakers},
		{speakers, "", "unplugged", speakers},
		{"", "Intel", "Rig", "Intel: - (hw:0,0)"},
		{speakers, "usb", "codec", ""},
		{rig, "", "CODEC", ""},
		{rig, "pulse", "CODEC", ""},
		{rig, "CODEC", "default", ""},
		{"", "", "Rig", ""},
		{"", "dmix", "Rig", ""},
		{"", "Intel", "", ""},
		{speakers, "CODEC", "Rig", ""},
		{speakers, "", "alsa_output", ""},
	} {
		got, err := outputApartFrom(devices, c.serverDefault, c.name, c.other)
		if got != c.want || errors.Is(err, ErrSameOutput) != (c.want == "") {
			t.Errorf("%+v: %q, %v", c, got, err)
		}
	}
}

func TestAnInputHearsAnOutputOnlyIfThatIsKnown(t *testing.T) {
	w := Wiring{sink: "speakers", source: "speakers.monitor", devices: []Device{
		{
			Name: "default", HostAPI: alsaAPI, InputChannels: 2, OutputChannels: 2,
			DefaultInput: true, DefaultOutput: true,
		},
		{Name: "speakers", HostAPI: serverAPI, OutputChannels: 2},
		{Name: "speakers.monitor", HostAPI: serverAPI, InputChannels: 2},
		{Name: "headset", HostAPI: serverAPI, OutputChannels: 2},
		{Name: "headset", HostAPI: serverAPI, InputChannels: 1},
		{Name: "headset.monitor", HostAPI: serverAPI, InputChannels: 2},
	}}
	for names, want := range map[[2]string]bool{
		{"", ""}: true, {"speak", "default"}: true, {"headset.mon", "head"}: true,
		{"headset", "headset"}: false, {"", "headset"}: false, {"unplugged", "unplugged"}: false,
	} {
		if w.Hears(names[0], names[1]) != want {
			t.Errorf("%q: want %v", names, want)
		}
	}
	if w.Input("") != "speakers.monitor" || (Wiring{}).Input("USB") != "USB" || (Wiring{}).Hears("", "") {
		t.Errorf("the default is %q", w.Input(""))
	}
}
