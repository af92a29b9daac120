package simulated

import (
	"fmt"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/sim/transponder"
)

const (
	// LNBHz is the nominal oscillator of a Dish's LNB.
	LNBHz = 9750e6
	// dishRateHz shows the beacon, the digital segment and an uplink that is well off.
	dishRateHz = 480e3
	// roundTripSeconds is the way to the satellite and back.
	roundTripSeconds = 0.27
	maxGainDB        = 30
	// driftSamples is a millisecond, for which the uplink's error stays as it is.
	driftSamples = dishRateHz / 1000
)

// DishConfig describes a Dish. Errors are positive where a signal appears too high.
type DishConfig struct {
	// CN0dB is that of the echo, at full level and a gain of 0 dB.
	CN0dB                            float64
	UplinkErrorHz, UplinkDriftHzPerS float64
	LNBErrorHz, LNBDriftHzPerS       float64
	// Regulars adds stations of our own modes that come and go, the Surveyed ones, and the middle beacon's bulletins.
	Regulars bool
	// LEILA is as in transponder.Config.
	LEILA bool
	// Others, unless nil, adds to a block of uplink, in which 0 Hz comes down on zeroHz.
	Others func(block []complex64, zeroHz, rateHz float64)
	Seed   uint64
}

// Dish is a full-duplex SDR with a crystal and an LNB that are off and drift, pointed
// at a busy QO-100, with its multimedia beacon and an HSModem station. Its
// source and sink are radio.Tunable.
type Dish struct {
	*Radio
	link *dishPath
}

// NewDish returns a dish whose time runs speed times as fast as real time.
func NewDish(config DishConfig, speed float64) (*Dish, error) {
	s := &dishPath{config: config, mixer: dsp.NewMixer(dishRateHz, 0), inFlight: make([]complex64, int(roundTripSeconds*dishRateHz))}
	return &Dish{Radio: newRadio(radio.Format{RateHz: dishRateHz}, s, speed), link: s}, s.tuneReceiver(qo100.BeaconHz - LNBHz)
}

// OpenSource returns the receiver. Time passes only while it is read.
func (d *Dish) OpenSource() (radio.Source, error) {
	source, err := d.Radio.OpenSource()
	return dishSource{source, d}, err
}

// OpenSink returns the transmitter, with a gain of 0 dB.
func (d *Dish) OpenSink() (radio.Sink, error) {
	opened := dishSink{sink{d.Radio}, d}
	return opened, opened.SetGain(0)
}

// UplinkErrorHz returns how far too high the transmitter now is.
func (d *Dish) UplinkErrorHz() (hz float64) {
	d.update(func() { hz = d.link.uplinkErrorHz() })
	return hz
}

type dishSource struct {
	radio.Source
	dish *Dish
}

func (s dishSource) Format() (format radio.Format) {
	s.dish.update(func() {
		format = radio.Format{RateHz: dishRateHz, TunedHz: s.dish.link.zeroHz - LNBHz, Simulated: true}
	})
	return format
}

func (s dishSource) Tune(hz float64) (err error) {
	s.dish.update(func() { err = s.dish.link.tuneReceiver(hz) })
	return err
}

type dishSink struct {
	sink
	dish *Dish
}

func (s dishSink) Tune(hz float64) error {
	s.update(func() { s.dish.link.transmitterHz = hz })
	return nil
}

func (s dishSink) SetGain(gainDB float64) error {
	if math.Abs(gainDB) > maxGainDB {
		return fmt.Errorf("the simulated SDR's gain goes from %d to %d dB, not %g", -maxGainDB, maxGainDB, gainDB)
	}
	s.update(func() { s.dish.link.gain = float32(math.Sqrt(dsp.FromDB(gainDB))) })
	return nil
}

// dishPath is the path of a Dish. Radio.mu guards it.
type dishPath struct {
	config      DishConfig
	transponder *transponder.Transponder
	// zeroHz is the downlink that the receiver is tuned to, with a perfect LNB.
	zeroHz, transmitterHz float64
	gain                  float32 // of the transmitter, in amplitude
	mixer                 *dsp.Mixer
	inFlight              []complex64
	samples               int64
}

func (s *dishPath) seconds() float64 { return float64(s.samples) / dishRateHz }

func (s *dishPath) uplinkErrorHz() float64 {
	return s.config.UplinkErrorHz + s.config.UplinkDriftHzPerS*s.seconds()
}

func (s *dishPath) tuneReceiver(hz float64) (err error) {
	s.zeroHz = hz + LNBHz
	var stations []transponder.Station
	if s.config.Regulars {
		stations = append(transponder.Regulars(), transponder.Surveyed()...)
	}
	s.transponder, err = transponder.New(transponder.Config{
		RateHz: dishRateHz, BeaconHz: qo100.BeaconHz - s.zeroHz, Busy: true, HSModem: true,
		Stations: stations, Bulletins: s.config.Regulars, LEILA: s.config.LEILA,
		UplinkCN0dB: s.config.CN0dB, UplinkPower: modem.Amplitude * modem.Amplitude,
		ErrorHz: s.config.LNBErrorHz + s.config.LNBDriftHzPerS*s.seconds(), DriftHzPerS: s.config.LNBDriftHzPerS, Seed: s.config.Seed,
	})
	return err
}

func (s *dishPath) SetCN0(cn0dB float64) {
	s.config.CN0dB = cn0dB
	s.transponder.SetUplinkCN0(cn0dB)
}

func (s *dishPath) Process(dst, in []complex64) []complex64 {
	start := len(s.inFlight)
	s.inFlight = append(s.inFlight, in...)
	for i := start; s.gain != 1 && i < len(s.inFlight); i++ {
		s.inFlight[i] = dsp.Scale(s.inFlight[i], s.gain)
	}
	for run := range slices.Chunk(s.inFlight[start:], driftSamples) {
		s.mixer.Retune(dishRateHz, s.transmitterHz+s.uplinkErrorHz()+qo100.TranslationHz-s.zeroHz)
		s.mixer.Mix(run, run)
		s.samples += int64(len(run))
	}
	if s.config.Others != nil {
		s.config.Others(s.inFlight[start:], s.zeroHz, dishRateHz)
	}
	dst = s.transponder.Process(dst, s.inFlight[:len(in)])
	s.inFlight = s.inFlight[:copy(s.inFlight, s.inFlight[len(in):])]
	return dst
}
