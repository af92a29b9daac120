package plutotest

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// documentType declares just what describe uses; libiio validates against it.
const documentType = `<?xml version="1.0" encoding="utf-8"?><!DOCTYPE context [
<!ELEMENT context (device)*><!ATTLIST context name CDATA #REQUIRED description CDATA #IMPLIED>
<!ELEMENT device (channel|attribute|debug-attribute)*><!ATTLIST device id CDATA #REQUIRED name CDATA #REQUIRED>
<!ELEMENT channel (scan-element?,attribute*)><!ATTLIST channel id CDATA #REQUIRED type CDATA #REQUIRED>
<!ELEMENT scan-element EMPTY><!ATTLIST scan-element index CDATA #REQUIRED format CDATA #REQUIRED>
<!ELEMENT attribute EMPTY><!ATTLIST attribute name CDATA #REQUIRED>
<!ELEMENT debug-attribute EMPTY><!ATTLIST debug-attribute name CDATA #REQUIRED>]>`

const (
	receiveFormat  = `format="le:S12/16&gt;&gt;0"/>`
	transmitFormat = `format="le:S16/16&gt;&gt;0"/>`
)

func deviceID(index int) string { return fmt.Sprintf("iio:device%d", index) }

// describe returns the answer to PRINT.
func (b *board) describe() string {
	// What each device and each channel holds, by the words that address it.
	inner := map[string]string{
		receiveDevice + " INPUT voltage0":   `<scan-element index="0" ` + receiveFormat,
		receiveDevice + " INPUT voltage1":   `<scan-element index="1" ` + receiveFormat,
		transmitDevice + " OUTPUT voltage0": `<scan-element index="0" ` + transmitFormat,
		transmitDevice + " OUTPUT voltage1": `<scan-element index="1" ` + transmitFormat,
	}
	for _, key := range slices.Sorted(maps.Keys(b.values)) {
		words := strings.Fields(key)
		owner, element := strings.Join(words[:len(words)-1], " "), "attribute"
		if words[1] == "DEBUG" {
			owner, element = words[0], "debug-attribute"
		}
		inner[owner] += fmt.Sprintf(`<%s name=%q/>`, element, words[len(words)-1])
	}
	var xml strings.Builder
	xml.WriteString(documentType + `<context name="local" description="a fake Pluto">`)
	for id, device := range deviceNames {
		fmt.Fprintf(&xml, `<device id=%q name=%q>`, deviceID(id), device)
		for _, owner := range slices.Sorted(maps.Keys(inner)) {
			if words := strings.Fields(owner); len(words) == 3 && words[0] == device {
				way := strings.ToLower(words[1])
				fmt.Fprintf(&xml, `<channel id=%q type=%q>%s</channel>`, words[2], way, inner[owner])
			}
		}
		xml.WriteString(inner[device] + "</device>")
	}
	return xml.String() + "</context>"
}
