//go:build cgo

package audio

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/gordonklaus/portaudio"
)

const (
	preferredRateHz = 48000
	// The device's buffers are long enough to ride out a busy computer. A long
	// input buffer is filled in long pieces, which only speech minds. The output's
	// delays every transmission, but with half of it a stall of 0.2 s breaks a frame.
	outputLatency = 400 * time.Millisecond
	inputLatency  = 500 * time.Millisecond
)

// card is an open PortAudio stream. The worker's exit closes it.
type card struct {
	stream *portaudio.Stream
	block  []float32
	buffer time.Duration // as it was asked for
	slip   *slip         // nil where PortAudio reports lost samples itself
}

// answer carries out a request. It returns no card for a listing.
func answer(req request) (*card, greeting, error) {
	if err := portaudio.Initialize(); err != nil { //nolint:misspell // the library's spelling
		return nil, greeting{}, fmt.Errorf("starting PortAudio: %w", err)
	}
	infos, err := portaudio.Devices()
	if err != nil {
		return nil, greeting{}, err
	}
	devices := describe(infos)
	if req.List {
		return nil, greeting{Devices: devices}, nil
	}
	// PortAudio's own default on Windows is MME's, which resamples unseen. It serves if WASAPI refuses the rate.
	if preferred := wasapiDefault(req.Output); preferred != nil && req.Name == "" {
		channels := min(2, devices[preferred.Index].channels(req.Output))
		if c, hello, err := openCard(req, preferred, channels); err == nil {
			return c, hello, nil
		}
	}
	for i, device := range devices {
		isDefault := req.Output && device.DefaultOutput || !req.Output && device.DefaultInput
		isNamed := device.Name == req.Name && (req.HostAPI == "" || req.HostAPI == device.HostAPI)
		if device.channels(req.Output) > 0 && (isNamed || req.Name == "" && isDefault) {
			return openCard(req, infos[i], min(2, device.channels(req.Output)))
		}
	}
	return nil, greeting{}, errors.New("no such device is available; is it plugged in, and the sound server running?")
}

// wasapiDefault returns nil on any other system.
func wasapiDefault(output bool) *portaudio.DeviceInfo {
	api, err := portaudio.HostApi(portaudio.WASAPI)
	switch {
	case err != nil:
		return nil
	case output:
		return api.DefaultOutputDevice
	}
	return api.DefaultInputDevice
}

func describe(infos []*portaudio.DeviceInfo) []Device {
	// There need not be any default.
	input, _ := portaudio.DefaultInputDevice()
	output, _ := portaudio.DefaultOutputDevice()
	devices := make([]Device, len(infos))
	for i, info := range infos {
		devices[i] = Device{
			Name: info.Name, HostAPI: info.HostApi.Name, DefaultRateHz: info.DefaultSampleRate,
			InputChannels: info.MaxInputChannels, OutputChannels: info.MaxOutputChannels,
			DefaultInput: info == input, DefaultOutput: info == output,
		}
	}
	return devices
}

func openCard(req request, info *portaudio.DeviceInfo, channels int) (*card, greeting, error) {
	if req.Stereo && channels < 2 {
		return nil, greeting{}, errMono
	}
	params := portaudio.StreamParameters{SampleRate: req.RateHz}
	way, c := &params.Input, &card{buffer: cmp.Or(req.Buffer, inputLatency)}
	if req.Output {
		way, c.buffer = &params.Output, cmp.Or(req.Buffer, outputLatency)
	}
	*way = portaudio.StreamDeviceParameters{Device: info, Channels: channels, Latency: c.buffer}
	if req.RateHz == 0 {
		params.SampleRate = preferredRateHz
		if portaudio.IsFormatSupported(params, &c.block) != nil {
			params.SampleRate = info.DefaultSampleRate
		}
	}
	params.FramesPerBuffer = int(params.SampleRate / blocksPerSecond)
	c.block = make([]float32, params.FramesPerBuffer*channels)
	var err error
	if c.stream, err = portaudio.OpenStream(params, &c.block); err != nil {
		return nil, greeting{}, fmt.Errorf("at %g Hz (its default is %g Hz): %w",
			params.SampleRate, info.DefaultSampleRate, err)
	}
	if err := c.start(req.Output); err != nil {
		return nil, greeting{}, err
	}
	if info.HostApi.Type == portaudio.WASAPI {
		latency := c.stream.Info()
		c.slip = &slip{
			block:  time.Duration(float64(params.FramesPerBuffer) / params.SampleRate * float64(time.Second)),
			buffer: max(latency.InputLatency, latency.OutputLatency),
		}
	}
	return c, greeting{RateHz: params.SampleRate, Channels: channels}, nil
}

// start returns once samples really flow. A sleeping device can take seconds
// over that, which later on would count as a stall.
func (c *card) start(output bool) error {
	err := c.stream.Start()
	if err == nil && !output {
		err = c.stream.Read()
	}
	for i := 0; output && err == nil && i < c.tailBlocks(); i++ {
		err = c.stream.Write()
	}
	if errors.Is(err, portaudio.InputOverflowed) || errors.Is(err, portaudio.OutputUnderflowed) {
		return nil
	}
	return err
}
