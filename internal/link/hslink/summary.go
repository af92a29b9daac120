package hslink

import (
	"fmt"

	"github.com/qomodem/qomodem/internal/link/safetext"
)

// Summary says in a few words what the frame holds. It is safe to show.
func (f Frame) Summary() string {
	if h, ok := f.FileHeader(); ok {
		return fmt.Sprintf("%s %s, block 1 of %d", f.Type, safetext.FileName(toUTF8(h.Name)), h.Blocks())
	}
	switch {
	case f.Type.IsFile() && f.Place == Last:
		return fmt.Sprintf("%s, block %d of %[2]d", f.Type, f.Counter+1)
	case f.Type.IsFile():
		return fmt.Sprintf("%s, block %d", f.Type, f.Counter+1)
	case f.Type == TypeTest:
		return "error-rate test"
	case f.Type == TypeVoice:
		return "voice, not played"
	case f.Type == TypeStation:
		return "station details"
	case f.Type == TypeStream && StreamKind(f.Payload[0]) <= StreamWideband:
		return [...]string{"DX spot", "narrowband spectrum", "CW spot", "wideband spectrum"}[f.Payload[0]]
	case f.Type == TypeStream:
		return fmt.Sprintf("stream of kind %d", f.Payload[0])
	}
	return "unknown " + f.Type.String()
}
