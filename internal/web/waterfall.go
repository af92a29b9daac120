package web

import (
	"cmp"
	"fmt"
	"math"
	"sync"

	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/view/scope"
)

const (
	linesPerSecond = 4
	// shownLines is the height of the page's canvas. keptSnippets of them are there when the page is opened.
	shownLines, keptSnippets = 150, 100
	// snippetSamples hold a transform that gives each column a bin, up to maxZoom.
	snippetSamples, maxZoom = 1 << 14, 12
)

// snippets keeps a short piece of the input for each line of the waterfall. That copying is all that the waterfall
// costs while nobody looks, and it does not grow with the sample rate.
type snippets struct {
	mu     sync.Mutex
	format radio.Format
	// Those from first to before next are whole, each at its number modulo keptSnippets.
	ring        [keptSnippets][]complex64
	first, next int
	filling     []complex64
	skip        int // samples before filling begins
}

func (s *snippets) take(samples []complex64, format radio.Format) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if format != s.format {
		s.format, s.first, s.filling, s.skip = format, s.next, s.filling[:0], 0
	}
	interval := max(int(format.RateHz/linesPerSecond), 1)
	length := min(interval, snippetSamples)
	for len(samples) > s.skip {
		if cap(s.filling) < length {
			s.filling = make([]complex64, 0, length)
		}
		samples = samples[s.skip:]
		n := min(length-len(s.filling), len(samples))
		s.filling, samples, s.skip = append(s.filling, samples[:n]...), samples[n:], 0
		if len(s.filling) == length {
			slot := &s.ring[s.next%keptSnippets]
			*slot, s.filling, s.skip = s.filling, (*slot)[:0], interval-length
			s.next++
			s.first = max(s.first, s.next-keptSnippets)
		}
	}
	s.skip -= len(samples)
}

// read copies out the first snippet that is kept, from a number on, and returns its number.
func (s *snippets) read(from int, into []complex64) (_ []complex64, _ radio.Format, number int, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	number = max(from, s.first)
	if number >= s.next {
		return into, s.format, number, false
	}
	return append(into[:0], s.ring[number%keptSnippets]...), s.format, number, true
}

// view is the part of the input that is shown. zeroHz is the frequency on the air of its 0 Hz, or 0 if unknown.
type view struct{ lowHz, highHz, zeroHz float64 }

func viewOf(status api.Status) view {
	const speechHz, satelliteAudioHz, marginHz = 4e3, 12e3, 20e3
	rx, s := status.Receive, status.Settings
	v := view{zeroHz: zeroOf(status)}
	v.lowHz, v.highHz = rx.Format.Band()
	leastHz := rx.Format.RateHz / maxZoom
	lowHz, highHz := qo100.LowerEdgeHz-marginHz-v.zeroHz, qo100.UpperEdgeHz+marginHz-v.zeroHz
	switch {
	case rx.Format.Real && s.Receive.Mode+s.Receive.Satellite != "":
		v.highHz = min(v.highHz, max(satelliteAudioHz, leastHz))
	case rx.Format.Real:
		v.highHz = min(v.highHz, max(speechHz, leastHz))
	case rx.Beacon != nil && rx.Beacon.Locked && lowHz > v.lowHz && highHz < v.highHz && highHz-lowHz > leastHz:
		v.lowHz, v.highHz = lowHz, highHz
	}
	return v
}

// zeroOf asks the scanner too, which may know where an input lies that is not tuned.
func zeroOf(status api.Status) float64 {
	rx := status.Receive
	if rx.ZeroHz != 0 || rx.Format.Real {
		return rx.ZeroHz
	}
	if band := rx.Scan; band != nil {
		for _, s := range band.Signals {
			if s.DownlinkHz != 0 {
				return s.DownlinkHz - s.FreqHz
			}
		}
		for _, o := range band.Others {
			if o.DownlinkHz != 0 {
				return o.DownlinkHz - o.FreqHz
			}
		}
	}
	return rx.Format.TunedHz
}

// near reports whether two views show the same frequencies, to within a few columns.
func (v view) near(other view) bool {
	slackHz := (v.highHz - v.lowHz) / 200
	return math.Abs(v.zeroHz+v.lowHz-other.zeroHz-other.lowHz) <= slackHz &&
		math.Abs(v.zeroHz+v.highHz-other.zeroHz-other.highHz) <= slackHz
}

// axis has the ticks under the waterfall, and the names of the signals over it.
type axis struct {
	Unit  text   `json:"unit"`
	Ticks []mark `json:"ticks"`
	Names []mark `json:"names"`
}

type mark struct {
	// At is a share of the width.
	At   float64 `json:"at"`
	Text text    `json:"text"`
	Tone tone    `json:"tone,omitempty"`
}

func (v view) axis(status api.Status) (a axis) {
	const mostTicks = 12
	widthHz := v.highHz - v.lowHz
	if !(widthHz > 0) {
		return a
	}
	add := func(marks *[]mark, freqHz float64, label string, t tone) {
		if at := (freqHz - v.lowHz) / widthHz; at >= 0 && at <= 1 {
			*marks = append(*marks, mark{report.Round(at, 3), text(label), t})
		}
	}
	unitHz := 1e3
	a.Unit = "kHz"
	if v.zeroHz != 0 {
		a.Unit, unitHz = "MHz", 1e6
	}
	stepHz := roundStep(widthHz / mostTicks)
	decimals := max(int(math.Ceil(math.Log10(unitHz/stepHz)-1e-9)), 0)
	firstHz := math.Ceil((v.zeroHz+v.lowHz)/stepHz) * stepHz
	for i := range mostTicks + 1 {
		hz := firstHz + float64(i)*stepHz
		add(&a.Ticks, hz-v.zeroHz, fmt.Sprintf("%.*f", decimals, hz/unitHz), plain)
	}
	for _, s := range signalsOf(status) {
		if s.on {
			add(&a.Names, s.freqHz, cmp.Or(s.call, s.mode), toneIf(s.call == "", faded))
		}
	}
	return a
}

// roundStep returns the first of 1, 2, 5, 10 and so on that is no less than a step.
func roundStep(least float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*decade >= least {
			return factor * decade
		}
	}
	return 10 * decade
}

// waterfall turns snippets into lines.
type waterfall struct {
	scope   scope.Scope
	history scope.Waterfall
	view    view
	snippet int // the next to read
	samples []complex64
	// latest is the number of the newest line. It leaps by a whole height when the older ones have changed.
	latest int
}

func (w *waterfall) advance(from *snippets, v view) {
	if !(v.highHz > v.lowHz) {
		return
	}
	if !v.near(w.view) {
		w.view = v
		w.clear()
	}
	for range keptSnippets {
		samples, format, number, ok := from.read(w.snippet, w.samples)
		if !ok {
			return
		}
		if number != w.snippet {
			w.clear() // Lines from before the gap would seem recent.
		}
		w.samples, w.snippet = samples, number+1
		// Each snippet is an input of its own, one line long, so that no transform spans two.
		display := scope.DefaultDisplay()
		display.LinesPerSecond = format.RateHz / float64(len(samples))
		w.scope.SetDisplay(display)
		w.scope.Reset()
		w.scope.Feed(samples, format)
		w.latest += w.history.Advance(&w.scope, v.lowHz, v.highHz)
	}
}

func (w *waterfall) clear() { w.history, w.latest = scope.Waterfall{}, w.latest+shownLines }

// lines are the top of the waterfall, the newest first, with a byte for each column.
type lines struct {
	Latest int `json:"latest"`
	// Whole is set if they replace all that the browser has.
	Whole  bool   `json:"whole"`
	Levels []byte `json:"levels"`
}

func (w *waterfall) since(line int) lines {
	l := lines{Latest: w.latest, Whole: line <= w.latest-shownLines || line > w.latest}
	count := shownLines
	if !l.Whole {
		count = w.latest - line
	}
	var levels [scope.Columns]float32
	for row := range min(count, w.history.Len()) {
		w.history.Row(levels[:], row)
		for _, height := range levels {
			l.Levels = append(l.Levels, byte(height*math.MaxUint8))
		}
	}
	return l
}
