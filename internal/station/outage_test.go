package station

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
)

// fickle is a sound card that gives silence in real time for a while, pauses, gives as much again, and is lost.
type fickle struct {
	lasts, pause time.Duration
	given        time.Duration
}

func (f *fickle) Format() radio.Format { return radio.Format{RateHz: 8000, Real: true} }
func (f *fickle) Close() error         { return nil }

func (f *fickle) Read(samples []complex64) (int, error) {
	const block = 25 * time.Millisecond
	switch f.given {
	case 2 * f.lasts:
		return 0, errors.New("unplugged")
	case f.lasts:
		time.Sleep(f.pause)
	}
	time.Sleep(block)
	f.given += block
	clear(samples)
	return 200, nil
}

// unattended starts a station whose source opens as next says at each try. notices closes it.
func unattended(t *testing.T, next func(try int) (radio.Source, error)) (_ *Station, notices func() []string) {
	var mu sync.Mutex
	var told []string
	s, tries := settings.Default(), 0
	s.Receive.Name, s.Files.SaveDir = "audio:fickle", t.TempDir()
	station, err := Start(Config{
		Settings: s, ListenOnly: true,
		OpenSource: func() (radio.Source, error) { tries++; return next(tries) },
		OnEvent: func(e event.Event) {
			mu.Lock()
			defer mu.Unlock()
			if notice, ok := e.(event.Notice); ok {
				told = append(told, notice.Text)
			}
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return station, func() []string {
		if err := station.Close(); err != nil {
			t.Error(err)
		}
		return told
	}
}

func TestEachCauseOfAnOutageIsToldOnceAndTheTimeStaysRight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		began := time.Now()
		s, notices := unattended(t, func(try int) (radio.Source, error) {
			switch {
			case try == 1, try > 20:
				return &fickle{lasts: time.Second}, nil
			case try < 10:
				return nil, fmt.Errorf("port %d is refused", 50000+try)
			case try < 15:
				return &fickle{}, nil // It opens, and gives nothing.
			}
			return nil, errors.New("busy")
		})
		time.Sleep(23 * time.Second)
		want := []string{
			"Input lost: unplugged. Waiting for it to return.",
			"The input cannot be reopened: port 50002 is refused. Still trying.",
			"The input cannot be reopened: busy. Still trying.",
			"Input is back.",
		}
		if got := notices(); !slices.Equal(got, want) {
			t.Errorf("got %q", got)
		}
		for seconds, want := range map[float64]float64{1.5: 1.5, 2: 22, 2.5: 22.5} {
			if got := s.Status().Receive.Timeline.At(seconds).Sub(began).Seconds(); got < want-0.01 || got > want+0.01 {
				t.Errorf("%g s into the input is %g s after its start", seconds, got)
			}
		}
	})
}

func TestASourceThatOnlyFallsQuietIsNoticed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, notices := unattended(t, func(int) (radio.Source, error) {
			return &fickle{lasts: 2 * time.Second, pause: time.Minute}, nil
		})
		time.Sleep(30 * time.Second)
		stalled := s.Status().Stalled
		time.Sleep(33500 * time.Millisecond)
		if got := notices(); !stalled || s.Status().Stalled ||
			!slices.Equal(got, []string{"No samples have come for 7 s. Waiting for them.", "Input is back."}) {
			t.Errorf("stalled: %v; told %q", stalled, got)
		}
	})
}

func TestSettingsAreCheckedWhileTheInputIsLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, notices := unattended(t, func(try int) (radio.Source, error) {
			if try > 1 {
				time.Sleep(5 * time.Second) // The settings change while it opens.
			}
			return &fickle{lasts: time.Second / 2}, nil
		})
		defer notices()
		time.Sleep(3 * time.Second)
		for key, value := range map[string]string{"receive.centre": "20k", "receive.mode": "bpsk9600-ax25"} {
			if _, err := s.Do(api.Set{Key: key, Text: value}); err == nil || s.Status().Listening {
				t.Errorf("%s=%s is taken for audio at 8 kS/s", key, value)
			}
		}
		if _, err := s.Do(api.Set{Key: "receive.centre", Text: "1200"}); err != nil {
			t.Error(err)
		}
		time.Sleep(4500 * time.Millisecond)
		if got := notices(); !strings.Contains(got[len(got)-1], "back") || s.Status().Settings.Receive.Mode != "" {
			t.Errorf("got %q", got)
		}
	})
}
