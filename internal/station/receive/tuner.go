package receive

import (
	"fmt"
	"math"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// UsableShare of an SDR's rate, on each side, is clear of its filter's skirt.
	UsableShare = 0.42
	// spikeHz is how far the signal must stay from the spike at 0 Hz, and
	// clearHz how far it is put.
	spikeHz, clearHz = 5e3, 25e3
	// lnbErrorHz is the most that an LNB may be off, with room for the beacon.
	lnbErrorHz = 255e3
	// maxSDRHz is above what any supported SDR tunes to.
	maxSDRHz = 7.5e9
)

// firstTuning returns where to put an SDR before its sample rate is known.
func firstTuning(s settings.Settings) (float64, error) {
	switch hz := s.LNB().SDRHz(s.DownlinkHz()); {
	case s.DownlinkHz() == 0:
		return 0, fmt.Errorf("%w from an SDR without a frequency (frequency)", ErrSettings)
	case hz > maxSDRHz || hz <= clearHz:
		return 0, fmt.Errorf("%w: the SDR would be tuned to %s; set the LNB's oscillator, usually 9750M "+
			"(receive.lnb_offset)",
			ErrSettings, settings.FormatHz(hz))
	default:
		return hz - clearHz, nil
	}
}

// tuner knows where a wide stream lies on the air, and moves the SDR when the main
// channel is out of reach. Its frequencies are those on the air, and it takes the
// stream upright.
type tuner struct {
	radio   radio.Tunable // nil for a recording
	emit    func(event.Event)
	inputHz float64
	band    *downconv.Band

	lnb settings.LNB
	// errorsHz has the last error of each oscillator that the signal has come through, by its frequency.
	// band takes out that of bandOscillatorHz.
	errorsHz         map[float64]float64
	bandOscillatorHz float64
	// inverted is set if the LNB reverses the stream, and swapped if something
	// else has been found to.
	inverted, swapped bool

	tunedHz           float64
	wantedHz          float64
	lowestHz          float64 // of a satellite's downlinks in the channel, from wantedHz
	wantLock, locking bool
	locked            bool
	scans             bool // the whole transponder, as well as the wanted signal
}

// newTuner returns nil for a source that has no radio frequency, or is a recording
// of another.
func newTuner(s settings.Settings, source radio.Source, scan Scan, emit func(event.Event)) (*tuner, error) {
	format := source.Format()
	t := &tuner{emit: emit, inputHz: format.RateHz, tunedHz: format.TunedHz, lnb: s.LNB()}
	t.errorsHz = map[float64]float64{}
	t.scans = scan == ScanOnly || scan == ScanBeside && s.Receive.Scan
	t.radio, _ = source.(radio.Tunable)
	if t.radio != nil {
		return t, t.retune(s)
	}
	if s.FrequencyHz == 0 || format.TunedHz == 0 || format.Real || format.RateHz <= narrowHz {
		return nil, nil
	}
	// A recorder that knew of the LNB has given the frequency on the air.
	holds := func(centreHz float64) bool { return math.Abs(s.FrequencyHz-centreHz) <= t.usableHz() }
	if format.TunedHz > maxSDRHz || !holds(t.lnb.AirHz(format.TunedHz)) {
		t.lnb = settings.LNB{}
	}
	t.tunedHz, t.inverted = t.lnb.AirHz(format.TunedHz), t.lnb.Inverts
	if holds(t.tunedHz) {
		return t, t.retune(s)
	}
	advice := ""
	if s.FrequencyHz > maxSDRHz && format.TunedHz < maxSDRHz {
		advice = " If it was made behind an LNB, give its oscillator (receive.lnb_offset)."
	}
	emit(event.Notef("%s is outside the recording, which spans %s to %s; searching all of it.%s",
		settings.FormatHz(s.FrequencyHz),
		settings.FormatHz(t.tunedHz-t.usableHz()), settings.FormatHz(t.tunedHz+t.usableHz()), advice))
	return nil, nil
}

// followRecording takes a recording's frequency, which changes where its SDR was moved.
func (t *tuner) followRecording(labelHz float64, held downconv.Piece) error {
	t.band.Flush(held)
	t.tunedHz, t.locked = t.lnb.AirHz(labelHz), false
	return t.restart(t.errorHz())
}

func (t *tuner) usableHz() float64 { return UsableShare * t.inputHz }

func (t *tuner) errorHz() float64 {
	if t.band == nil {
		return 0
	}
	return t.band.State().ErrorHz
}

// placeOf returns where a frequency on the air is within the wide stream.
func (t *tuner) placeOf(airHz float64) float64 { return airHz - t.tunedHz + t.errorHz() }

// wellPlaced reports whether the signal is within the band, and off the spike.
func (t *tuner) wellPlaced() bool { return t.wellPlacedWith(t.errorHz()) }

func (t *tuner) wellPlacedWith(errorHz float64) bool {
	away := math.Abs(t.wantedHz + errorHz - t.tunedHz)
	if t.seesAll() && math.Abs(qo100.BeaconHz+errorHz-t.tunedHz)+transponderReachHz > t.usableHz() {
		return false
	}
	return away < t.usableHz() && (away > spikeHz || t.radio == nil)
}

func (t *tuner) retune(s settings.Settings) error {
	t.errorsHz[t.bandOscillatorHz] = t.errorHz()
	if t.radio != nil {
		if _, err := firstTuning(s); err != nil {
			return err
		}
		t.lnb, t.inverted = s.LNB(), s.LNB().Inverts
	}
	if t.radio == nil && math.Abs(s.DialHz()-t.tunedHz) > t.usableHz() {
		return fmt.Errorf("%w: that frequency is outside the recording", ErrSettings)
	}
	near, _ := s.Downlinks().Near(s.DownlinkHz())
	t.wantedHz, t.lowestHz = s.DialHz(), near.LowestHz()
	wantLock := s.Receive.BeaconLock && s.DownlinkHz() >= qo100.LowerEdgeHz && s.DownlinkHz() <= qo100.UpperEdgeHz
	if t.band != nil && t.lnb.OscillatorHz == t.bandOscillatorHz && t.wellPlaced() && wantLock == t.wantLock {
		return nil
	}
	t.wantLock, t.locked = wantLock, false // The beacon is not lost.
	return t.restart(t.errorsHz[t.lnb.OscillatorHz])
}

// restart places the SDR afresh, for an LNB with the given error.
func (t *tuner) restart(errorHz float64) error {
	t.locking = t.wantLock && math.Abs(t.wantedHz-qo100.BeaconHz) < 2*(t.usableHz()-clearHz)
	switch {
	case t.radio != nil:
		if err := t.tune(t.bestCentreHz() + errorHz); err != nil {
			return err
		}
		if t.wantLock && !t.locking {
			t.emit(event.Problemf("No beacon lock: at %.0f S/s the SDR cannot see both the signal and the beacon.",
				t.inputHz))
		}
	case math.Abs(qo100.BeaconHz-t.tunedHz) > t.usableHz():
		t.locking = false
	}
	return t.replaceBand(errorHz)
}

func (t *tuner) tune(airHz float64) error {
	err := t.radio.Tune(t.lnb.SDRHz(airHz))
	if err == nil {
		t.tunedHz = airHz
	}
	return err
}

func (t *tuner) replaceBand(errorHz float64) error {
	band, err := t.newBand(errorHz)
	if err == nil {
		t.band, t.bandOscillatorHz = band, t.lnb.OscillatorHz
	}
	return err
}

func (t *tuner) newBand(errorHz float64) (*downconv.Band, error) {
	return downconv.New(downconv.Config{
		InputHz: t.inputHz, Lock: t.locking, BeaconHz: qo100.BeaconHz - t.tunedHz,
		ErrorHz: errorHz,
	})
}

// bestCentreHz keeps the signal and the beacon in view and off the spike.
func (t *tuner) bestCentreHz() float64 {
	if !t.locking {
		return t.wantedHz - min(clearHz-t.lowestHz, t.usableHz()/2)
	}
	if t.seesAll() {
		return t.centreForAllHz()
	}
	towards := math.Copysign(1, t.wantedHz-qo100.BeaconHz)
	// As far from the beacon as still shows every place that it could be.
	centreHz := qo100.BeaconHz + towards*min(max(t.usableHz()-lnbErrorHz, clearHz), lnbErrorHz+clearHz)
	if math.Abs(t.wantedHz-centreHz) > t.usableHz()-clearHz {
		centreHz = (t.wantedHz + qo100.BeaconHz) / 2
	}
	if math.Abs(t.wantedHz-centreHz) < clearHz/2 {
		centreHz = t.wantedHz + towards*clearHz
	}
	return centreHz
}

// setUpright undoes, in place, any reversal of the source's spectrum.
func (t *tuner) setUpright(wide []complex64) {
	if t.inverted != t.swapped {
		conjugate(wide, wide)
	}
}

func conjugate(dst, x []complex64) {
	for i, v := range x {
		dst[i] = dsp.Conj(v)
	}
}

// heedBeacon moves the SDR if the beacon shows the signal to be badly placed.
func (t *tuner) heedBeacon() error {
	state := t.band.State()
	if state.Locked && !t.wellPlaced() && t.radio != nil {
		return t.restart(state.ErrorHz)
	}
	if state.Locked && !t.locked {
		t.emit(event.Notef("Beacon locked: the LNB is %+.1f kHz off.", state.ErrorHz/1e3))
	} else if t.locked && !state.Locked {
		t.emit(event.Problemf("Beacon lost; searching for it."))
	}
	t.locked = state.Locked
	return nil
}
