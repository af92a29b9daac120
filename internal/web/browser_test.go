package web

import (
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestLongThePageFillsItselfInAndHostileTextStaysText(t *testing.T) {
	if !testkit.Isolate(t, "chromium") {
		return
	}
	dir := t.TempDir()
	s := serve(t, Sources{Station: listening, Watch: watching(t, dir)})
	b := testkit.StartBrowser(t, s.URL())
	b.Await(`document.querySelector("#state").textContent == "Listening"`)

	s.Tap(carrier(testFormat, 24e3, 2), testFormat)
	s.Take(event.Text{From: "N0CALL", Text: hostile})
	s.Take(frameIn(t, "ft8", hostile))
	s.Take(event.File{From: hostile, Name: hostile, Path: write(t, dir, "a.png", pngOf(grey(40, 30, 99)))})
	const green = `document.querySelector("canvas").getContext("2d").getImageData(%, 2, 1, 1).data[1]`
	b.Await(strings.Replace(green, "%", "900", 1) + " > 100 + " + strings.Replace(green, "%", "300", 1))
	b.Await(`document.querySelector("#pictures img")?.naturalWidth == 40`)
	for _, selector := range []string{"#chat li:last-child p", "#frames p", "#pictures b"} {
		if got := b.Value(`document.querySelector("` + selector + `").innerText`); got != safetext.Line(hostile) {
			t.Errorf("%s reads %q", selector, got)
		}
	}
	for expression, want := range map[string]string{
		`document.title`: "qomodem scan",
		`document.querySelectorAll("body script, [onerror], form, input, button").length`: "0",
		`document.querySelector("#ticks").innerText.includes("145.92")`:                   "true",
		`document.querySelector("#countdown").innerText.startsWith("sets in")`:            "true",
		`document.querySelector("#track").getTotalLength() > 50`:                          "true",
		`document.querySelector("#coming").children.length`:                               "3",
	} {
		if got := b.Value(expression); got != want {
			t.Errorf("%s is %q", expression, got)
		}
	}
	if len(b.Complaints) > 0 {
		t.Errorf("the browser complains: %s", b.Complaints)
	}
	const makeMarkup = `(() => { try { document.body.innerHTML = "<i>" } catch (e) { return e.name } })()`
	if got := b.Value(makeMarkup); got != "TypeError" {
		t.Errorf("the policy lets a script make markup: %q", got)
	}

	_ = s.Close()
	b.Await(`document.querySelector("#gone").checkVisibility()`)
	again, err := Serve(Config{Address: s.address().String(), Command: "watch"})
	if err != nil {
		t.Fatal(err)
	}
	defer again.Close() //nolint:errcheck // The test is over.
	b.Await(`document.title == "qomodem watch"`)
}
