package desk

import (
	"slices"
	"strings"
)

// Transcript returns the whole chat as text.
func (v *ChatView) Transcript() string {
	var text strings.Builder
	for _, line := range v.Chat {
		text.WriteString(line.String() + "\n")
	}
	return text.String()
}

// History steps through the messages that we have sent, as a shell does through commands.
type History struct {
	// texts has the line that was being typed, and then our messages, the latest first.
	texts []string
	at    int
}

// Older returns the message before the one in the line, or else the line itself.
func (h *History) Older(chat []Line, line string) string {
	if h.at == 0 {
		h.texts = []string{line}
		for _, l := range slices.Backward(chat) {
			if l.Ours() && !slices.Contains(h.texts, l.Text) {
				h.texts = append(h.texts, l.Text)
			}
		}
	}
	return h.step(1, line)
}

// Newer is the reverse of Older, and ends at what was being typed.
func (h *History) Newer(line string) string { return h.step(-1, line) }

func (h *History) step(by int, line string) string {
	if h.at+by < 0 || h.at+by >= len(h.texts) {
		return line
	}
	h.texts[h.at] = line
	h.at += by
	return h.texts[h.at]
}
