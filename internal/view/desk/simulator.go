package desk

import (
	"path/filepath"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station"
)

const (
	defaultCN0dB    = 51
	simulatedRateHz = 12000
	// simulatedCall is sent by an operator who has not set one.
	simulatedCall       = "N0CALL"
	simulatedDownlinkHz = 10489.62e6
	// simulatedFolder keeps invented pictures and bulletins from coming back, at the next start, among real ones.
	simulatedFolder = "simulator"
)

// Simulate runs a station that hears itself through a simulated QO-100.
func (d *Desk) Simulate() error {
	d.switching.Lock()
	defer d.switching.Unlock()
	if _, state := d.current(); state.Source == Simulator {
		return nil
	}
	return d.simulate()
}

// simulate is called with d.switching held.
func (d *Desk) simulate() error {
	_, state := d.current()
	s := offAir(state.Settings)
	s.Files.SaveDir = filepath.Join(s.Files.SaveDir, simulatedFolder)
	if s.Call == "" {
		s.Call = simulatedCall
	}
	if state.SimulatedPartner {
		s.Answer = state.Settings.Answer
		return d.simulatePair(s, state.SimulatedCN0dB)
	}
	build := simulateRig
	if state.SimulatedDish {
		build = simulateDish
	}
	simulator, config, err := build(s, state.SimulatedCN0dB, uint64(time.Now().UnixNano()))
	if err != nil {
		return err
	}
	if err := d.start(Simulator, config); err != nil {
		return err
	}
	d.update(func(*Snapshot) { d.simulator = simulator })
	return nil
}

func simulateRig(s settings.Settings, cn0dB float64, seed uint64) (*simulated.Radio, station.Config, error) {
	air := channel.QO100(simulatedRateHz, modem.Amplitude*modem.Amplitude, cn0dB, seed)
	// The gain leaves room for the noise at the lowest C/N0.
	air.Real, air.OffsetHz, air.GainDB = true, modem.AudioCentreHz, -12
	rig, err := simulated.New(air, 1)
	return rig, station.Config{Settings: s, OpenSource: rig.OpenSource, OpenSink: rig.OpenSink}, err
}

// simulateDish has the errors of a Pluto and an LNB that are warming up.
func simulateDish(s settings.Settings, cn0dB float64, seed uint64) (*simulated.Radio, station.Config, error) {
	dish, err := simulated.NewDish(simulated.DishConfig{
		CN0dB: cn0dB, UplinkErrorHz: -11.3e3, UplinkDriftHzPerS: 0.5, LNBErrorHz: 21e3, LNBDriftHzPerS: -1, Regulars: true, Seed: seed,
	}, 1)
	s.FrequencyHz, s.Receive.ConverterHz = simulatedDownlinkHz, simulated.LNBHz
	s.Transmit.GainDB = new(0.0)
	return dish.Radio, station.Config{Settings: s, OpenSource: dish.OpenSource, OpenSink: dish.OpenSink, SinkIsSDR: true}, err
}

// SetSimulatedDish chooses what the simulator is, and restarts one that is running.
func (d *Desk) SetSimulatedDish(dish bool) error {
	return d.changeSimulator(func(s *Snapshot) { s.SimulatedDish, s.SimulatedPartner = dish, s.SimulatedPartner && !dish })
}

// SetSimulatedPartner is SetSimulatedDish for a second station, which takes files.
func (d *Desk) SetSimulatedPartner(partner bool) error {
	return d.changeSimulator(func(s *Snapshot) { s.SimulatedPartner, s.SimulatedDish = partner, s.SimulatedDish && !partner })
}

func (d *Desk) changeSimulator(change func(*Snapshot)) error {
	d.switching.Lock()
	defer d.switching.Unlock()
	d.update(change)
	if _, state := d.current(); state.Source != Simulator {
		return nil
	}
	return d.simulate()
}

// SetSimulatedCN0 sets the simulated channel's C/N0, in dB-Hz.
func (d *Desk) SetSimulatedCN0(cn0dB float64) {
	d.update(func(s *Snapshot) {
		if s.SimulatedCN0dB = cn0dB; d.simulator != nil {
			d.simulator.SetCN0(cn0dB)
		}
	})
}
