package report

import (
	"fmt"
	"io"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/event"
)

type connectionRecord struct {
	Event string                `json:"event"`
	State event.ConnectionState `json:"state"`
	Peer  string                `json:"peer"`
	Error string                `json:"error,omitempty"`
}

type deliveryRecord struct {
	Event     string `json:"event"`
	To        string `json:"to"`
	Name      string `json:"name"`
	Bytes     int64  `json:"bytes"`
	Delivered bool   `json:"delivered"`
	Error     string `json:"error,omitempty"`
}

func reason(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

func writeConnectionEvent(w io.Writer, e event.Event) error {
	switch e := e.(type) {
	case event.Connection:
		return WriteJSON(w, connectionRecord{"connection", e.State, e.Peer, reason(e.Err)})
	case event.Delivery:
		return WriteJSON(w, deliveryRecord{"delivery", e.To, e.Name, e.SizeBytes, e.Err == nil, reason(e.Err)})
	}
	if Quiet(e) {
		return writeQuietEvent(w, e)
	}
	return writeNews(w, e)
}

func describeConnectionEvent(e event.Event) string {
	switch e := e.(type) {
	case event.Connection:
		opening := map[event.ConnectionState]string{
			event.Calling: "Calling", event.Connected: "Connected to",
			event.Disconnected: "Disconnected from",
		}
		return safetext.Line(joinFilled(": ", opening[e.State]+" "+e.Peer, reason(e.Err)) + ".")
	case event.Delivery:
		if e.Err != nil {
			return safetext.Line(fmt.Sprintf("%s is not confirmed by %s: %v.", e.Name, e.To, e.Err))
		}
		return safetext.Line(fmt.Sprintf("%s was delivered to %s, %d bytes.", e.Name, e.To, e.SizeBytes))
	}
	if Quiet(e) {
		return safetext.Line(describeQuietEvent(e))
	}
	return describeNews(e)
}
