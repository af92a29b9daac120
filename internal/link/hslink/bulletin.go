package hslink

import (
	"path"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/qomodem/qomodem/internal/link"
)

// maxBulletinBytes of a file are made readable. The saved file is whole.
const maxBulletinBytes = 1 << 20

var bulletinHeading = regexp.MustCompile(`^\s*~([^:~\n]{0,20}):([^:~\n]{0,20}):([^~\n]{0,200})~`)

// ParseBulletin reports false unless a file opens with a bulletin's heading, or is named like one.
func ParseBulletin(name string, data []byte) (link.Bulletin, bool) {
	if len(data) > maxBulletinBytes {
		end := maxBulletinBytes
		for end > maxBulletinBytes-utf8.UTFMax && !utf8.RuneStart(data[end]) {
			end-- // Half a character would pass for Windows-1252.
		}
		data = data[:end]
	}
	text, extension := toUTF8(string(data)), path.Ext(name)
	if h := bulletinHeading.FindStringSubmatch(text); h != nil {
		return link.Bulletin{
			Category: safeField(h[1]), Page: safeField(h[2]), Title: safeField(h[3]), Text: plainText(text[len(h[0]):]),
		}, true
	}
	if !strings.EqualFold(extension, ".blt") {
		return link.Bulletin{}, false
	}
	return link.Bulletin{Title: safeField(strings.TrimSuffix(name, extension)), Text: plainText(text)}, true
}
