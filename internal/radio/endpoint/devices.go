package endpoint

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/audio"
	"github.com/qomodem/qomodem/internal/radio/soapy"
)

// Device is a stream that is there to be opened.
type Device struct {
	// Name is what OpenSource or OpenSink takes.
	Name         string
	Source, Sink bool
	Description  string
	// Label is what the system calls a sound card where that is not its name, or else empty.
	Label string
}

// SoundDevices lists the sound cards, virtual ones too.
func SoundDevices() ([]Device, error) {
	cards, err := audio.Devices()
	var devices []Device
	var labels map[string]string
	if len(cards) > 0 {
		labels = audio.ServerDescriptions()
	}
	for _, c := range cards {
		description := fmt.Sprintf("%s, %d in, %d out, %.0f S/s",
			c.HostAPI, c.InputChannels, c.OutputChannels, c.DefaultRateHz)
		if c.DefaultInput {
			description += ", default input"
		}
		if c.DefaultOutput {
			description += ", default output"
		}
		devices = append(devices, Device{
			Name: string(radio.Audio) + c.Name, Description: description, Label: labels[c.Name],
			Source: c.InputChannels > 0, Sink: c.OutputChannels > 0,
		})
	}
	return devices, err
}

// SDRDevices lists what SoapySDR's drivers find. Whether one can transmit shows
// only when it is opened.
func SDRDevices() ([]Device, error) {
	radios, err := soapy.Devices()
	var devices []Device
	for _, r := range radios {
		devices = append(devices, Device{
			Name: string(radio.Soapy) + r.Args, Source: true, Sink: true, Description: r.Label,
		})
	}
	return devices, err
}
