// Package safetext makes text from strangers safe to show and to use as a file name.
package safetext

import (
	"path"
	"regexp"
	"strings"
	"unicode"
)

// MaxFileNameBytes bounds the result of FileName. It leaves room for a suffix
// within the 255 bytes that file systems allow.
const MaxFileNameBytes = 200

const maxExtensionBytes = 16

// windowsDevice matches names that Windows takes for a device, whatever their extension.
var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|conin\$|conout\$|clock\$|(com|lpt)[0-9¹²³]) *(\.|$)`)

// Line makes s safe for one line of a terminal. Tabs and line breaks become
// spaces. Other control characters, those that reorder text, and invalid UTF-8
// become U+FFFD, so that the reader sees something was there. The invisible
// direction marks are dropped, as honest right-to-left text is full of them.
func Line(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r >= '\t' && r <= '\r', r == '\u0085', r == '\u2028', r == '\u2029':
			return ' '
		case r == '\u200e', r == '\u200f', r == '\u061c':
			return -1
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// FileName turns s into the name of an ordinary, visible file on Linux, macOS
// and Windows. The result is never empty, has no folder part, and cannot be
// taken for a command-line option or a spreadsheet formula.
func FileName(s string) string {
	s = s[strings.LastIndexAny(s, `/\`)+1:]
	s = strings.Map(func(r rune) rune {
		invisible := unicode.Is(unicode.Cf, r) && !unicode.Is(unicode.Join_Control, r)
		if invisible || r == unicode.ReplacementChar || strings.ContainsRune(`<>:"|?*`, r) {
			return '_'
		}
		return r
	}, Line(s))
	s = strings.TrimLeftFunc(s, func(r rune) bool {
		return dotOrSpace(r) || unicode.Is(unicode.Join_Control, r) || strings.ContainsRune("-+=@~", r)
	})
	s = shorten(s)
	if windowsDevice.MatchString(s) {
		s = shorten("_" + s)
	}
	if s == "" {
		return "unnamed"
	}
	return s
}

// SplitExtension cuts a name before its extension, if it has one of plausible length.
func SplitExtension(name string) (stem, extension string) {
	extension = path.Ext(name)
	if len(extension) > maxExtensionBytes {
		return name, ""
	}
	return strings.TrimSuffix(name, extension), extension
}

// shorten cuts a name to MaxFileNameBytes, keeping its extension, and trims the
// ending that Windows would drop.
func shorten(name string) string {
	if len(name) > MaxFileNameBytes {
		stem, extension := SplitExtension(name)
		name = strings.ToValidUTF8(stem[:MaxFileNameBytes-len(extension)], "") + extension
	}
	return strings.TrimRightFunc(name, dotOrSpace)
}

func dotOrSpace(r rune) bool { return r == '.' || unicode.IsSpace(r) }
