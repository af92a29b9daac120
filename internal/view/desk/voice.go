package desk

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/audio"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/sim/transponder"
	"github.com/qomodem/qomodem/internal/station"
)

// SoundCards are how a desk reaches those of the computer, beside the radio's. Tests replace them.
type SoundCards struct {
	OpenMicrophone func(name string) (radio.Source, error)
	// OpenLoudspeaker is nil for the card in the settings.
	OpenLoudspeaker func() (radio.Sink, error)
}

var errOnlyAMonitor = errors.New("the default input only repeats the loudspeaker")

// openMicrophone refuses the default input of a computer that has no microphone. A sound server then offers the
// loudspeaker's monitor, through which Talk would send its own echo again.
func openMicrophone(name string) (radio.Source, error) {
	if name == string(radio.Audio) {
		if wiring, err := audio.Survey(); err == nil && wiring.Hears("", "") {
			return nil, errOnlyAMonitor
		}
	}
	return endpoint.OpenSource(name, endpoint.Options{})
}

// StartVoice runs the simulator as an SDR whose uplink has been found, and listens to a voice station.
func (sim *Simulation) StartVoice() error {
	return sim.runner.alone(func() error {
		if err := sim.runner.makeWay(); err != nil {
			return err
		}
		sim.store.update(func(s *state) {
			s.view.SimulatedDish, s.view.SimulatedPartner, s.triedVoice, s.monitoring = true, false, true, true
		})
		return sim.restartWith(func(s *settings.Settings) {
			s.Listen.Mode, s.FrequencyHz = string(settings.USB), transponder.VoiceDialHz-settings.USB.DialOffsetHz()
			s.Transmit.UplinkErrorHz = new(simulatedUplinkErrorHz)
		})
	})
}

// lendAudio gives a simulated station the operator's microphone, and their ports for other programs.
func (sim *Simulation) lendAudio(config *station.Config) {
	own := sim.store.view().Settings
	s := &config.Settings
	s.TCI, s.CAT, s.Audio = own.TCI, own.CAT, own.Audio
	var err error
	if s.Audio.Out, err = apartFromTransmitter(own.Audio.Out, own.Transmit.Name); err != nil {
		sim.store.update(func(s *state) { s.addNotice(sentence(err.Error())) })
	}
	card := own.Audio.In
	// A microphone that is not in the settings is opened only for someone who has asked to talk. Where the radio
	// is on a sound card, the default one may be that.
	if read(sim.store, func(s *state) bool { return s.triedVoice }) && radio.KindOf(own.Receive.Name) != radio.Audio {
		card = cmp.Or(card, string(radio.Audio))
	}
	config.OpenMicrophone = func() (source radio.Source, _ error) {
		if card != "" && card != own.Receive.Name { // That one has the radio's sound.
			if opened, err := sim.runner.cards.OpenMicrophone(card); err == nil {
				source = opened
			}
		}
		sim.store.update(func(s *state) { s.view.simulatedVoice = source == nil })
		if source == nil {
			source = simulated.NewMicrophone(uint64(time.Now().UnixNano()))
		}
		return source, nil
	}
}

// apartFromTransmitter returns a card, unless it may be that of the real transmitter. That is still plugged in,
// and VOX could key it.
func apartFromTransmitter(card, transmitter string) (string, error) {
	name, isCard := strings.CutPrefix(card, string(radio.Audio))
	other, mayBeShared := strings.CutPrefix(transmitter, string(radio.Audio))
	if !isCard || !mayBeShared {
		return card, nil
	}
	err := audio.ErrSameOutput
	if name != other {
		name, err = audio.OutputApartFrom(name, other)
	}
	if err != nil {
		return "", fmt.Errorf("the simulator plays nothing into %s (audio.out), which may lead to the radio: %w",
			card, err)
	}
	return string(radio.Audio) + name, nil
}
