package link

import (
	"fmt"
	"strings"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

// MaxNameBytes bounds an operator's name.
const MaxNameBytes = 64

// Details are what a station says of itself beside its call sign. Either may be empty.
type Details struct{ Locator, Name string }

// ParseName checks an operator's name, and returns it without spaces around it. It may be empty.
func ParseName(text string) (string, error) {
	name := strings.TrimSpace(text)
	if len(name) > MaxNameBytes || name != safetext.Line(name) {
		return "", fmt.Errorf("the name %q is not plain text of at most %d bytes", text, MaxNameBytes)
	}
	return name, nil
}

// Introduce has the details sent from now on, wherever that takes no frame from a message.
func (s *Sender) Introduce(d Details) error {
	locator, err := ParseLocator(d.Locator)
	if err != nil {
		return err
	}
	name, err := ParseName(d.Name)
	if err == nil {
		s.details = Details{locator, name}
	}
	return err
}

// appendTo adds a record if the payload has the capacity. Half of the details would wipe out the other half at a
// receiver, so they go whole or not at all.
func (d Details) appendTo(payload []byte) []byte {
	bodyBytes := 2 + len(d.Locator) + len(d.Name)
	if d == (Details{}) || bodyBytes > recordRoom(cap(payload)-len(payload)) {
		return payload
	}
	payload = appendRecordHeader(payload, recordDetails, bodyBytes)
	for _, text := range []string{d.Locator, d.Name} {
		payload = append(append(payload, byte(len(text))), text...)
	}
	return payload
}

// DetailsIn returns those of the first such record in a payload, if it is well formed and the sender has a call sign.
func DetailsIn(payload []byte) (Details, bool) {
	f, _ := parseFrame(payload)
	for _, r := range f.records {
		if r.kind == recordDetails && f.from != "" {
			return parseDetails(r.body)
		}
	}
	return Details{}, false
}

// parseDetails leaves any bytes after the name to later versions.
func parseDetails(body []byte) (Details, bool) {
	var texts [2]string
	for i := range texts {
		if len(body) == 0 || int(body[0]) >= len(body) {
			return Details{}, false
		}
		end := 1 + int(body[0])
		texts[i], body = string(body[1:end]), body[end:]
	}
	locator, badLocator := ParseLocator(texts[0])
	name, badName := ParseName(texts[1])
	if badLocator != nil || badName != nil || locator+name == "" {
		return Details{}, false
	}
	return Details{locator, name}, true
}
