package sim

import (
	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

// SignalPower is the power of the signal that Relay puts into its channel.
const SignalPower = apsk.Amplitude * apsk.Amplitude

// tailSeconds is how long the receiver goes on listening after a transmission.
const tailSeconds = 0.3

// Relay sends frames as one transmission through a channel, after leadSeconds
// without signal. It calls heard with each report of a receiver that is told
// neither the frequency nor the mode.
func Relay(frames []apsk.Frame, config channel.Config, leadSeconds float64, heard func(apsk.Reception)) error {
	modulator, err := apsk.NewModulator(config.SampleRateHz)
	if err != nil {
		return err
	}
	path, err := channel.New(config)
	if err != nil {
		return err
	}
	receiver, err := apsk.NewReceiver(apsk.ReceiverConfig{SampleRateHz: config.SampleRateHz, Real: config.Real})
	if err != nil {
		return err
	}
	report := func(receptions []apsk.Reception) {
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
