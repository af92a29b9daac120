package arq

import (
	"bytes"
	"encoding/hex"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/link"
)

// A file in testdata has the frames that two stations of a release exchanged, in the order in which they were
// heard. Such stations stay on the air: add to the files, but never remake one.

// replay puts a new machine in one side's place, and returns its events.
func replay(t *testing.T, path string, calls bool) []Event {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	var payloads [][]byte
	var id session
	for line := range strings.FieldsSeq(string(text)) {
		payload, err := hex.DecodeString(line)
		must(t, err)
		r, ok := parseRecord(link.ConnectionRecord(payload))
		if again := link.ConnectionPayload(link.From(payload), r.encode()); !ok || !bytes.Equal(again, payload) {
			t.Fatalf("%s is written back as %x", line, again)
		}
		payloads, id = append(payloads, payload), r.session
	}
	m, own := New(Config{Rungs: testRungs, MaxAirTime: time.Hour}), "N0BBB"
	m.Answer(Program, "N0BBB-5")
	if calls {
		must(t, m.Connect(0, Parties{"N0AAA", "N0BBB-5", Program}))
		own = "N0AAA"
		m.conn.caller = id.caller
	}
	var now time.Duration
	for _, payload := range payloads {
		now += frameTime
		if link.From(payload) != own {
			m.Hear(now, Hearing{Payload: payload, FrameTime: frameTime, CN0dB: 47.5})
		} else if c := m.conn; c != nil && c.up {
			// The released station drew its own half of the session, and said itself when it was done.
			r, _ := parseRecord(link.ConnectionRecord(payload))
			c.called, c.done = id.called, r.done
		}
	}
	return m.Events()
}

func TestReleasedConnectionsAreStillUnderstood(t *testing.T) {
	for _, c := range []struct {
		name  string
		calls bool
		data  string
		end   error
	}{
		{"1c65eb5-closed", false, strings.Repeat("0123456789", 40), nil},
		{"1c65eb5-closed", true, "Welcome", nil},
		{"1c65eb5-aborted", false, "", ErrReset},
	} {
		events := replay(t, "testdata/"+c.name+".hex", c.calls)
		var data []byte
		var kinds []EventKind
		for _, e := range events {
			data = append(data, e.Data...)
			if e.Kind != Data {
				kinds = append(kinds, e.Kind)
			}
		}
		want := []EventKind{Connected, Ended}
		if c.end != nil {
			want = []EventKind{CQ, Connected, Ended}
		}
		if !slices.Equal(kinds, want) || string(data) != c.data || !errors.Is(events[len(events)-1].Err, c.end) {
			t.Errorf("%s, as the caller %t: %+v", c.name, c.calls, events)
		}
	}
}
