package catalogue

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qomodem/qomodem/internal/cli/suggest"
	"github.com/qomodem/qomodem/internal/satellite/framing"
)

// MHz writes a frequency as lists of satellites do: to the kilohertz, or finer where it has more digits.
func MHz(hz float64) string {
	text := strconv.FormatFloat(hz/1e6, 'f', 6, 64)
	return text[:max(len(strings.TrimRight(text, "0")), len(text)-3)]
}

// Frequencies returns those of some downlinks, each once, in the order of the list.
func Frequencies(downlinks []Downlink) (hz []float64) {
	for _, d := range downlinks {
		if !slices.Contains(hz, d.FrequencyHz) {
			hz = append(hz, d.FrequencyHz)
		}
	}
	return hz
}

// ListMHz names the frequencies of some downlinks, as in "437.200, 437.225".
func ListMHz(downlinks []Downlink) string {
	var texts []string
	for _, hz := range Frequencies(downlinks) {
		texts = append(texts, MHz(hz))
	}
	return strings.Join(texts, ", ")
}

// Describe names some downlinks briefly, as in "FSK 1200/9600 usp, AFSK 1200 ax25".
func Describe(downlinks []Downlink) string {
	var texts []string
	for len(downlinks) > 0 {
		first := downlinks[0]
		alike := func(d Downlink) bool {
			return d.Modulation == first.Modulation && d.Framing.Name == first.Framing.Name
		}
		var rates []string
		for _, d := range downlinks {
			if rate := fmt.Sprint(d.SymbolRateHz); alike(d) && !slices.Contains(rates, rate) {
				rates = append(rates, rate)
			}
		}
		texts = append(texts, strings.Replace(first.String(), " "+rates[0]+" ", " "+strings.Join(rates, "/")+" ", 1))
		downlinks = slices.DeleteFunc(slices.Clone(downlinks), alike)
	}
	return strings.Join(texts, ", ")
}

// Lacking returns the downlinks that cannot be received.
func (s *Satellite) Lacking() []Downlink {
	return slices.DeleteFunc(slices.Clone(s.Downlinks), func(d Downlink) bool { return d.Lack() == nil })
}

// Lacks says which of its downlinks cannot be received, or is empty if all can.
func (s *Satellite) Lacks() string {
	lacking := s.Lacking()
	if len(lacking) == 0 {
		return ""
	}
	hint := ""
	if name := lacking[0].Framing.Name; s.Own && !slices.Contains(framing.Names(), name) {
		hint = suggest.Hint(name, framing.Names())
	}
	return fmt.Sprintf("qomodem lacks the framing of %s on %s MHz%s", Describe(lacking), ListMHz(lacking), hint)
}

// Cautions returns a sentence on each reason why a satellite, or a part of it, may not be heard.
func (s *Satellite) Cautions() (sentences []string) {
	switch s.State {
	case Gone:
		sentences = append(sentences, s.Name+" is listed as gone, so it is for recordings only.")
	case Silent:
		sentences = append(sentences, s.Name+" is listed as silent, so there may be nothing to hear.")
	}
	if lacks := s.Lacks(); lacks != "" {
		sentences = append(sentences, lacks+".")
	}
	return sentences
}
