package modem

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem/classify"
	"github.com/qomodem/qomodem/legacy"
	"github.com/qomodem/qomodem/legacy/ao40"
	"github.com/qomodem/qomodem/legacy/format"
)

// decodingSeconds is how long a frame vouches for a carrier. The slowest modes send
// one in half a minute.
const decodingSeconds = 60

var legacyModes = func() (modes []*Mode) {
	for _, m := range legacy.Modes() {
		modes = append(modes, satelliteRow(m).receivedBy(m.NewReceiver))
	}
	return modes
}()

// receivedBy completes a row whose receiver gives frames of that mode alone.
func (m *Mode) receivedBy(newReceiver func(Config) (format.Receiver, error)) *Mode {
	m.NewReceiver = func(c Config) (Receiver, error) {
		receiver, err := newReceiver(c)
		return &satelliteReceiver{mode: m, receiver: receiver, sampleRateHz: c.SampleRateHz}, err
	}
	return m
}

func legacyRow(name string) *Mode {
	if i := slices.IndexFunc(legacyModes, func(m *Mode) bool { return m.Name == name }); i >= 0 {
		return legacyModes[i]
	}
	return nil
}

// satelliteRow returns all of a row but its receiver.
func satelliteRow(m *format.Mode) *Mode {
	return &Mode{
		Name: m.Name, Description: m.Description, SymbolRateHz: m.SymbolRateHz, BandwidthHz: m.BandwidthHz,
		ThresholdCN0dB: m.ThresholdCN0dB, Unverified: m.Unverified, Satellites: m.Satellites, FM: m.FM,
		FromSatellite: true, signature: classify.SignatureOf(m),
	}
}

type satelliteReceiver struct {
	// mode is that of the latest frame. rows has that of each framing, if the receiver knows several.
	mode         *Mode
	rows         map[string]*Mode
	receiver     format.Receiver
	sampleRateHz float64
	signal       Signal
	// seconds of input have come, and until vouchedSeconds a carrier counts as decoding.
	seconds, vouchedSeconds float64
	// clicks had come by clickSeconds, which moves on once a second.
	clicks       int
	clickSeconds float64
}

func (s *satelliteReceiver) Process(samples []complex64) []Reception {
	s.seconds += float64(len(samples)) / s.sampleRateHz
	return s.convert(s.receiver.Process(samples))
}

func (s *satelliteReceiver) Flush() []Reception { return s.convert(s.receiver.Flush()) }

func (s *satelliteReceiver) Signal() Signal {
	view, signal := s.receiver.State(), &s.signal
	signal.State = Searching
	signal.Symbols, signal.Ideal, signal.Correlation = view.Symbols, view.Ideal, view.Correlation
	if s.seconds >= s.clickSeconds+1 {
		signal.Impairments.Clicks, s.clicks, s.clickSeconds = view.Clicks-s.clicks, view.Clicks, s.seconds
	}
	signal.Impairments.HasCarrier = view.Interferer != nil
	if view.Interferer != nil {
		signal.Impairments.CarrierHz, signal.Impairments.CarrierDB = view.Interferer.FreqHz, view.Interferer.LevelDB
	}
	if view.Locked {
		signal.State, signal.Mode, signal.OffsetHz = Carrier, s.mode, view.FreqHz
		signal.CN0dB, signal.MERdB = view.CN0dB, view.CN0dB-dsp.DB(s.mode.SymbolRateHz)
		if s.seconds < s.vouchedSeconds {
			signal.State = Decoding
		}
	}
	return *signal
}

func (s *satelliteReceiver) convert(frames []format.Frame) (receptions []Reception) {
	for _, f := range frames {
		s.mode, s.vouchedSeconds = cmp.Or(s.rows[f.Framing], s.mode), s.seconds+decodingSeconds
		receptions = append(receptions, Reception{
			Frame:   Frame{Mode: s.mode, Kind: KindTelemetry, Last: true, Payload: f.Data},
			Decoded: true, StartSeconds: f.StartSeconds, FreqHz: f.FreqHz, CN0dB: f.CN0dB, MERdB: math.NaN(),
			Contents: Contents{
				Repaired: f.Repaired, Summary: f.Summary, Text: f.Text,
				Fields: f.Fields, Packets: f.Packets, Picture: f.Picture,
			},
		})
	}
	return receptions
}

// MiddleBeacon returns the mode of QO-100's middle beacon.
func MiddleBeacon() *Mode { return legacyRow(ao40.QO100Beacon.Name) }
