package audio

import (
	"errors"
	"strings"
	"testing"
)

func TestChoose(t *testing.T) {
	devices := []Device{
		{Name: "USB Audio 2", InputChannels: 2},
		{Name: "USB Audio", InputChannels: 1},
		{Name: "HDMI", OutputChannels: 2},
	}
	for _, c := range []struct {
		name, want string
		err        error
	}{
		{"USB Audio", "USB Audio", nil},
		{"audio 2", "USB Audio 2", nil},
		{"usb", "", ErrAmbiguous},
		{"HDMI", "", ErrNoDevice},
	} {
		got, err := choose(devices, c.name, false)
		if got.Name != c.want || !errors.Is(err, c.err) {
			t.Errorf("%q gave %q, %v", c.name, got.Name, err)
		}
		if err != nil && !strings.Contains(err.Error(), `"USB Audio 2", "USB Audio"`) {
			t.Errorf("the error does not list the inputs: %v", err)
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
