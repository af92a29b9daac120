// Package protocols lists the link protocols, and finds that of a mode or a frame.
package protocols

import (
	"cmp"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/link/kglink"
	"github.com/qomodem/qomodem/internal/link/ownlink"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

// table has a row for each protocol, ours first.
var table = []protocol.Protocol{
	ownlink.Protocol{},
	hslink.Protocol{},
	kglink.Protocol{},
}

// All returns every protocol, ours first.
func All() []protocol.Protocol { return slices.Clone(table) }

// Of returns the protocol of a mode, or ours for one that cannot be sent.
func Of(mode *modem.Mode) protocol.Protocol { return cmp.Or(OfKind(mode.Carries), table[0]) }

// OfKind returns the protocol whose frames are of a kind, or nil.
func OfKind(kind modem.Kind) protocol.Protocol {
	for _, p := range table {
		if p.Traits().Kind == kind {
			return p
		}
	}
	return nil
}

// Traits returns those of a mode's protocol. They are zero for a mode that is nil, or cannot be sent.
func Traits(mode *modem.Mode) protocol.Traits {
	if mode == nil {
		return protocol.Traits{}
	}
	return KindTraits(mode.Carries)
}

// KindTraits returns those of the protocol whose frames are of a kind. They are zero if there is none.
func KindTraits(kind modem.Kind) protocol.Traits {
	if p := OfKind(kind); p != nil {
		return p.Traits()
	}
	return protocol.Traits{}
}

// Names returns the protocols' names with a word such as "and" before the last, ours first.
func Names(conjunction string) string {
	return List(conjunction, func(t protocol.Traits) (string, bool) { return t.Name, true })
}

// List is Names for some protocols, or for another word of each.
func List(conjunction string, choose func(protocol.Traits) (word string, chosen bool)) string {
	var words []string
	for _, p := range table {
		if word, chosen := choose(p.Traits()); chosen {
			words = append(words, word)
		}
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
	}
	return strings.Join(words, "")
}

// Describe says what a decoded frame holds, if its protocol has words for that.
func Describe(frame modem.Frame) protocol.Description {
	if p := OfKind(frame.Kind); p != nil {
		return p.Describe(frame.Payload)
	}
	return protocol.Description{}
}

// ParseBulletin reports false unless a saved file is a bulletin in some protocol.
func ParseBulletin(name string, data []byte) (link.Bulletin, bool) {
	for _, p := range table {
		if bulletin, ok := p.ParseBulletin(name, data); ok {
			return bulletin, true
		}
	}
	return link.Bulletin{}, false
}
