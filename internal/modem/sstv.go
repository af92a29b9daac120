package modem

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/demod/sstv"
	"github.com/qomodem/qomodem/internal/link"
)

// sstvRow has a signal's centre at its black, which is 1500 Hz in audio that is tuned right. The tones reach from
// 400 Hz below that to 800 Hz above. Its symbols are Martin 1's pixels.
var sstvRow = func() *Mode {
	mode := &Mode{
		Name: "sstv", Description: "Analogue pictures from SSB or FM; the centre is black, 1500 Hz when tuned right",
		SymbolRateHz: 2185, BandwidthHz: sstv.WidthHz, ThresholdCN0dB: 35,
	}
	mode.NewReceiver = func(c Config) (Receiver, error) {
		receiver, err := sstv.NewReceiver(c)
		return &sstvReceiver{mode: mode, receiver: receiver}, err
	}
	return mode
}()

// fmSSTV describes a satellite's downlink of SSTV. It is not in the table, and its frames come under sstvRow.
var fmSSTV = &Mode{
	BandwidthHz: sstv.FMWidthHz, ThresholdCN0dB: 45, FM: true,
	NewReceiver: func(c Config) (Receiver, error) {
		receiver, err := sstv.NewFMReceiver(c)
		return &sstvReceiver{mode: sstvRow, receiver: receiver}, err
	},
}

func sstvModes() []*Mode { return []*Mode{sstvRow} }

// sstvReceiver gives frames of KindLines. One without a Drawing names, in its Summary, a mode that is not supported.
type sstvReceiver struct {
	mode     *Mode
	receiver *sstv.Receiver
	signal   Signal
	sequence int
}

func (s *sstvReceiver) Process(samples []complex64) []Reception {
	return s.convert(s.receiver.Process(samples))
}

func (s *sstvReceiver) Flush() []Reception { return s.convert(s.receiver.Flush()) }

func (s *sstvReceiver) Signal() Signal {
	signal := s.signal
	if s.receiver.Receiving() {
		signal.State = Decoding
	}
	return signal
}

func (s *sstvReceiver) convert(pictures []sstv.Picture) (receptions []Reception) {
	for _, p := range pictures {
		r := Reception{
			Frame:   Frame{Mode: s.mode, Kind: KindLines, Sequence: s.sequence, Last: p.Ended},
			Decoded: true, StartSeconds: p.StartSeconds, FreqHz: p.FreqHz, CN0dB: p.CN0dB, MERdB: math.NaN(),
			ClockPPM: p.ClockPPM,
		}
		if p.Image == nil {
			r.Summary = fmt.Sprintf("A picture in %s, which is not supported", p.Mode)
		} else {
			r.Drawing = &link.Drawing{
				Number: p.Number, Form: p.Mode, From: p.Call, Image: p.Image, Done: p.Done, Ended: p.Ended,
			}
			r.Summary = p.Mode + " begins"
			if r.Sequence > 0 {
				r.Summary = fmt.Sprintf("%s, %.0f %% of the lines", p.Mode, math.Floor(100*p.Done))
			}
		}
		s.signal = Signal{Mode: s.mode, OffsetHz: p.FreqHz, CN0dB: p.CN0dB, MERdB: math.NaN(), ClockPPM: p.ClockPPM}
		s.sequence = (s.sequence + 1) % SequenceModulus
		if p.Ended {
			s.sequence = 0
		}
		receptions = append(receptions, r)
	}
	return receptions
}
