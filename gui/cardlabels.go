package gui

import (
	"cmp"
	"strings"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
)

// cardLabels has the name of each sound card by what the window calls it. A card that has gone stays, since a
// field may still show it.
type cardLabels map[string]string

func newCardLabels() cardLabels { return cardLabels{"The default sound card": string(radio.Audio)} }

func (c cardLabels) add(cards []endpoint.Device) {
	for _, card := range cards {
		if c.label(card.Name) != card.Name {
			continue
		}
		bare := strings.TrimPrefix(card.Name, string(radio.Audio))
		label := safetext.Line(cmp.Or(card.Label, bare))
		if _, taken := c[label]; taken {
			label += " (" + safetext.Line(bare) + ")"
		}
		c[label] = card.Name
	}
}

// label and name leave any other text as it is.
func (c cardLabels) label(name string) string {
	for label, named := range c {
		if named == name {
			return label
		}
	}
	return name
}

func (c cardLabels) name(label string) string { return cmp.Or(c[label], label) }
