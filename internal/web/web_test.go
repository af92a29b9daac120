package web

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"unicode"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
)

const hostile = "<img src=x onerror=\"document.title='run'\"><script>document.title='run'</script>\u202e\x1b[2J"

var testFormat = radio.Format{RateHz: 96000}

func listening() api.Status {
	status := api.Status{Listening: true}
	status.Receive.Format, status.Receive.ZeroHz = testFormat, 145.9e6
	return status
}

func serve(t *testing.T, sources Sources) *Server {
	t.Helper()
	s, err := Serve(Config{Address: "0", Command: "scan"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	s.Follow(sources)
	return s
}

type reply struct {
	status int
	header http.Header
	body   string
}

// exchange sends a request just as it is written.
func exchange(t *testing.T, s *Server, method, target, headers string) reply {
	t.Helper()
	conn, err := net.Dial("tcp", s.address().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close() //nolint:errcheck // It has been read.
	_, _ = fmt.Fprintf(conn, "%s %s HTTP/1.1\r\n%s\r\n\r\n", method, target, headers)
	response, err := http.ReadResponse(bufio.NewReader(conn), &http.Request{Method: method})
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close() //nolint:errcheck // As above.
	body, _ := io.ReadAll(response.Body)
	return reply{response.StatusCode, response.Header, string(body)}
}

func get(t *testing.T, s *Server, target string) reply {
	t.Helper()
	return exchange(t, s, http.MethodGet, target, "Host: localhost")
}

// lookAfresh does not wait for the latest look to grow old.
func lookAfresh(s *Server, line int, have ...string) update {
	s.Follow(s.looks.sources)
	return s.update(have, line)
}

func content[T any](t *testing.T, u update, name string) (value T) {
	t.Helper()
	if err := json.Unmarshal(u.Parts[name].Content, &value); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return value
}

func frameIn(t *testing.T, mode, summary string) event.Frame {
	t.Helper()
	m, err := modem.ByName(mode)
	if err != nil {
		t.Fatal(err)
	}
	var f event.Frame
	f.Decoded, f.Mode, f.Kind, f.Summary, f.CN0dB = true, m, modem.KindTelemetry, summary, 40
	return f
}

func TestItBindsLoopbackAndSaysWhyItCannot(t *testing.T) {
	s := serve(t, Sources{})
	if s.Public() || !strings.HasPrefix(s.URL(), "http://127.0.0.1:") {
		t.Errorf("it is at %s", s.URL())
	}
	if _, err := Serve(Config{Address: s.address().String()}); err == nil || !strings.Contains(err.Error(), "(web)") {
		t.Errorf("a port that is taken gave %v", err)
	}
	if r := get(t, s, "/state"); r.status != http.StatusOK {
		t.Errorf("before there is a station: %+v", r)
	}
}

func TestAStrangersNameGetsNothing(t *testing.T) {
	s := serve(t, Sources{Station: listening})
	for _, target := range []string{"/", "/state", "/page.js", "/picture/x"} {
		for _, host := range []string{"stranger.example", "localhost.example:80", "127.0.0.1.example", ""} {
			if r := exchange(t, s, "GET", target, "Host: "+host); r.status != http.StatusForbidden {
				t.Errorf("%s of %q: status %d", target, host, r.status)
			}
		}
	}
	for _, host := range []string{"localhost", "LocalHost.:9000", "127.0.0.1:80", "[::1]:8080", "[::1]"} {
		if r := exchange(t, s, "GET", "/", "Host: "+host); r.status != http.StatusOK {
			t.Errorf("%q: status %d", host, r.status)
		}
	}
}

func TestTheMachinesOwnNamesCountOnlyBeyondLoopback(t *testing.T) {
	for _, c := range []struct {
		address, host string
		public, want  bool
	}{
		{"8080", "pi:8080", false, false},
		{"0.0.0.0:8080", "pi:8080", true, true},
		{"0.0.0.0:8080", "pi.local", true, true},
		{"0.0.0.0:8080", "pi.home.example", true, true},
		{"0.0.0.0:8080", "192.0.2.7:8080", true, true},
		{"0.0.0.0:8080", "pi.stranger.example", true, false},
		{"Dish.example:8080", "dish.example:8080", true, true},
		{"Dish.example:8080", "a.dish.example", true, false},
	} {
		if got := hostsFor(c.address, c.public, "Pi.home.example").allow(c.host); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func FuzzHost(f *testing.F) {
	for _, seed := range []string{"localhost:80", "[::1]:80", "127.0.0.1", "a.example", "[::1%a.example]"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, header string) {
		if !hostsFor("8080", false, "pi").allow(header) {
			return
		}
		name := regexp.MustCompile(`^([a-zA-Z0-9.-]+)(:\d*)?$`).FindStringSubmatch(header)
		if name != nil && net.ParseIP(name[1]) == nil && plainName(name[1]) != "localhost" {
			t.Errorf("%q was let in", header)
		}
	})
}

func TestItCanOnlyBeRead(t *testing.T) {
	s := serve(t, Sources{Station: listening})
	for _, target := range []string{"/", "/state", "/page.js", "/picture/x", "/elsewhere"} {
		for _, method := range []string{"POST", "PUT", "DELETE", "PATCH", "OPTIONS", "TRACE"} {
			if r := exchange(t, s, method, target, "Host: localhost"); r.status != http.StatusMethodNotAllowed {
				t.Errorf("%s %s: status %d", method, target, r.status)
			}
		}
		h := get(t, s, target).header
		if policy := h.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") ||
			strings.Contains(policy, "unsafe") || h.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s has %v", target, h)
		}
	}
	if r := exchange(t, s, "HEAD", "/", "Host: localhost"); r.status != http.StatusOK {
		t.Errorf("HEAD: %+v", r)
	}
	long := "Host: localhost\r\nCookie: " + strings.Repeat("a", 2*maxHeaderBytes)
	if r := exchange(t, s, "GET", "/", long); r.status != http.StatusRequestHeaderFieldsTooLarge {
		t.Errorf("a long header: status %d", r.status)
	}
}

func TestThePageMakesNoMarkupAndNeedsNoOtherHost(t *testing.T) {
	s := serve(t, Sources{})
	forbidden := regexp.MustCompile(`(inner|outer|Adjacent)HTML|document\.write|eval\(|https?:|@import`)
	for _, target := range []string{"/", "/page.js", "/page.css"} {
		if r := get(t, s, target); r.status != http.StatusOK || forbidden.MatchString(r.body) {
			t.Errorf("%s: status %d, with %q", target, r.status, forbidden.FindString(r.body))
		}
	}
}

func TestTextIsHarmlessAndNothingPrivateIsShown(t *testing.T) {
	frame := frameIn(t, "ft8", hostile)
	frame.Text, frame.Satellite, frame.CN0dB = hostile+"\n"+hostile, hostile, math.NaN()
	frame.Fields = []modem.Field{{Name: hostile, Text: hostile}}
	s := serve(t, Sources{Watch: watching(t, t.TempDir()), Station: func() api.Status {
		status := listening()
		status.Activity = []scan.Sender{{Call: hostile, Mode: frame.Mode, On: true}}
		status.Settings.Receive.Name, status.Receive.Recording = "/private/in.wav", "/private/out.wav"
		status.Settings.Position, status.Settings.Watch.SiDS = "51.4779,-0.0015", "http://localhost/private"
		return status
	}})
	for _, e := range []event.Event{
		frame,
		event.Text{From: hostile, Text: hostile},
		event.Problemf("cannot write /private/x"),
		event.File{From: hostile, Name: hostile, Path: "/private/\u202ea.jpg"},
	} {
		s.Take(e)
	}
	u := lookAfresh(s, 0)
	for _, name := range []string{"chat", "frames", "band", "axis", "pictures"} {
		if !strings.Contains(string(u.Parts[name].Content), "onerror") {
			t.Errorf("%s lacks the text: %s", name, u.Parts[name].Content)
		}
	}
	body := get(t, s, "/state").body
	if found := regexp.MustCompile(`private|51\.4|<|\\u00[01]|/tmp`).FindString(body); found != "" {
		t.Errorf("%q is in %s", found, body)
	}
	if strings.ContainsFunc(body, func(r rune) bool { return unicode.Is(unicode.Bidi_Control, r) }) {
		t.Errorf("text can be reordered in %s", body)
	}
}

func TestItKeepsOnlyTheLatest(t *testing.T) {
	s := serve(t, Sources{Station: listening})
	const n = 300
	for i := range n {
		frame := frameIn(t, "ft8", fmt.Sprint(i))
		frame.Fields = []modem.Field{{Name: "from", Text: fmt.Sprintf("Q%dAA", i)}}
		s.Take(frame)
		s.Take(event.Text{From: "N0CALL", Text: fmt.Sprint(i)})
	}
	u := lookAfresh(s, 0)
	for name, want := range map[string]int{"frames": maxFrames, "chat": maxChatLines, "callers": maxRows} {
		rows := content[[]row](t, u, name)
		if len(rows) != want || !strings.Contains(fmt.Sprint(rows[0].Cells), fmt.Sprint(n-1)) {
			t.Errorf("%s has %d rows: %v", name, len(rows), rows[:min(len(rows), 1)])
		}
	}
}

func TestABrowserGetsOnlyWhatHasChanged(t *testing.T) {
	s := serve(t, Sources{Station: listening})
	var have []string
	for name, p := range lookAfresh(s, 0).Parts {
		have = append(have, name+"."+p.Tag)
		if name == "coming" {
			t.Error("there are passes with no watch")
		}
	}
	s.Take(event.Text{From: "N0CALL", Text: "Hello"})
	if parts := lookAfresh(s, 0, have...).Parts; len(parts) != 1 || parts["chat"].Tag == "" {
		t.Errorf("it got %s", parts)
	}
}

func TestTheStationIsAskedOnlyForALookAndNeverWaitsForOne(t *testing.T) {
	var asked atomic.Int32
	entered, release := make(chan struct{}, 8), make(chan struct{})
	s := serve(t, Sources{Station: func() api.Status {
		asked.Add(1)
		entered <- struct{}{}
		<-release
		return listening()
	}})
	work := func() {
		s.Take(event.Text{Text: "Hello"})
		s.Take(event.File{Path: "a.jpg"})
		s.Tap(make([]complex64, 50000), testFormat)
	}
	work()
	if asked.Load() != 0 || s.looks.waterfall.history.Len() != 0 {
		t.Error("it worked while nobody looked")
	}
	var browser sync.WaitGroup
	browser.Go(func() { s.update(nil, 0) })
	<-entered
	s.gallery.turn <- struct{}{} // As if a picture were being decoded, too.
	work()
	close(release)
	work()
	browser.Wait()
	s.looks.at = time.Now().Add(time.Hour) // However slow this machine, the look is fresh.
	s.update(nil, 0)
	if asked.Load() != 1 {
		t.Errorf("two browsers asked the station %d times", asked.Load())
	}
}
