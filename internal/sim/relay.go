package sim

import (
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// SignalPower is the power of the signal that Relay puts into its channel.
const SignalPower = modem.Amplitude * modem.Amplitude

// tailSeconds is how long the receiver goes on listening after a transmission.
const tailSeconds = 0.3

// Relay sends frames as one transmission through a channel, after leadSeconds
// without signal. It calls heard with each report of a receiver that is told
// neither the frequency nor the mode.
func Relay(frames []modem.Frame, config channel.Config, leadSeconds float64, heard func(modem.Reception)) error {
	return relay(frames, false, config, leadSeconds, heard)
}

func relay(
	frames []modem.Frame, lowPeak bool, config channel.Config, leadSeconds float64, heard func(modem.Reception),
) error {
	modulator, err := modem.NewModulator(modem.Default(), config.SampleRateHz)
	if err != nil {
		return err
	}
	modulator.SetLowPeak(lowPeak)
	path, err := channel.New(config)
	if err != nil {
		return err
	}
	anyMode, _ := modem.ByName("")
	if len(frames) > 0 {
		anyMode = frames[0].Mode.AutoDetect()
	}
	receiver, err := anyMode.NewReceiver(modem.Config{SampleRateHz: config.SampleRateHz, Real: config.Real})
	if err != nil {
		return err
	}
	report := func(receptions []modem.Reception) {
		for _, reception := range receptions {
			heard(reception)
		}
	}
	var sent, arrived []complex64
	send := func(samples []complex64) {
		arrived = path.Process(arrived[:0], samples)
		report(receiver.Process(arrived))
	}

	send(make([]complex64, int(leadSeconds*config.SampleRateHz)))
	for _, frame := range frames {
		if sent, err = modulator.AppendFrame(sent[:0], frame); err != nil {
			return err
		}
		send(sent)
	}
	send(modulator.Finish(sent[:0]))
	send(make([]complex64, int(tailSeconds*config.SampleRateHz)))
	report(receiver.Process(path.Flush(arrived[:0])))
	report(receiver.Flush())
	return nil
}
