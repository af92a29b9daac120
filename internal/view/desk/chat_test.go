package desk

import (
	"testing"

	"github.com/qomodem/qomodem/internal/station/event"
)

func TestOnlyMessagesFromOthersCountAsReceived(t *testing.T) {
	d := newDesk(t)
	d.handle(event.Text{From: "N1CALL", Text: "hello"})
	d.handle(event.Text{From: "N0CALL", Text: "hello", Echo: true})
	d.handle(event.Notef("a notice"))
	if got := d.Snapshot().Received; got != 1 {
		t.Errorf("%d received", got)
	}
}
