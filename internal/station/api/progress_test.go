package api

import (
	"testing"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
)

func TestTimeLeftCountsTheFilesAhead(t *testing.T) {
	file := link.Transfer{From: "N0CALL", LeftBytes: 100 * (modem.Default().PayloadBytes - 20)}
	files := Status{Mode: modem.Default().Name, Sending: []link.Transfer{file, file}}.Outgoing()
	if files[0].Outlook() != "1 min left" || files[1].Outlook() != "2 min 1 s left" {
		t.Errorf("got %s and %s", files[0].Outlook(), files[1].Outlook())
	}
}
