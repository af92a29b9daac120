package port

import (
	"bufio"
	"io"
	"strings"
)

// MaxLineBytes bounds a line of AnswerLines.
const MaxLineBytes = 256

// AnswerLines holds a conversation in the manner of rigctld. It answers the words of each line in one write, since a
// client may read only once, and until answer says that there is no more. A line that is too long, or that comes from
// a browser, ends it unanswered.
func AnswerLines(in io.Reader, out io.Writer, answer func(words []string) (reply string, more bool)) {
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, MaxLineBytes)
	for lines.Scan() && !FromBrowser(lines.Bytes()) {
		words := strings.Fields(lines.Text())
		if len(words) == 0 {
			continue
		}
		reply, more := answer(words)
		if _, err := io.WriteString(out, reply); err != nil || !more {
			return
		}
	}
}
