package sids

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/station/event"
)

// server answers as SatNOGS DB does, or with status unless that is 0. With -1 it is away.
type server struct {
	sync.Mutex
	status, requests int
	taken            []url.Values
	notices          []string
}

func (s *server) RoundTrip(r *http.Request) (*http.Response, error) {
	s.Lock()
	defer s.Unlock()
	s.requests++
	w := httptest.NewRecorder()
	switch {
	case s.status < 0:
		return nil, errors.New("no route")
	case s.status > 0:
		w.Header().Set("Location", "/login")
		w.WriteHeader(s.status)
	case r.Method != http.MethodPost || r.ParseForm() != nil || r.PostForm.Get("noradID") == "99999":
		w.WriteHeader(http.StatusBadRequest)
	default:
		s.taken = append(s.taken, r.PostForm)
		w.WriteHeader(http.StatusCreated)
	}
	return w.Result(), nil
}

func (s *server) answer(status int) {
	s.Lock()
	defer s.Unlock()
	s.status = status
}

func (s *server) start(address, dir string) *Forwarder {
	return Start(Config{
		URL: address, Call: "N0CALL", Version: "1", Place: orbit.Place{LatitudeDeg: -33.456789, LongitudeDeg: 5},
		Dir: dir, Transport: s, Notify: func(n event.Notice) { s.notices = append(s.notices, n.Text) },
	})
}

func frameOf(norad int, payload ...byte) event.Frame {
	return event.Frame{
		Time:      time.Date(2025, 5, 18, 21, 30, int(payload[0]), 5e6, time.FixedZone("east", 7200)),
		Reception: modem.Reception{Frame: modem.Frame{Kind: modem.KindTelemetry, Payload: payload}, Decoded: true, NORAD: norad},
	}
}

func forward(t *testing.T, f *Forwarder, frames ...event.Frame) {
	t.Helper()
	for _, frame := range frames {
		if err := f.Forward(frame); err != nil {
			t.Error(err)
		}
	}
}

func TestOnlyADatedFrameOfASatelliteIsSent(t *testing.T) {
	var s server
	f := s.start("http://127.0.0.1/", t.TempDir())
	undated, failed := frameOf(25544, 1), frameOf(25544, 2)
	undated.Time, failed.Decoded = time.Time{}, false
	forward(t, f, undated, failed, frameOf(0, 3), frameOf(99999, 4), frameOf(99999, 5), frameOf(25544, 6, 0xab))
	want := []url.Values{{
		"noradID": {"25544"}, "source": {"N0CALL"}, "timestamp": {"2025-05-18T19:30:06.005Z"}, "frame": {"06AB"},
		"locator": {"longLat"}, "longitude": {"5.0E"}, "latitude": {"33.4568S"}, "version": {"qomodem 1"},
	}}
	if left := f.Close(); left != 0 || !reflect.DeepEqual(s.taken, want) || len(s.notices) != 1 {
		t.Errorf("%d are left, %v were taken, and it said %q", left, s.taken, s.notices)
	}
}

func TestFramesOutlastAServerThatIsAwayAndARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, dir := server{status: -1}, t.TempDir()
		f := s.start("http://127.0.0.1/", dir)
		for i, status := range []int{-1, 503, 302, 401} {
			s.answer(status)
			forward(t, f, frameOf(25544, byte(i)))
			time.Sleep(time.Hour)
		}
		if left := f.Close(); left != 4 || s.requests > 35 || len(s.notices) != 1 {
			t.Errorf("%d are left after %d requests, and it said %q", left, s.requests, s.notices)
		}
		s.answer(0)
		if s.start("http://127.0.0.1/another", dir).Close(); len(s.taken) > 0 {
			t.Error("another server was given them")
		}
		left := s.start("http://127.0.0.1/", dir).Close()
		var order []string
		for _, form := range s.taken {
			order = append(order, form.Get("frame"))
		}
		if left != 0 || !slices.Equal(order, []string{"00", "01", "02", "03"}) {
			t.Errorf("%d are left, and %q were taken", left, order)
		}
	})
}

func TestTheQueueHasALimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := (&server{status: -1}).start("http://127.0.0.1/", t.TempDir())
		forward(t, f, frameOf(25544, 0))
		synctest.Wait()
		f.waiting.Store(MaxWaiting)
		if err := f.Forward(frameOf(25544, 1)); err == nil || !strings.Contains(err.Error(), "not forwarded") || f.Close() != 1 {
			t.Errorf("got %v", err)
		}
	})
}
