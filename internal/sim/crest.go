package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/channel"
)

const (
	// crestRateHz shows the peaks to 0.02 dB, and an amplifier's products up to the ninth.
	crestRateHz = 24000
	// channelHz is the width of a channel, and channelStepHz the distance to the next.
	channelHz, channelStepHz = 2700, 3000
)

// Crest describes a signal as it leaves the transmitter.
type Crest struct {
	// MeanPower is its mean square, and PeakDB how far over that the power stands that 99.99 % of it stays under.
	MeanPower, PeakDB float64
	// InsideShare of the power lies within 2700 Hz. NextChannelDB is the power in the stronger of the two
	// such channels that are 3 kHz away, over all.
	InsideShare, NextChannelDB float64
}

// MeasureCrest sends so many frames through the chain's filter and amplifier.
func MeasureCrest(chain Chain, frames int) (Crest, error) {
	chain.Channel = channel.Config{Filter: chain.Channel.Filter, SignalPower: SignalPower}
	if err := chain.setPowers(); err != nil {
		return Crest{}, err
	}
	return chain.crest(frames)
}

// setPowers tells the channel the mean power of the signal, and where its amplifier saturates.
func (c *Chain) setPowers() error {
	switch {
	case !c.Mode.CanSend():
		return fmt.Errorf("%s can only be received", c.Mode.Name)
	case c.LowPeak && c.Mode.LowPeak == nil:
		return fmt.Errorf("the peaks of %s cannot be reduced", c.Mode.Name)
	case !c.LowPeak && c.HeadroomDB == nil:
		return nil
	}
	const frames = 60 // These give the mean to 0.01 dB, and the peak to 0.1.
	linear := Chain{Mode: c.Mode, LowPeak: c.LowPeak, Channel: channel.Config{SignalPower: SignalPower}}
	bare, err := linear.crest(frames)
	c.Channel.SignalPower = bare.MeanPower
	if c.HeadroomDB != nil {
		peakDB := bare.PeakDB
		if c.Mode.PeakDB > 0 { // The same amplifier must serve with low peaks and without.
			peakDB = c.Mode.PeakDB + dsp.DB(SignalPower/bare.MeanPower)
		}
		c.Channel.Saturation = dsp.FromDB(peakDB + *c.HeadroomDB)
	}
	return err
}

func (c Chain) crest(frames int) (Crest, error) {
	c.BatchFrames, c.Channel.SampleRateHz, c.Channel.CN0dB = frames, crestRateHz, math.Inf(1)
	modulator, err := modem.NewModulator(c.Mode, crestRateHz)
	if err != nil {
		return Crest{}, err
	}
	path, err := channel.New(c.Channel)
	if err != nil {
		return Crest{}, err
	}
	modulator.SetLowPeak(c.LowPeak)
	var sent, signal []complex64
	for _, frame := range c.randomFrames(rand.New(rand.NewPCG(1, 0))) {
		if sent, err = modulator.AppendFrame(sent[:0], frame); err != nil {
			return Crest{}, err
		}
		signal = path.Process(signal, sent)
	}
	return crestOf(signal[len(signal)/frames/2:]), nil // The start is silent.
}

func crestOf(signal []complex64) Crest {
	powers := make([]float32, len(signal))
	for i, x := range signal {
		powers[i] = dsp.Power(x)
	}
	slices.Sort(powers)
	c := Crest{MeanPower: dsp.MeanPower(signal)}
	c.PeakDB = dsp.DB(float64(powers[len(powers)-1-len(powers)/10000]) / c.MeanPower)

	const bins = 8192
	spectrum, periodogram := make([]float64, bins), dsp.NewPeriodogram(bins)
	for start := 0; start+bins <= len(signal); start += bins / 2 {
		periodogram.Add(spectrum, signal[start:start+bins])
	}
	within := func(centreHz, widthHz float64) (power float64) {
		for bin, p := range spectrum {
			if math.Abs(float64(bin-bins/2)*crestRateHz/bins-centreHz) <= widthHz/2 {
				power += p
			}
		}
		return power
	}
	all := within(0, crestRateHz)
	c.InsideShare = within(0, channelHz) / all
	c.NextChannelDB = dsp.DB(max(within(-channelStepHz, channelHz), within(channelStepHz, channelHz)) / all)
	return c
}
