package web

import (
	"encoding/json"
	"hash/fnv"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

// lookInterval bounds the work for the station and for us, however many browsers ask.
const lookInterval = 500 * time.Millisecond

// looks holds the latest look at the station, which all browsers share. The station never takes its lock.
type looks struct {
	mu        sync.Mutex
	sources   Sources
	at        time.Time
	parts     map[string]part
	waterfall waterfall
}

// part is a section of the page. Its tag changes with its content.
type part struct {
	Tag     string          `json:"tag"`
	Content json.RawMessage `json:"content"`
}

func partOf[T any](content T) part {
	data, err := json.Marshal(content)
	if err != nil {
		data = []byte("null") // Only a number that is not finite fails, and it spoils only its own part.
	}
	hash := fnv.New64a()
	_, _ = hash.Write(data)
	return part{Tag: strconv.FormatUint(hash.Sum64(), 36), Content: data}
}

// update is what a browser lacks.
type update struct {
	Run   string          `json:"run"`
	Parts map[string]part `json:"parts"`
	Lines lines           `json:"lines"`
}

// update takes the parts that a browser has, each as NAME.TAG, and the number of its latest line of the waterfall.
func (s *Server) update(have []string, line int) update {
	l := &s.looks
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.sources.Station != nil && time.Since(l.at) >= lookInterval {
		l.parts, l.at = s.look(), time.Now()
	}
	u := update{Run: s.run, Parts: map[string]part{}, Lines: l.waterfall.since(line)}
	for name, p := range l.parts {
		if !slices.Contains(have, name+"."+p.Tag) {
			u.Parts[name] = p
		}
	}
	return u
}

func (s *Server) look() map[string]part {
	l := &s.looks
	status := l.sources.Station()
	view := viewOf(status)
	l.waterfall.advance(&s.snippets, view)
	kept := s.journal.read()
	parts := map[string]part{
		"receiver": partOf(receiverOf(status, l.sources.Untuned)),
		"axis":     partOf(view.axis(status)),
		"band":     partOf(bandRows(status)),
		"heard":    partOf(heardRows(kept.heard, false)),
		"callers":  partOf(heardRows(kept.heard, true)),
		"chat":     partOf(chatRows(kept.chat)),
		"frames":   partOf(frameRows(kept.frames)),
		"pictures": partOf(s.gallery.cards()),
	}
	if l.sources.Watch != nil {
		passes := l.sources.Watch()
		parts["sky"], parts["coming"] = partOf(skyOf(passes)), partOf(comingRows(passes))
		parts["past"], parts["cautions"] = partOf(pastOf(passes, s.gallery)), partOf(cautionsOf(passes))
	}
	return parts
}

// text is any string that goes to the page. It is made harmless as it is written, so that none can be forgotten.
type text string

// maxTextRunes has room for the longest chat message.
const maxTextRunes = 1000

// MarshalText implements encoding.TextMarshaler.
func (t text) MarshalText() ([]byte, error) {
	safe := []rune(safetext.Line(string(t)))
	if len(safe) > maxTextRunes {
		safe = append(safe[:maxTextRunes], '…')
	}
	return []byte(string(safe)), nil
}

// tone is a class of the page's style.
type tone string

const (
	plain tone = ""
	good  tone = "good"
	bad   tone = "bad"
	faded tone = "faded"
)

func toneIf(condition bool, t tone) tone {
	if condition {
		return t
	}
	return plain
}

// row is a line of a table or a list. Its details are shown when it is opened.
type row struct {
	Cells   []text `json:"cells"`
	Tone    tone   `json:"tone,omitempty"`
	Details []text `json:"details,omitempty"`
}

func rowOf(t tone, cells ...string) row {
	r := row{Tone: t}
	for _, cell := range cells {
		r.Cells = append(r.Cells, text(cell))
	}
	return r
}
