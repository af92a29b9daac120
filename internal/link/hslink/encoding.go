package hslink

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// toUTF8 decodes text of which nothing on the air names the encoding. It is UTF-16 if it looks so, and
// otherwise UTF-8. A byte that is no part of that is Windows-1252, since bulletins are pasted together from both.
func toUTF8(text string) string {
	if order, ok := utf16Order(text); ok {
		text, _ = unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().String(text) // What is invalid becomes U+FFFD.
	}
	text = strings.TrimPrefix(text, "\ufeff")
	if utf8.ValidString(text) {
		return text
	}
	var decoded strings.Builder
	for previous := ' '; text != ""; {
		r, size := utf8.DecodeRuneInString(text)
		if size == 1 || validByChance(previous, r) {
			r, size = charmap.Windows1252.DecodeByte(text[0]), 1
		}
		decoded.WriteRune(r)
		previous, text = r, text[size:]
	}
	return decoded.String()
}

// validByChance reports whether a character of UTF-8 would put another script into a Latin word. Then it is
// rather an accented letter and punctuation in Windows-1252, as at the end of „Gruß“.
func validByChance(previous, r rune) bool {
	const (
		latinEnd, accentsStart, accentsEnd = 0x250, 0x300, 0x370
		symbolsStart, symbolsEnd, emoji    = 0x1e00, 0x3000, 0x10000
	)
	inWord := previous|' ' >= 'a' && previous|' ' <= 'z' || previous >= 'À' && previous <= 'ÿ'
	return inWord &&
		(r >= latinEnd && r < accentsStart || r >= accentsEnd && r < symbolsStart || r >= symbolsEnd && r < emoji)
}

// utf16Order knows UTF-16 by its byte order mark, or by the zeros that are half of each Latin letter.
func utf16Order(text string) (_ unicode.Endianness, ok bool) {
	var zeros [2]int
	for i := range len(text) {
		if text[i] == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(half int) bool { return 4*zeros[half] > max(len(text), 4) && zeros[half] > 8*zeros[1-half] }
	if strings.HasPrefix(text, "\xff\xfe") || !strings.HasPrefix(text, "\xfe\xff") && mostly(1) {
		return unicode.LittleEndian, true
	}
	return unicode.BigEndian, strings.HasPrefix(text, "\xfe\xff") || mostly(0)
}
