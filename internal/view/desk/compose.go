package desk

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/station/answer"
)

// Macro is a stock message. Its text is empty while something that it needs is unknown.
type Macro struct{ Name, Text string }

// Macros returns the stock messages, with our call sign and the last station heard on the tuned channel.
func (s *Snapshot) Macros(now time.Time) []Macro {
	macros := []Macro{{Name: "CQ"}, {Name: "Report"}, {Name: "73"}}
	call := cmp.Or(s.Active.Call, s.Settings.Call)
	if call == "" {
		return macros
	}
	macros[0].Text, macros[2].Text = fmt.Sprintf("CQ CQ de %s %[1]s k", call), "73 de "+call
	// A station that was only in a recording must not be called on the air.
	i := slices.IndexFunc(s.Heard, func(h Heard) bool { return (!h.Replayed || s.Source != Radio) && s.Beside(h) })
	if i >= 0 && now.Sub(s.Heard[i].Time) < answer.StillThere {
		other := s.Heard[i]
		macros[1].Text = fmt.Sprintf("%s de %s: you are %.0f dB-Hz in %s", other.Call, call, other.CN0dB, other.Mode)
		macros[2].Text = fmt.Sprintf("%s de %s: thanks for the contact, 73", other.Call, call)
	}
	return macros
}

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
