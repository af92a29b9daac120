package report

import (
	"errors"
	"fmt"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

type keyedRecord struct {
	Event   string `json:"event"`
	Who     string `json:"who"`
	On      bool   `json:"on"`
	Refused bool   `json:"refused,omitempty"`
	Reason  string `json:"reason,omitempty"`
}

func keyedReason(e event.Keyed) string {
	if errors.Is(e.Err, api.ErrStopped) && !e.Refused {
		return "the transmission was stopped"
	}
	return reason(e.Err)
}

func describeKeyed(e event.Keyed) string {
	text := e.Who + " has unkeyed."
	switch {
	case e.On:
		text = e.Who + " is transmitting."
	case e.Refused:
		text = fmt.Sprintf("%s was refused the transmitter: %v.", e.Who, e.Err)
	case e.Err != nil:
		text = fmt.Sprintf("%s was unkeyed: %s.", e.Who, keyedReason(e))
	}
	return safetext.Line(text)
}
