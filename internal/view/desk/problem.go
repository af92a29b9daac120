package desk

import (
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/echo"
	"github.com/qomodem/qomodem/internal/station/event"
)

// problemLifetime is how long a running station shows a problem that cost no data.
const problemLifetime = 20 * time.Second

// origin is where a problem came from, which says what ends it.
type origin int

const (
	// refusal is of something that the operator did, and ends when the next thing works.
	refusal origin = iota
	// warning is the station's, and ends with its next good news.
	warning
	// loss cost data, and stays until it is dismissed or the source changes.
	loss
)

type problem struct {
	text   string
	origin origin
	at     time.Time
}

// shown returns the text, unless it has had its time.
func (p *problem) shown(now time.Time, running bool) string {
	if running && p.origin != loss && now.Sub(p.at) > problemLifetime {
		return ""
	}
	return p.text
}

func (p *problem) end(from origin) {
	if p.origin == from {
		*p = problem{}
	}
}

// uplinkFound withdraws the advice of a search that failed, which is to raise the gain.
func (p *problem) uplinkFound() {
	if strings.Contains(p.text, echo.ErrNoEcho.Error()) {
		*p = problem{}
	}
}

func (p *problem) take(n event.Notice) {
	switch text := safetext.Line(labelled(n.Text)); {
	case n.Failure:
		*p = problem{text, loss, time.Now()}
	case n.Problem:
		*p = problem{text, warning, time.Now()}
	default:
		p.end(warning)
	}
}

// labelled names the settings in a message as the window's form does.
func labelled(message string) string {
	return settings.Rename(message, func(field settings.Field) string { return field.Label })
}

// sentence makes an error's text one safe line that reads as a sentence.
func sentence(text string) string {
	text = safetext.Line(strings.Join(strings.Fields(labelled(text)), " "))
	// A first word with punctuation in it is a key or a file's name, and keeps its case.
	if word, _, _ := strings.Cut(text, " "); !strings.ContainsAny(word, "./:_") {
		first, size := utf8.DecodeRuneInString(text)
		text = string(unicode.ToUpper(first)) + text[size:]
	}
	if strings.HasSuffix(text, "?") {
		return text
	}
	return strings.TrimSuffix(text, ".") + "."
}
