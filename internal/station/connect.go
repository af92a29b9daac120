package station

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/link/vara"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/transmit"
)

// connections is the station's end of a connection. Station.mu guards it.
type connections struct {
	machine *arq.Machine
	ladder  modem.Ladder // that the machine's rungs stand for
	// burst is waiting for the transmitter, or nil.
	burst *burst
	tnc   *vara.Server // nil if there is none
	// hostCalls are those that the TNC's host answers to.
	hostCalls []string
	// othersUntil is the station's time up to which another station is taken to hold the channel.
	othersUntil float64
	delivery
}

func (s *Station) now() time.Duration { return time.Duration(s.clock() * float64(time.Second)) }

func (s *Station) startConnections() (err error) {
	const (
		spare     = 2 * time.Second        // for the tails of the pulses
		startTime = 300 * time.Millisecond // of a sound card or an SDR
	)
	c, tx := &s.connections, s.settings.Transmit
	c.machine = arq.New(arq.Config{
		Call: s.settings.Call, MaxAirTime: tx.Limit - tx.Lead - spare, KeyingTime: startTime + tx.Lead + tx.Tail,
		Seed: s.config.seed,
	})
	if s.config.ListenOnly || s.patient {
		return nil
	}
	if s.settings.TNCPort != 0 || s.settings.Answer {
		s.prepareConnections()
	}
	if s.settings.TNCPort == 0 {
		return nil
	}
	if s.settings.Call == "" {
		return fmt.Errorf("%w through the TNC (tnc) without a call sign (call)", transmit.ErrRefused)
	}
	s.mu.Lock() // A host may come at once.
	defer s.mu.Unlock()
	c.tnc, err = vara.Listen(int(s.settings.TNCPort), hostLink{s}, "qomodem")
	return err
}

// prepareConnections builds the codes in the background. An answer that waited for one would come too late.
func (s *Station) prepareConnections() {
	ladder := s.connectionLadder()
	go func() {
		for _, mode := range ladder {
			mode.Prepare()
		}
	}()
}

// connectionLadder returns the modes of the width that is set, or nil for HSModem's.
func (s *Station) connectionLadder() modem.Ladder {
	if mode := s.settings.FixedMode(); mode != modem.Narrow() {
		return modem.LadderNamed(mode.Ladder)
	}
	return modem.Ladder{modem.Narrow()}
}

// canConnect says why the station can neither call nor answer just now. The caller holds s.mu.
func (s *Station) canConnect() error {
	switch {
	case s.ctx.Err() != nil:
		return errors.New("the station is closed")
	case !s.listens || s.patient:
		return errors.New("a connection needs a live input, to hear the other station")
	case s.settings.Call == "":
		return fmt.Errorf("%w in a connection without a call sign (call)", transmit.ErrRefused)
	case s.connectionLadder() == nil:
		return fmt.Errorf("HSModem's modes carry no connections; change to one of qomodem's own, such as %s", modem.Auto)
	case s.outbox.busy() && s.connections.machine.Idle():
		return errors.New("the station is transmitting")
	}
	return s.setupFor(s.settings).Check(0)
}

// canConnectUnasked is canConnect for a program or an answer, where there is no operator to ask whether the band
// plan may be set aside. The caller holds s.mu.
func (s *Station) canConnectUnasked() error {
	if err := s.canConnect(); err != nil {
		return err
	}
	setup := s.setupFor(s.settings)
	if !setup.OnRadio() || setup.FrequencyHz == 0 {
		return nil
	}
	if advice := qo100.PlaceAdvice(setup.FrequencyHz, setup.FixedMode().BandwidthHz); advice != "" {
		return fmt.Errorf("%w here: %s", transmit.ErrRefused, advice)
	}
	return nil
}

// arm tells the machine of the modes, and of whom it may answer. The caller holds s.mu.
func (s *Station) arm() {
	c := &s.connections
	c.machine.Answer(arq.Program)
	c.machine.Answer(arq.File)
	if (len(c.hostCalls) > 0 || s.settings.Answer) && s.canConnectUnasked() == nil {
		if c.tnc != nil && !c.tnc.Behind() {
			c.machine.Answer(arq.Program, c.hostCalls...)
		}
		if s.settings.Answer {
			c.machine.Answer(arq.File, s.settings.Call)
		}
	}
	if ladder := s.connectionLadder(); ladder != nil && !slices.Equal(ladder, c.ladder) {
		var rungs []arq.Rung
		for _, mode := range ladder {
			rungs = append(rungs, arq.Rung{PayloadBytes: mode.PayloadBytes, FrameTime: transmit.AirTime(mode, 1), NeedsCN0dB: mode.ThresholdCN0dB})
		}
		c.ladder = ladder
		c.machine.SetRungs(rungs)
	}
}

// call starts a connection. The caller holds s.mu, and has checked that the station can connect.
func (s *Station) call(parties arq.Parties) error {
	s.arm()
	if err := s.connections.machine.Connect(s.now(), parties); err != nil {
		return err
	}
	s.prepareConnections()
	s.emit(event.Connection{State: event.Calling, Peer: parties.Called})
	return nil
}

// hearConnection takes a frame of the tuned channel.
func (s *Station) hearConnection(frame event.Frame) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if frame.Channel != 0 || frame.Echo || !frame.Mode.CanSend() || !frame.Decoded && s.echoes.due(frame.Mode, s.clock()) {
		return
	}
	c, h := &s.connections, arq.Hearing{FrameTime: transmit.AirTime(frame.Mode, 1), CN0dB: frame.CN0dB}
	if frame.Decoded && frame.Kind == modem.KindLink {
		h.Payload = frame.Payload
	}
	if c.machine.Idle() {
		c.othersUntil = s.clock() + frame.Mode.FrameSeconds + fadeSeconds
	}
	s.arm()
	c.machine.Hear(s.now(), h)
	s.passConnectionEvents()
}

// stepConnection starts a burst if one is due.
func (s *Station) stepConnection() {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := &s.connections
	if c.tnc != nil {
		c.tnc.SetBusy(c.machine.Idle() && (s.clock() < c.othersUntil || !s.outbox.busy() && s.clashLocked() != nil))
		c.tnc.SetSendingCQ(c.machine.SendingCQ())
	}
	if c.machine.Idle() {
		return
	}
	s.feedDelivery()
	if next := c.machine.Next(s.now()); next != nil {
		c.burst = &burst{c.ladder[next.Rung], next.Payloads}
		s.wakeTransmitter()
	}
	s.passConnectionEvents()
}

// burst is one transmission of a connection.
type burst struct {
	mode     *modem.Mode
	payloads [][]byte
}

func (b *burst) send(w *transmit.Writer) error {
	for i, payload := range b.payloads {
		frame := modem.Frame{Mode: b.mode, Kind: modem.KindLink, Last: i == len(b.payloads)-1, Payload: make([]byte, b.mode.PayloadBytes)}
		copy(frame.Payload, payload) // Padded, it equals its echo.
		if err := w.Frame(frame); err != nil {
			return err
		}
	}
	return nil
}

// dropConnection ends it without another frame. The caller holds s.mu.
func (s *Station) dropConnection() {
	s.connections.machine.Drop(s.now())
	s.passConnectionEvents()
}

// stopUnwantedBurst breaks off one whose connection has ended, however that came about. The caller holds s.mu.
func (s *Station) stopUnwantedBurst() {
	switch c := &s.connections; {
	case !c.machine.MustStop(s.now()):
	case c.burst != nil:
		c.burst = nil
		c.machine.Sent(s.now())
	case s.outbox.stop != nil:
		s.outbox.stop()
	}
}

// passConnectionEvents follows each call that changes the machine. The caller holds s.mu.
func (s *Station) passConnectionEvents() {
	c := &s.connections
	s.stopUnwantedBurst()
	for _, e := range c.machine.Events() {
		switch e.Kind {
		case arq.Connected:
			s.emit(event.Connection{State: event.Connected, Peer: e.Peer})
		case arq.Ended:
			s.emit(event.Connection{State: event.Disconnected, Peer: e.Peer, Err: e.Err})
		}
		switch {
		case e.Kind == arq.Unanswered:
			s.noteUnanswered(e)
		case e.Service == arq.File && e.Kind != arq.CQ:
			s.deliveryEvent(e)
		case c.tnc == nil:
		case e.Kind == arq.Connected:
			c.tnc.Connected(e.Caller, e.Called, e.Peer == e.Caller)
		case e.Kind == arq.Data:
			c.tnc.Data(e.Data)
		case e.Kind == arq.Ended:
			c.tnc.Disconnected()
		case !s.owns(e.Caller):
			c.tnc.HeardCQ(e.Caller)
		}
	}
}

// noteUnanswered tells the operator of a call that a setting would let in, or that could not be answered.
func (s *Station) noteUnanswered(call arq.Event) {
	switch {
	case s.config.ListenOnly || s.patient || s.settings.Call == "" || !s.owns(call.Called):
	case call.Service == arq.File && !s.settings.Answer:
		s.emit(event.Notef("%s is calling with a file. To take it, let the station answer (answer).", call.Peer))
	case call.Service == arq.Program && len(s.connections.hostCalls) == 0:
		s.emit(event.Notef("%s is calling for a program such as Pat, and none is listening on the TNC (tnc).", call.Peer))
	default:
		if err := s.canConnectUnasked(); err != nil {
			s.emit(event.Problemf("%s is calling, and is not answered: %v.", call.Peer, err))
		}
	}
}

// owns reports whether a call sign is the station's, with any SSID and without any prefix or suffix.
func (s *Station) owns(call string) bool {
	base, _, _ := strings.Cut(call, "-")
	own, _, _ := strings.Cut(s.settings.Call, "-")
	longest := slices.MaxFunc(strings.Split(own, "/"), func(a, b string) int { return len(a) - len(b) })
	return base == own || base == longest
}
