package emission

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/qo100/channeliser"
)

// FT8CentreHz is how far over its dial a wide channel holds all of FT8's band.
const FT8CentreHz = 2000

// A Dial keeps so many looks, which hold a transmission of FT8.
const dialLooks = 17

// Dial watches a dial where FT8 is expected, for signals that are too weak to be told within the time that the bank
// keeps. It sums a fine spectrum over the length of a transmission, and keeps the samples for a receiver.
type Dial struct {
	// Hz is the dial's frequency.
	Hz      float64
	bank    *channeliser.Bank
	channel *channeliser.Channel
	fine    analyser
	looks   []dialLook // the latest last
}

type dialLook struct {
	samples  []complex64
	spectrum fineSpectrum
}

// NewDial returns one that begins as early as the bank allows.
func NewDial(bank *channeliser.Bank, hz float64) *Dial {
	return &Dial{Hz: hz, bank: bank, channel: bank.OpenWide(hz+FT8CentreHz, 0), fine: newAnalyser(bank.ChannelRateHz())}
}

// Look follows each of a Watch's. If anything as wide as FT8 or FT4 stands over the noise, it returns its
// power as a Lead has it, and otherwise 0.
func (d *Dial) Look() (power float64) {
	const binHz = 12
	var spare []complex64
	if len(d.looks) == dialLooks {
		spare, d.looks = d.looks[0].samples, slices.Delete(d.looks, 0, 1)
	}
	samples := d.channel.Read(spare[:0])
	d.looks = append(d.looks, dialLook{samples, d.fine.welch(samples, binHz)})
	return max(d.excess(12.64, 50), d.excess(4.94, 83)) * d.bank.PowerGain()
}

// excess is a radiometer for a transmission of some length and width. It returns the strongest one's power, or 0.
func (d *Dial) excess(seconds, widthHz float64) float64 {
	// The window, and the ends of each look that it leaves out, spread the sum by spread.
	const reachHz, sigmas, spread = 1800, 5.5, 1.1
	var sums []float64
	var summedSeconds, binHz float64
	for _, look := range slices.Backward(d.looks) {
		if summedSeconds > seconds-0.5 {
			break
		}
		powers, _ := look.spectrum.about(0, reachHz)
		if sums == nil {
			sums, binHz = make([]float64, len(powers)), look.spectrum.binHz
		}
		for i, p := range powers {
			sums[i] += p * float64(len(look.samples))
		}
		summedSeconds += float64(len(look.samples)) / d.fine.rateHz
	}
	bins := int(math.Round(widthHz / binHz))
	means := make([]float64, len(sums)-bins)
	for i := range means {
		means[i] = dsp.Mean(sums[i:][:bins])
	}
	slices.Sort(means)
	highest, noise := means[len(means)-1], means[len(means)/2]
	if !(highest > noise*(1+sigmas*spread/math.Sqrt(widthHz*summedSeconds))) {
		return 0
	}
	return (highest - noise) * float64(bins) / (summedSeconds * d.fine.rateHz)
}

// Open returns a wide channel from now on, and the samples that came before it.
func (d *Dial) Open() (_ *channeliser.Channel, past []complex64) {
	for _, look := range d.looks {
		past = append(past, look.samples...)
	}
	return d.bank.OpenWide(d.channel.CentreHz, d.bank.Seconds()+d.bank.BlockSeconds()), past
}
