package connect

import (
	"cmp"
	"encoding/binary"
	"errors"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/world"
)

// The caller's stream is the length of an object and the object. The other is one of these receipts.
const (
	lengthBytes                  = 4
	receiptSaved, receiptRefused = 1, 2
)

var errRefused = errors.New("the other station could not verify it, or has no room for it")

// delivery is a file on its way through a connection.
type delivery struct {
	// outgoing is nil unless this station sends it, and has no receipt yet.
	outgoing *event.Delivery
	// stream is what is still to be written, or else what has come so far. totalBytes is all of it, or 0 if unknown.
	stream     []byte
	totalBytes int
	// arrived is nil unless a whole file waits for the disk.
	arrived *Arrived
	// serial tells one connection from the next.
	serial int
}

// Arrived is a file that has come whole. Its sender gets a receipt only once it is on the disk.
type Arrived struct {
	From   string
	Object []byte
	serial int
}

// Deliver calls a station, to send it a file.
func (m *Manager) Deliver(to string, file *link.File) error {
	if err := m.check(); err != nil {
		return err
	}
	to, object, ladder := strings.ToUpper(strings.TrimSpace(to)), file.Object(), Ladder(m.view.Settings)
	least := time.Duration(8 * float64(len(object)) / ladder[len(ladder)-1].BitRate * float64(time.Second))
	if err := m.view.Check(least); err != nil {
		return err
	}
	if err := m.call(arq.Parties{Caller: m.view.Call, Called: to, Service: arq.File}); err != nil {
		return err
	}
	d := &m.delivery
	d.outgoing = &event.Delivery{To: to, Name: file.Name(), SizeBytes: int64(file.Size())}
	d.stream = append(binary.BigEndian.AppendUint32(nil, uint32(len(object))), object...)
	d.totalBytes = len(d.stream)
	return nil
}

// Arrived returns a file that is to be saved, or nil. Saved must follow.
func (m *Manager) Arrived() *Arrived {
	arrived := m.delivery.arrived
	m.delivery.arrived = nil
	return arrived
}

// Saved gives the sender of a file its receipt, if it is still there.
func (m *Manager) Saved(file *Arrived, saved bool) {
	receipt := byte(receiptRefused)
	if saved {
		receipt = receiptSaved
	}
	if file.serial == m.delivery.serial {
		m.machine.Write(m.view.Now(), []byte{receipt})
	}
}

func (d *delivery) feed(m *Manager) {
	if d.outgoing != nil && len(d.stream) > 0 {
		n, _ := m.machine.Write(m.view.Now(), d.stream)
		d.stream = d.stream[n:]
	}
}

func (d *delivery) take(m *Manager, e arq.Event) {
	m.machine.Consumed(len(e.Data))
	switch {
	case e.Kind == arq.Ended:
		d.settle(m.view, cmp.Or(e.Err, errors.New("the other station gave no receipt")))
		*d = delivery{arrived: d.arrived, serial: d.serial + 1}
	case e.Kind != arq.Data:
	case e.Caller == e.Peer:
		d.receive(m, e.Peer, e.Data)
	case e.Data[0] == receiptSaved:
		d.settle(m.view, nil)
		m.machine.Close(m.view.Now())
	default:
		d.settle(m.view, errRefused)
		m.machine.Close(m.view.Now())
	}
}

func (d *delivery) settle(view *world.View, err error) {
	if d.outgoing != nil {
		d.outgoing.Err = err
		view.Tell(*d.outgoing)
		d.outgoing, d.stream = nil, nil
	}
}

// receive adds bytes from the caller.
func (d *delivery) receive(m *Manager, from string, data []byte) {
	if d.stream == nil && d.totalBytes > 0 {
		return // Only one file may come.
	}
	d.stream = append(d.stream, data...)
	if len(d.stream) < lengthBytes {
		return
	}
	length := binary.BigEndian.Uint32(d.stream)
	d.totalBytes = lengthBytes + int(min(length, link.MaxObjectBytes))
	if length > link.MaxObjectBytes {
		m.machine.Abort(m.view.Now())
	} else if len(d.stream) >= d.totalBytes {
		d.arrived, d.stream = &Arrived{From: from, Object: d.stream[lengthBytes:d.totalBytes], serial: d.serial}, nil
	}
}
