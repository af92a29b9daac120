package desk

import (
	"cmp"
	"context"
	"os"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

const partnerCall = "N0SIM"

// partner is a second station on the simulator's channel. It takes files, and may deliver them back.
type partner struct {
	*station.Station
	dir     string // its save folder, which goes when it does
	stop    context.CancelFunc
	workers sync.WaitGroup
	// connected and taken belong to the goroutine of its events.
	connected bool
	taken     chan event.File
}

// startPair is a job for runner.alone.
func (sim *Simulation) startPair(s settings.Settings, cn0dB float64) error {
	air, err := simulated.NewChannel(2, cn0dB, 1)
	if err != nil {
		return err
	}
	ours := air.Radio(0)
	s.Receive.Scan = false
	config := station.Config{Settings: s, OpenSource: ours.OpenSource, OpenSink: ours.OpenSink}
	sim.lendAudio(&config)
	if err := sim.runner.start(Simulator, config); err != nil {
		return err
	}
	if running, _ := sim.store.current(); running == nil {
		return nil // The desk is closed.
	}
	p, err := startPartner(air.Radio(1), s, sim.store.report)
	if err != nil {
		return cmp.Or(err, sim.runner.closeStation())
	}
	sim.store.update(func(s *state) { s.simulator, s.partner = air, p })
	return nil
}

func startPartner(radio *simulated.SharedRadio, ours settings.Settings, fail func(error)) (_ *partner, err error) {
	p, s := &partner{taken: make(chan event.File, 1)}, settings.Default()
	if p.dir, err = os.MkdirTemp("", "qomodem-simulator-"); err != nil {
		return nil, err
	}
	s.Call, s.Mode, s.Answer, s.Files.SaveDir, s.Receive.Scan = partnerCall, modem.Auto, true, p.dir, false
	p.Station, err = station.Start(station.Config{
		Settings: s, OpenSource: radio.OpenSource, OpenSink: radio.OpenSink, OnEvent: p.handle,
	})
	if err != nil {
		return nil, cmp.Or(err, os.RemoveAll(p.dir))
	}
	ctx, stop := context.WithCancel(context.Background())
	p.stop = stop
	if ours.Answer {
		p.workers.Go(func() { p.returnFiles(ctx, fail) })
	}
	if err := do(p.Station, api.Chat{Text: "I am simulated. Deliver a file to me from the list under Heard."}); err != nil {
		return nil, cmp.Or(err, p.close())
	}
	return p, nil
}

func (p *partner) handle(e event.Event) {
	switch e := e.(type) {
	case event.Connection:
		p.connected = e.State == event.Connected
	case event.File:
		if p.connected && len(p.taken) == 0 {
			p.taken <- e
		}
	}
}

// returnFiles delivers each file back, once the connection that brought it has ended.
func (p *partner) returnFiles(ctx context.Context, fail func(error)) {
	const pause = time.Second
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		if len(p.taken) == 0 || p.Status().Busy {
			continue
		}
		taken := <-p.taken
		file, err := transmit.LoadFile(taken.Path, p.Status().SendingMode(), 0, 0)
		if err == nil {
			err = do(p.Station, api.Deliver{To: taken.From, File: file})
		}
		fail(err)
	}
}

func (p *partner) close() error {
	p.stop()
	p.workers.Wait()
	return cmp.Or(p.Close(), os.RemoveAll(p.dir))
}
