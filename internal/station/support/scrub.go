package support

import (
	"os"
	"regexp"
	"strings"
)

const leftOut = "(left out)"

// secrets are applied in turn. They go by the form of a text, so that they serve for settings that cannot be parsed,
// and for errors that quote them.
var secrets = []struct {
	pattern     *regexp.Regexp
	replacement string
}{
	// A token may stand in any part of a web address.
	{regexp.MustCompile(`(?i)(https?://)[^\s"]*[^\s"':,.]`), "${1}" + leftOut},
	{regexp.MustCompile(`://[^\s/]*@`), "://" + leftOut + "@"},
	{regexp.MustCompile(`(?i)((?:password|passwd|token|secret)\s*=\s*\\?["']?)[^\s,"']+`), "${1}" + leftOut},
	// These keys, as a line of the file and as an error has them.
	{regexp.MustCompile(`(?im)^((?:position|sids|url) = )('[^'\n]+'|"[^"\n].*)$`), "${1}'" + leftOut + "'"},
	{regexp.MustCompile(`(?i)\b((?:position|sids|url): )"(?:[^"\\]|\\.)*"`), "${1}" + leftOut},
	{regexp.MustCompile(`(?i)"((?:position|sids|url)\s*[=:])(?:[^"\\]|\\.)*"`), `"${1} ` + leftOut + `"`},
	// A place that was mistyped, and any latitude and longitude.
	{regexp.MustCompile(`"[^"]*"( is (?:no position|neither a locator))`), leftOut + "${1}"},
	{regexp.MustCompile(`(?i)-?\b\d{1,2}\.\d{2,}[°NS ]*, ?-?\d{1,3}\.\d{2,}[°EW]*`), leftOut},
	// A locator of more than six characters is as good as a position.
	{regexp.MustCompile(`(?i)\b([A-R]{2}\d\d[A-X]{2})\d\d(?:[A-X]{2})?\b`), "${1}"},
}

// scrub takes out of a text what may be a secret or the station's exact place, and the name of the home folder.
func scrub(text string) string {
	for _, secret := range secrets {
		text = secret.pattern.ReplaceAllString(text, secret.replacement)
	}
	if home, err := os.UserHomeDir(); err == nil && len(home) > len(`C:\`) {
		separator := string(os.PathSeparator)
		text = strings.ReplaceAll(text, home+separator, "~"+separator)
	}
	return text
}
