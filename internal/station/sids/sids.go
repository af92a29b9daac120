// Package sids forwards satellites' frames by the Simple Downlink Share Convention, which SatNOGS DB and many
// missions take. Each waits on disk until the server has answered for it.
package sids

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/wholefile"
)

const (
	// MaxWaiting frames are kept for one server.
	MaxWaiting = 10000
	// After a failure the pause doubles from leastPause to mostPause.
	leastPause, mostPause = 10 * time.Second, 10 * time.Minute
	timeout               = 20 * time.Second
	// closeGrace is how long Close lets frames go out.
	closeGrace = 5 * time.Second
	suffix     = ".form"
)

// Config says where frames go, and who has heard them.
type Config struct {
	URL, Call, Version string
	Place              orbit.Place
	// Dir holds a folder for each server, so that no frame goes to one that it was not meant for.
	Dir string
	// Notify is called on any goroutine.
	Notify func(event.Notice)
	// Transport is nil for the usual one.
	Transport http.RoundTripper
}

// Forwarder is safe for concurrent use.
type Forwarder struct {
	config        Config
	dir           string
	client        http.Client
	waiting       atomic.Int64
	full          atomic.Bool
	wake, closing chan struct{}
	done          chan struct{}
	cancel        context.CancelFunc
	// refused has the satellites of which the server has refused a frame. It belongs to the goroutine.
	refused map[string]bool
}

// Start begins with the frames that an earlier run has left. The caller must close the forwarder.
func Start(config Config) *Forwarder {
	ctx, cancel := context.WithCancel(context.Background())
	server := sha256.Sum256([]byte(config.URL))
	f := &Forwarder{
		config: config, dir: filepath.Join(config.Dir, fmt.Sprintf("%x", server[:6])), cancel: cancel,
		wake: make(chan struct{}, 1), closing: make(chan struct{}), done: make(chan struct{}), refused: map[string]bool{},
		// A redirect would turn the POST into a GET, whose 200 says nothing of the frame.
		client: http.Client{
			Timeout: timeout, Transport: config.Transport,
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}
	f.waiting.Store(int64(len(f.list())))
	go f.run(ctx)
	return f
}

// wants reports whether a frame is of a named satellite, and has its time.
func wants(frame event.Frame) bool {
	return frame.Decoded && frame.Kind == modem.KindTelemetry && frame.NORAD != 0 && len(frame.Payload) > 0 &&
		!frame.Time.IsZero()
}

// Forward waits for the disk. It passes over a frame that it does not want. The caller must give it no simulated one.
func (f *Forwarder) Forward(frame event.Frame) error {
	if !wants(frame) {
		return nil
	}
	if f.waiting.Load() >= MaxWaiting {
		if f.full.Swap(true) {
			return nil
		}
		return fmt.Errorf("%d frames wait for the server of telemetry, so newer ones are not forwarded", MaxWaiting)
	}
	f.full.Store(false)
	form := f.form(frame)
	digest := sha256.Sum256([]byte(form))
	name := fmt.Sprintf("%s-%x%s", frame.Time.UTC().Format("20060102T150405.000"), digest[:6], suffix)
	if _, err := os.Stat(filepath.Join(f.dir, name)); err == nil {
		return nil // The same recording has been played again.
	}
	if err := wholefile.Write(filepath.Join(f.dir, name), []byte(form)); err != nil {
		return fmt.Errorf("cannot keep a frame for the server of telemetry: %w", err)
	}
	f.waiting.Add(1)
	select {
	case f.wake <- struct{}{}:
	default:
	}
	return nil
}

func (f *Forwarder) form(frame event.Frame) string {
	degrees := func(deg float64, plus, minus string) string {
		text := strconv.FormatFloat(math.Round(math.Abs(deg)*1e4)/1e4, 'f', -1, 64)
		if !strings.Contains(text, ".") {
			text += ".0"
		}
		if deg < 0 {
			return text + minus
		}
		return text + plus
	}
	return url.Values{
		"noradID": {strconv.Itoa(frame.NORAD)}, "source": {f.config.Call}, "frame": {fmt.Sprintf("%X", frame.Payload)},
		"timestamp": {frame.Time.UTC().Format("2006-01-02T15:04:05.000Z")}, "version": {"qomodem " + f.config.Version},
		"locator": {"longLat"}, "longitude": {degrees(f.config.Place.LongitudeDeg, "E", "W")},
		"latitude": {degrees(f.config.Place.LatitudeDeg, "N", "S")},
	}.Encode()
}

// Close gives a server that answers a few seconds for what is left. It returns how many frames still wait.
func (f *Forwarder) Close() int {
	close(f.closing)
	defer time.AfterFunc(closeGrace, f.cancel).Stop()
	<-f.done
	f.cancel()
	f.client.CloseIdleConnections()
	return len(f.list())
}

// list returns the paths of those that wait, the oldest first.
func (f *Forwarder) list() (paths []string) {
	entries, _ := os.ReadDir(f.dir) // There is no folder before the first frame.
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), suffix) {
			paths = append(paths, filepath.Join(f.dir, entry.Name()))
		}
	}
	return paths
}

func (f *Forwarder) run(ctx context.Context) {
	defer close(f.done)
	var pause time.Duration
	for {
		wake, retry := f.wake, (<-chan time.Time)(nil)
		switch err := f.sendAll(ctx); {
		case ctx.Err() != nil:
			return
		case err != nil:
			if pause == 0 {
				f.config.Notify(event.Problemf("Frames wait on disk, since the server of telemetry does not take them: %v.", err))
			}
			pause = min(max(2*pause, leastPause), mostPause)
			wake, retry = nil, time.After(pause)
		case pause > 0:
			pause = 0
			f.config.Notify(event.Notef("The server of telemetry has taken the frames that waited."))
		}
		select {
		case <-wake:
		case <-retry:
		case <-f.closing:
			if pause == 0 {
				_ = f.sendAll(ctx) // Close says how many are left.
			}
			return
		}
	}
}

func (f *Forwarder) sendAll(ctx context.Context) error {
	paths := f.list()
	f.waiting.Store(int64(len(paths)))
	for _, path := range paths {
		form, err := os.ReadFile(path)
		if errors.Is(err, os.ErrNotExist) {
			continue // Another run has sent it.
		}
		if err == nil {
			err = f.post(ctx, string(form))
		}
		if err == nil {
			err = os.Remove(path)
		}
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
		f.waiting.Add(-1)
	}
	return nil
}

// post returns nil once the frame need not be sent again.
func (f *Forwarder) post(ctx context.Context, form string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, f.config.URL, strings.NewReader(form))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	request.Header.Set("User-Agent", "qomodem/"+f.config.Version)
	response, err := f.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()                                //nolint:errcheck // It was only read.
	body, _ := io.ReadAll(io.LimitReader(response.Body, 4096)) // The status is the answer.
	switch status := response.StatusCode; {
	case status == http.StatusBadRequest:
		values, _ := url.ParseQuery(form) // A damaged file has no number.
		if norad := values.Get("noradID"); !f.refused[norad] {
			f.refused[norad] = true
			f.config.Notify(event.Problemf("The server of telemetry refuses frames of number %s: %.100q.", norad, body))
		}
	case status/100 != 2:
		return fmt.Errorf("it answered %d %s", status, http.StatusText(status))
	}
	return nil
}
