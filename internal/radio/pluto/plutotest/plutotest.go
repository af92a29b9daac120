// Package plutotest is a fake ADALM-Pluto on loopback. It speaks the IIO daemon's
// protocol, runs in real time, and receives what it transmits. On a busy machine its
// clock runs slow, so tests should count samples rather than seconds.
package plutotest

import (
	"cmp"
	"net"
	"sync"
	"testing"
)

// Config describes a fake and its surroundings. The zero value is usable.
type Config struct {
	// Firmware decides what the FPGA does, and whether a script works the PTT.
	Firmware Firmware
	// PowerSave has tezuka's script switch the transmit LO too, as releases 0.3.0 to 0.3.1415 always do.
	PowerSave bool
	// HoldScript leaves that script's polls to PollScript. Otherwise one comes every second.
	HoldScript bool
	// WaitForClient stops the clock while the client is too late to receive or to send on. It is for tests whose
	// subject is not the keeping of time.
	WaitForClient bool
	// TransmitPace, unless 0, is the pace at which a faulty FPGA transmits, as a multiple of the right one.
	TransmitPace float64
	// TranslationHz is added to the transmitted frequency on its way to the receiver. A
	// signal at f in the transmit stream arrives at f + transmit LO + TranslationHz -
	// receive LO. If that shift is over half the receive rate, nothing arrives.
	TranslationHz float64
	// Channel, if set, turns what was transmitted into what is received. Its input is
	// scaled by the transmit gain (1 at full power), shifted, at the receive rate, and
	// zero while nothing is radiated. It is called about every 10 ms while a receive
	// buffer is open, from one goroutine. It may change its input and return any length,
	// and the fake may change that in turn.
	// The receive gain has no effect on the samples. Where the analogue bandwidth is half the
	// receive rate, as for a client that wants under 520,834 S/s, it runs at that half.
	Channel func(transmitted []complex64) (received []complex64)
	// Radiated, if set, sees what leaves the antenna while the transmit LO runs and a
	// buffer or a tone generator feeds it: scaled by the gain, at the transmit rate, not
	// shifted. It must not keep the slice.
	Radiated func(samples []complex64)
	// Recording is added to what is received, from the opening of each receive buffer.
	Recording []complex64
	// Noiseless drops the receiver's noise, which is otherwise about 60 dB below full scale.
	Noiseless bool
	// FIROnDevice gives the FIR's switch the name that some daemons have for it.
	FIROnDevice bool
	// Intercept, if set, sees each command first; a WRITE has its value in place of the
	// byte count. It may block. If it returns true, reply is sent and nothing is done.
	Intercept func(command string) (reply int, handled bool)
}

// State is a snapshot. Its counts go on across a replug.
type State struct {
	// TransmitGainDB is on SoapySDR's scale: 89 is full power, and LowestGainDB the least.
	TransmitGainDB            float64
	TransmitLOOn, ReceiveLOOn bool
	TransmitLOHz, ReceiveLOHz float64
	// The rates are the true ones, whatever the driver reports.
	TransmitRateHz, ReceiveRateHz float64
	// Transmitting and Receiving say which buffers are open.
	Transmitting, Receiving bool
	// GPO has bit n set while GPOn is high.
	GPO uint8
	// Calibrations counts the transmit calibrations, which radiate tones.
	Calibrations int
	// CalibrationGainDB is the highest TransmitGainDB during one, or LowestGainDB.
	CalibrationGainDB float64
	// Halts counts the changes of clock or filter, each of which stops both directions.
	Halts int
	// Filters counts the loads of the FIR.
	Filters int
	// Rewrites counts the writes that gave an attribute the value it had.
	Rewrites int
	// Underruns counts the times that the transmit queue ran dry in mid-signal: after a
	// sample that was not zero, and with more samples to come.
	Underruns int
	// Overruns counts the times that the receive queue overflowed.
	Overruns int
	// Connections is the number of clients now connected.
	Connections int
}

// LowestGainDB is the least TransmitGainDB.
const LowestGainDB = minTransmitGainDB + soapyOffsetDB

// Dark reports whether the gain is at its lowest and the transmit LO is off.
func (s State) Dark() bool { return s.TransmitGainDB == LowestGainDB && !s.TransmitLOOn }

// Pluto is a running fake. It is safe for concurrent use.
type Pluto struct {
	// Address is its host and port.
	Address string

	config  Config
	workers sync.WaitGroup

	mu        sync.Mutex
	changed   sync.Cond // for those that wait on a buffer
	unplugged bool
	frozen    bool
	clients   map[net.Conn]bool
	board     *board
	counts    State
}

// Start runs a fake, as at power-up, until the test ends.
func Start(tb testing.TB, config Config) *Pluto {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	pace := newPacer(tb, listener)
	config.TransmitPace = cmp.Or(config.TransmitPace, 1)
	p := &Pluto{Address: listener.Addr().String(), config: config, clients: map[net.Conn]bool{}}
	p.changed.L, p.counts.CalibrationGainDB = &p.mu, LowestGainDB
	p.board = powerUp(&p.counts, config)
	stop := make(chan struct{})
	p.workers.Go(func() { p.accept(listener) })
	p.workers.Go(func() { p.run(stop, pace) })
	tb.Cleanup(func() {
		_ = listener.Close()
		p.Unplug()
		close(stop)
		p.workers.Wait()
	})
	return p
}

// State returns a snapshot.
func (p *Pluto) State() State {
	p.mu.Lock()
	defer p.mu.Unlock()
	b, s := p.board, p.counts
	s.TransmitGainDB, s.Connections = b.number(transmitGain)+soapyOffsetDB, len(p.clients)
	s.TransmitLOOn, s.TransmitLOHz = !p.unplugged && b.number(transmitPowerDown) == 0, b.number(transmitLO)
	s.ReceiveLOOn, s.ReceiveLOHz = !p.unplugged && b.number(receivePowerDown) == 0, b.number(receiveLO)
	s.TransmitRateHz, s.ReceiveRateHz = b.rateHz(b.transmit), b.rateHz(b.receive)
	s.Transmitting, s.Receiving = b.transmit.buffer != nil, b.receive.buffer != nil
	if b.registers[gpoMode]&gpoManual != 0 {
		s.GPO = uint8(b.registers[gpoLevels] >> 4)
	}
	return s
}

// Unplug cuts the power: every connection breaks, new ones are dropped, and every
// setting is lost. The port stays reserved.
func (p *Pluto) Unplug() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.unplugged = true
	p.board.receive.buffer, p.board.transmit.buffer = nil, nil
	p.board = powerUp(&p.counts, p.config)
	p.dropClients()
}

// Replug restores the power after Unplug.
func (p *Pluto) Replug() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.unplugged = false
}

// Disconnect breaks every connection, as a fault in the network does. Settings stay.
func (p *Pluto) Disconnect() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.dropClients()
}

// Freeze stops or restarts the link. While it is frozen, connections stay open and nothing is
// answered, and the radio goes on as it was.
func (p *Pluto) Freeze(frozen bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.frozen = frozen
	p.changed.Broadcast()
}

func (p *Pluto) dropClients() {
	for client := range p.clients {
		_ = client.Close()
	}
	clear(p.clients)
	p.changed.Broadcast()
}

func (p *Pluto) accept(listener net.Listener) {
	for {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		p.mu.Lock()
		if p.unplugged {
			_ = client.Close()
		} else {
			p.clients[client] = true
			p.workers.Go(newSession(p, client).serve)
		}
		p.mu.Unlock()
	}
}
