package desk

import (
	"testing"

	"github.com/qomodem/qomodem/internal/station/event"
)

func TestASentFileIsNotedInTheChat(t *testing.T) {
	d := newDesk(t)
	d.handle(event.Sent{Name: "shack.jpg", SizeBytes: 1200})
	if chat := d.Snapshot().Chat; len(chat) != 1 || chat[0].Text != "Sent shack.jpg, 1200 bytes." {
		t.Errorf("got %+v", chat)
	}
}
