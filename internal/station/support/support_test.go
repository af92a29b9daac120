package support

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/qomodem/qomodem/internal/station/event"
)

func TestScrub(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	for text, want := range map[string]string{
		`Post "https://me:pw@db.example/a/T0K?key=K": refused`: `Post "https://(left out)": refused`,
		"see http://db.example/T0K.":                           "see http://(left out).",
		"rigctld://me:pw@localhost:4532":                       "rigctld://(left out)@localhost:4532",
		"soapy:driver=remote,password=pw,rate=1":               "soapy:driver=remote,password=(left out),rate=1",
		"position = '52,5'\nurl = ''\n":                        "position = '(left out)'\nurl = ''\n",
		`watch.sids: "me:pw@db.example" is no address`:         `watch.sids: (left out) is no address`,
		`line 2, "position = \"52 5": bad`:                     `line 2, "position = (left out)": bad`,
		`line 2, "latlong = 52.123N, -5.456": bad`:             `line 2, "latlong = (left out)": bad`,
		`"52.123 5.456" is neither a locator`:                  `(left out) is neither a locator`,
		"locator = 'JO22ab34'":                                 "locator = 'JO22ab'",
		filepath.Join(home, "received"):                        filepath.Join("~", "received"),
		"pluto://localhost: 10489.62 MHz, JO22AB":              "pluto://localhost: 10489.62 MHz, JO22AB",
	} {
		if got := scrub(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTheJournalKeepsTheLatestNoticesAndNoChat(t *testing.T) {
	j := Journal{Dir: filepath.Join(t.TempDir(), "new"), Program: "qomodem rx"}
	j.Take(event.Notef("the first"))
	for range 3 * maxLogBytes / maxNoticeRunes {
		j.Take(event.Problemf("%s", strings.Repeat(".", maxNoticeRunes+100)))
	}
	j.Take(event.Message{Text: "private"})
	j.Take(event.End{Err: errors.New("two\nlines\x1b[2J")})
	text, _ := j.read(noticesName)
	if len(text) < maxLogBytes || len(text) > 2*(maxLogBytes+2*maxNoticeRunes) {
		t.Errorf("it keeps %d bytes", len(text))
	}
	for part, want := range map[string]bool{
		"Z qomodem rx: Failed: two lines": true, "the first": false, "private": false, "\x1b": false,
	} {
		if strings.Contains(text, part) != want {
			t.Errorf("has %q: %v", part, !want)
		}
	}
}

func TestTheJournalKeepsACrash(t *testing.T) {
	const variable = "QOMODEM_TEST_CRASHES_INTO"
	if dir := os.Getenv(variable); dir != "" {
		Journal{Dir: dir}.CatchCrashes()
		panic("on purpose")
	}
	j := Journal{Dir: t.TempDir()}
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), variable+"="+j.Dir)
	err := child.Run()
	if text, last := j.read(crashesName); err == nil || last.IsZero() || !strings.Contains(text, "panic: on purpose") {
		t.Errorf("after %v it has %q", err, text)
	}
}

func TestADriverThatHangsIsLeftBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan string)
		defer close(release)
		text := within(t.Context(), "The radio", func(context.Context) string { return <-release })
		if text != "The radio did not answer within 20s.\n" {
			t.Errorf("got %q", text)
		}
	})
}

func TestTwoReportsInOneSecondHaveTwoNames(t *testing.T) {
	folder := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		for _, want := range []string{"qomodem-report_20000101_000000Z.zip", "qomodem-report_20000101_000000Z_2.zip"} {
			file, err := Create(folder)
			if err != nil || filepath.Base(file.Name()) != want || file.Close() != nil {
				t.Fatalf("want %s: %v", want, err)
			}
		}
	})
}
