// Package celestrak keeps a copy of CelesTrak's elements, by that site's rules: it asks seldom, remembers that across
// restarts, and stops after any answer but 200 until the user asks again.
package celestrak

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/wholefile"
)

// AmateurURL has the amateur satellites.
const AmateurURL = "https://celestrak.org/NORAD/elements/gp.php?GROUP=amateur&FORMAT=csv"

const (
	// The site allows one request in leastInterval, and asks for only three or four a day.
	leastInterval, usualInterval = 2 * time.Hour, 8 * time.Hour
	// unreachedInterval follows a try that made no connection, and so cost the site nothing.
	unreachedInterval = 15 * time.Minute
	timeout           = time.Minute
	// maxBytes keep three downloads within the site's 100 MB a day.
	maxBytes = 8 << 20
)

// Copy is a file of elements, and where it comes from.
type Copy struct{ URL, Path, UserAgent string }

// history is kept beside the file.
type history struct {
	Tried     time.Time `json:"tried"`
	Unreached bool      `json:"unreached,omitempty"`
	// Refusal is the answer that has stopped the downloads.
	Refusal string `json:"refusal,omitempty"`
}

func (c Copy) historyPath() string { return c.Path + ".tried" }

func (c Copy) remember(h history) error {
	data, _ := json.Marshal(h) // It has only a time and plain values.
	if err := wholefile.Write(c.historyPath(), data); err != nil {
		return fmt.Errorf("elements are not downloaded unless the time of the try can be kept: %w", err)
	}
	return nil
}

// recall counts a try as just made if its record is damaged, or lies ahead of a clock that has been put back.
func (c Copy) recall(now time.Time) (h history, _ error) {
	data, err := os.ReadFile(c.historyPath())
	if errors.Is(err, os.ErrNotExist) {
		return h, nil
	}
	if err != nil || json.Unmarshal(data, &h) != nil || h.Tried.After(now.Add(usualInterval)) {
		h.Tried = now
		return h, c.remember(h)
	}
	return h, nil
}

// ErrTooSoon refuses a download that the rules do not allow yet.
var ErrTooSoon = errors.New("CelesTrak allows one download in two hours")

// Download is for the user's word. On any error the last good file stays.
func (c Copy) Download(ctx context.Context, now time.Time) (*orbit.Almanac, error) {
	h, err := c.recall(now)
	if err != nil {
		return nil, err
	}
	if next := h.Tried.Add(leastInterval); now.Before(next) && !h.Unreached {
		return nil, fmt.Errorf("%w, so try again after %s UTC", ErrTooSoon, next.UTC().Format("15:04"))
	}
	return c.try(ctx, now)
}

// Refresh is for a setting, and may be called as often as one likes. It returns nil unless it has downloaded.
func (c Copy) Refresh(ctx context.Context, now time.Time) (*orbit.Almanac, error) {
	h, err := c.recall(now)
	interval := usualInterval
	if h.Unreached {
		interval = unreachedInterval
	}
	switch {
	case err != nil:
		return nil, err
	case h.Refusal != "":
		return nil, stopped(h.Refusal)
	case now.Before(h.Tried.Add(interval)):
		return nil, nil //nolint:nilnil // To have nothing to do is no fault.
	}
	return c.try(ctx, now)
}

func stopped(refusal string) error {
	return fmt.Errorf("the server of elements answered %s, so downloads have stopped until you ask for one", refusal)
}

func (c Copy) try(ctx context.Context, now time.Time) (*orbit.Almanac, error) {
	// That comes first, so that a program which keeps crashing does not keep asking.
	if err := c.remember(history{Tried: now}); err != nil {
		return nil, err
	}
	data, status, err := c.fetch(ctx)
	if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "dial" {
		err = errors.Join(err, c.remember(history{Tried: now, Unreached: true}))
	}
	if status != 0 && status != http.StatusOK {
		refusal := fmt.Sprintf("%d %s", status, http.StatusText(status))
		return nil, errors.Join(stopped(refusal), c.remember(history{Tried: now, Refusal: refusal}))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot download elements: %w", err)
	}
	almanac, err := orbit.Parse(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("the download of elements is of no use: %w", err)
	}
	return almanac, wholefile.Write(c.Path, data)
}

func (c Copy) fetch(ctx context.Context) (data []byte, status int, _ error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.URL, nil)
	if err != nil {
		return nil, 0, err
	}
	request.Header.Set("User-Agent", c.UserAgent)
	request.Close = true
	client := http.Client{
		Timeout: timeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, 0, err
	}
	defer response.Body.Close() //nolint:errcheck // It was only read.
	if data, err = io.ReadAll(io.LimitReader(response.Body, maxBytes+1)); len(data) > maxBytes {
		err = fmt.Errorf("it has over %d MB", maxBytes>>20)
	}
	return data, response.StatusCode, err
}
