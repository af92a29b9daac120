package safetext

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// spellings has the lower-case letters that are not a plain one with an accent, and some punctuation. Greek follows
// ELOT 743 letter by letter, and Cyrillic is spelled as is usual in English.
var spellings = func() map[rune]string {
	const pairs = "ßss æae œoe øo łl đd ðd þth ħh ıi ŋng əe ’' ‘' “\" ”\" –- —- " +
		"αa βv γg δd εe ζz ηi θth ιi κk λl μm νn ξx οo πp ρr σs ςs τt υy φf χch ψps ωo " +
		"аa бb вv гg дd еe жzh зz иi йy кk лl мm нn оo пp рr сs тt уu фf хkh цts чch шsh щshch ъ ыy ь эe юyu яya " +
		"єye іi їyi ґg ђdj јj љlj њnj ћc џdz ѕdz"
	table := map[rune]string{}
	for pair := range strings.FieldsSeq(pairs) {
		runes := []rune(pair)
		table[runes[0]] = string(runes[1:])
	}
	return table
}()

// Latin spells Latin, Greek and Cyrillic letters in ASCII. Other scripts stay beyond ASCII.
func Latin(s string) string {
	var out strings.Builder
	capitals, previous := s == strings.ToUpper(s), rune(0)
	for _, composed := range norm.NFC.String(s) {
		parts := string(composed)
		if _, listed := spellings[unicode.ToLower(composed)]; !listed {
			parts = norm.NFD.String(parts)
		}
		for _, r := range parts {
			lower := unicode.ToLower(r)
			spelled, listed := spellings[lower]
			if lower == 'υ' && strings.ContainsRune("αεο", previous) { // These pairs are one sound each.
				spelled = "u"
			}
			switch {
			case unicode.Is(unicode.Mn, r):
				continue
			case !listed:
				out.WriteRune(r)
			case r == lower || spelled == "":
				out.WriteString(spelled)
			case capitals:
				out.WriteString(strings.ToUpper(spelled))
			default:
				out.WriteString(strings.ToUpper(spelled[:1]) + spelled[1:])
			}
			previous = lower
		}
	}
	return out.String()
}
