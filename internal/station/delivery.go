package station

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/arq"
	"github.com/qomodem/qomodem/internal/station/event"
)

// The caller's stream is the length of an object and the object. The other is one of these receipts.
const (
	lengthBytes                  = 4
	receiptSaved, receiptRefused = 1, 2
)

var errRefused = errors.New("the other station could not verify it, or has no room for it")

// delivery is a file on its way through a connection. Station.mu guards it.
type delivery struct {
	// outgoing is nil unless this station sends it, and has no receipt yet.
	outgoing *event.Delivery
	// stream is what is still to be written, or else what has come so far. totalBytes is all of it, or 0 if unknown.
	stream     []byte
	totalBytes int
	// serial tells one connection from the next.
	serial int
}

// Connection is the state of a connection or a call.
type Connection struct {
	arq.Status
	// Name is that of a file that this station is delivering. Done is how much of a file has arrived, in either
	// direction, from 0 to 1.
	Name string
	Done float64
}

// String describes it in a sentence.
func (c *Connection) String() string {
	switch {
	case !c.Up:
		return "Calling " + c.Peer + "."
	case c.Name != "":
		return fmt.Sprintf("Delivering %s to %s: %.0f %%.", c.Name, c.Peer, 100*c.Done)
	case c.Service == arq.File && c.Caller == c.Peer:
		return fmt.Sprintf("Taking a file from %s: %.0f %%.", c.Peer, 100*c.Done)
	}
	return fmt.Sprintf("Connected to %s: %d bytes sent, %d received.", c.Peer, c.SentBytes, c.ReceivedBytes)
}

// connectionStatus is called with s.mu held.
func (s *Station) connectionStatus() *Connection {
	d, status := &s.connections.delivery, s.connections.machine.Status()
	if status == nil {
		return nil
	}
	c := &Connection{Status: *status}
	if d.outgoing != nil {
		c.Name = d.outgoing.Name
	}
	if d.totalBytes > 0 {
		c.Done = min(float64(max(c.SentBytes, c.ReceivedBytes))/float64(d.totalBytes), 1)
	}
	return c
}

// Deliver calls a station and sends it a file. An event.Delivery then tells whether that has verified and saved it.
func (s *Station) Deliver(to string, file *link.File) error {
	to, object := strings.ToUpper(strings.TrimSpace(to)), file.Object()
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.canConnect(); err != nil {
		return err
	}
	ladder := s.connectionLadder()
	least := time.Duration(8 * float64(len(object)) / ladder[len(ladder)-1].BitRate * float64(time.Second))
	if err := s.setupFor(s.settings).Check(least); err != nil {
		return err
	}
	if err := s.call(arq.Parties{Caller: s.settings.Call, Called: to, Service: arq.File}); err != nil {
		return err
	}
	d := &s.connections.delivery
	d.outgoing = &event.Delivery{To: to, Name: file.Name(), SizeBytes: int64(file.Size())}
	d.stream = append(binary.BigEndian.AppendUint32(nil, uint32(len(object))), object...)
	d.totalBytes = len(d.stream)
	return nil
}

// feedDelivery is called with s.mu held.
func (s *Station) feedDelivery() {
	if c := &s.connections; c.outgoing != nil && len(c.stream) > 0 {
		n, _ := c.machine.Write(s.now(), c.stream)
		c.stream = c.stream[n:]
	}
}

// deliveryEvent is called with s.mu held.
func (s *Station) deliveryEvent(e arq.Event) {
	c := &s.connections
	c.machine.Consumed(len(e.Data))
	switch {
	case e.Kind == arq.Ended:
		s.settleDelivery(cmp.Or(e.Err, errors.New("the other station gave no receipt")))
		c.delivery = delivery{serial: c.serial + 1}
	case e.Kind != arq.Data:
	case e.Caller != e.Peer:
		if e.Data[0] == receiptSaved {
			s.settleDelivery(nil)
		} else {
			s.settleDelivery(errRefused)
		}
		c.machine.Close(s.now())
	default:
		s.takeFile(e.Peer, e.Data)
	}
}

func (s *Station) settleDelivery(err error) {
	if d := &s.connections.delivery; d.outgoing != nil {
		d.outgoing.Err = err
		s.emit(*d.outgoing)
		d.outgoing, d.stream = nil, nil
	}
}

// takeFile adds bytes from the caller, and saves the file once they are all there.
func (s *Station) takeFile(from string, data []byte) {
	c := &s.connections
	if c.stream == nil && c.totalBytes > 0 {
		return // Only one file may come.
	}
	if c.stream = append(c.stream, data...); len(c.stream) < lengthBytes {
		return
	}
	length := binary.BigEndian.Uint32(c.stream)
	if c.totalBytes = lengthBytes + int(min(length, link.MaxObjectBytes)); length > link.MaxObjectBytes {
		c.machine.Abort(s.now())
		return
	}
	if len(c.stream) < c.totalBytes {
		return
	}
	object, serial := c.stream[lengthBytes:c.totalBytes], c.serial
	if c.stream = nil; !s.disk.Do(false, func() { s.saveDelivered(from, object, serial) }) {
		c.machine.Write(s.now(), []byte{receiptRefused})
	}
}

// saveDelivered gives the receipt only once the file is on the disk. Only the disk's goroutine calls it.
func (s *Station) saveDelivered(from string, object []byte, serial int) {
	receipt := byte(receiptRefused)
	saved, err := s.inbox.SaveObject(from, object)
	if saved.Path != "" {
		receipt = receiptSaved
		s.emit(event.File{ID: saved.ID, From: from, Name: saved.Name, Path: saved.Path, SizeBytes: saved.Size})
	}
	if err != nil {
		s.emit(noticeOf(err))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if c := &s.connections; c.serial == serial {
		c.machine.Write(s.now(), []byte{receipt})
	}
}
