package udp

import (
	"net"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
)

// fed returns a source, with the datagrams sent to one of its sockets.
func fed(t *testing.T, opts Options, socket int, datagrams ...string) *Source {
	s, err := Open(":0", opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	if socket >= len(s.conns) {
		t.Skip("needs an IPv6 loopback")
	}
	addr := s.conns[socket].LocalAddr().(*net.UDPAddr)
	if !addr.IP.IsLoopback() {
		t.Fatalf("listening on %v", addr)
	}
	conn, err := net.DialUDP("udp", nil, addr)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()
	for _, d := range datagrams {
		if _, err := conn.Write([]byte(d)); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func TestContract(t *testing.T) {
	const s16, f32 = "\x00\x40\x00\xe0", "\x00\x00\x00\x3f\x00\x00\x80\xbe" // 0.5, -0.25
	for name, c := range map[string]struct {
		opts   Options
		socket int
		data   string
		want   []complex64
	}{
		"mono":  {Options{}, 0, s16, []complex64{0.5, -0.25}},
		"IPv6":  {Options{}, 1, s16, []complex64{0.5, -0.25}},
		"right": {Options{Channels: "right"}, 0, s16, []complex64{-0.25}},
		"iq":    {Options{Channels: "iq"}, 0, s16, []complex64{0.5 - 0.25i}},
		"cf32":  {Options{Format: "cf32"}, 0, f32, []complex64{0.5 - 0.25i}},
	} {
		t.Run(name, func(t *testing.T) {
			radiotest.TestSource(t, radiotest.Contract{
				Open:    func(t *testing.T) radio.Source { return fed(t, c.opts, c.socket, "", "x", c.data) },
				Format:  radio.Format{RateHz: 48000, Real: imag(c.want[0]) == 0},
				Samples: c.want, Live: true,
			})
		})
	}
}

func TestBrokenDatagramIsNoted(t *testing.T) {
	s := fed(t, Options{}, 0, "abc")
	if _, err := s.Read(make([]complex64, 1)); err != nil || len(s.Notes()) != 1 {
		t.Errorf("got %v and notes %q", err, s.Notes())
	}
}

func TestRefusals(t *testing.T) {
	for _, opts := range []Options{{Format: "wav"}, {Format: "mp3"}, {Channels: "both"}, {RateHz: -1}} {
		if _, err := Open(":0", opts); err == nil {
			t.Errorf("%+v was accepted", opts)
		}
	}
}

func TestRateIsWatched(t *testing.T) {
	for samples, want := range map[int]string{480: "", 441: "about 44100", 960: "about 96000"} {
		w, now := watch{rateHz: 48000}, time.Unix(1, 0)
		for i := range 2000 {
			now = now.Add(10 * time.Millisecond)
			if i == 100 {
				now = now.Add(time.Minute)
			}
			w.add(now, samples, true)
		}
		if len(w.notes) != min(len(want), 1) || !strings.Contains(strings.Join(w.notes, ""), want) {
			t.Errorf("notes are %q, want %q", w.notes, want)
		}
	}
}
