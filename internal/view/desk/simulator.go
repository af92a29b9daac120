package desk

import (
	"cmp"
	"path/filepath"
	"time"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

const (
	defaultCN0dB    = 51
	simulatedRateHz = 12000
	// simulatedCall is sent by an operator who has not set one.
	simulatedCall          = "N0CALL"
	simulatedDownlinkHz    = 10489.62e6
	simulatedUplinkErrorHz = -11.3e3
	// simulatedFolder keeps invented pictures and bulletins from coming back, at the next start, among real ones.
	simulatedFolder = "simulator"
	// demoFrames is about six seconds.
	demoFrames = 10
)

// Simulation runs a station that hears itself through a simulated QO-100.
type Simulation struct {
	store  *store
	runner *runner
}

// Start starts it, unless it is running.
func (sim *Simulation) Start() error {
	return sim.runner.alone(func() error {
		if view := sim.store.view(); view.Source == Simulator && !view.Watching {
			return nil
		}
		return sim.restart()
	})
}

// StartSDR runs the simulator as an SDR, which has other stations and the multimedia beacon in view.
func (sim *Simulation) StartSDR() error {
	if !sim.store.view().SimulatedDish {
		if err := sim.SetDish(true); err != nil {
			return err
		}
	}
	return sim.Start()
}

// SendDemo sends the demo picture through the simulator, and never through a radio.
func (sim *Simulation) SendDemo() error {
	file, err := link.FitPicture(assets.DemoPictureName, assets.DemoPicture, demoFrames, modem.Default().PayloadBytes,
		link.DefaultRedundancy)
	if err != nil {
		return err
	}
	if err := sim.Start(); err != nil {
		return err
	}
	parcel, err := transmit.Pack(file, sim.store.mode())
	if running, view := sim.store.current(); err == nil && view.Source == Simulator {
		return do(running, api.SendFile{Parcel: parcel})
	}
	return err
}

// Restart has a simulator that is running take the settings as they are. It stays tuned as it was.
func (sim *Simulation) Restart() error {
	return sim.runner.alone(func() error {
		was := sim.store.snapshot()
		if was.Source != Simulator || was.Watching {
			return nil
		}
		return sim.restartAs(&was)
	})
}

// restartAs is a job for runner.alone.
func (sim *Simulation) restartAs(was *Snapshot) error {
	return sim.restartWith(func(s *settings.Settings) {
		s.FrequencyHz, s.Listen = was.Active.FrequencyHz, was.Active.Listen
		if was.Station.Uplink.Held {
			s.Transmit.UplinkErrorHz = new(simulatedUplinkErrorHz)
		}
	})
}

// restart is a job for runner.alone.
func (sim *Simulation) restart() error { return sim.restartWith(func(*settings.Settings) {}) }

func (sim *Simulation) restartWith(tune func(*settings.Settings)) error {
	view := sim.store.view()
	s := forSimulator(view.Settings)
	if view.SimulatedPartner {
		s.Answer = view.Settings.Answer
		return sim.startPair(s, view.SimulatedCN0dB)
	}
	build := simulateRig
	if view.SimulatedDish {
		build = simulateDish
	}
	simulator, config, err := build(s, view.SimulatedCN0dB, uint64(time.Now().UnixNano()))
	if err != nil {
		return err
	}
	tune(&config.Settings)
	sim.lendAudio(&config)
	if err := sim.runner.start(Simulator, config); err != nil {
		return err
	}
	sim.store.update(func(s *state) { s.simulator = simulator })
	return nil
}

func forSimulator(own settings.Settings) settings.Settings {
	s := offAir(own)
	s.Files.SaveDir, s.Call = filepath.Join(s.Files.SaveDir, simulatedFolder), cmp.Or(s.Call, simulatedCall)
	s.Position, s.Orbits = "", settings.Orbits{} // No real satellite passes over a simulated station.
	return s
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
		CN0dB: cn0dB, UplinkErrorHz: simulatedUplinkErrorHz, UplinkDriftHzPerS: 0.5,
		LNBErrorHz: 21e3, LNBDriftHzPerS: -1, Regulars: true, LEILA: true, Seed: seed,
	}, 1)
	s.FrequencyHz, s.Receive.ConverterHz = simulatedDownlinkHz, simulated.LNBHz
	s.Transmit.GainDB = new(0.0)
	config := station.Config{Settings: s, OpenSource: dish.OpenSource, OpenSink: dish.OpenSink, SinkIsSDR: true}
	return dish.Radio, config, err
}

// SetDish chooses what the simulator is, and restarts one that is running.
func (sim *Simulation) SetDish(dish bool) error {
	return sim.change(func(s *Snapshot) { s.SimulatedDish, s.SimulatedPartner = dish, s.SimulatedPartner && !dish })
}

// SetPartner is SetDish for a second station, which takes files.
func (sim *Simulation) SetPartner(on bool) error {
	return sim.change(func(s *Snapshot) { s.SimulatedPartner, s.SimulatedDish = on, s.SimulatedDish && !on })
}

func (sim *Simulation) change(change func(*Snapshot)) error {
	return sim.runner.alone(func() error {
		sim.store.update(func(s *state) { change(&s.view) })
		if sim.store.view().Source != Simulator {
			return nil
		}
		return sim.restart()
	})
}

// SetCN0 sets the simulated channel's C/N0, in dB-Hz.
func (sim *Simulation) SetCN0(cn0dB float64) {
	sim.store.update(func(s *state) {
		s.view.SimulatedCN0dB = cn0dB
		if s.simulator != nil {
			s.simulator.SetCN0(cn0dB)
		}
	})
}
