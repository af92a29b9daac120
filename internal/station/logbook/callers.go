package logbook

import (
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/event"
)

// IsFT8 reports whether a mode's name is that of FT8 or FT4. Their callers come by the hundred, so they are listed
// apart from all other stations, even from one with the same call sign.
func IsFT8(mode string) bool { return mode == "ft8" || mode == "ft4" }

// IsSSTV reports whether a mode's name is that of analogue pictures.
func IsSSTV(mode string) bool { return mode == "sstv" }

// OnlyReceived reports whether stations use a mode in which this one cannot answer.
func OnlyReceived(mode string) bool { return IsFT8(mode) || IsSSTV(mode) }

// senderOf returns the call sign that a frame gives for its sender, if that is fit for the log, and any locator.
func senderOf(frame event.Frame) (call, locator string) {
	call = frame.From
	switch {
	case frame.Drawing != nil && frame.Drawing.From != "":
		call = frame.Drawing.From
	case frame.Mode != nil && IsFT8(frame.Mode.Name):
		call, locator = field(frame, "from"), field(frame, "locator")
		// A hash of as few as 10 bits may have been matched to the wrong station.
		if strings.Contains(frame.Text, "<"+call+">") || !isWord(locator) {
			return "", ""
		}
	}
	call, _ = link.ParseCall(call) // It is empty after an error.
	return call, locator
}

func field(frame event.Frame, name string) string {
	for _, f := range frame.Fields {
		if f.Name == name {
			return f.Text
		}
	}
	return ""
}

// withinLimits takes a list that has the latest first, and drops the oldest of each kind that is over its limit.
func withinLimits[T any](list []T, mode func(T) string) []T {
	var stations, callers int
	return slices.DeleteFunc(list, func(entry T) bool {
		if IsFT8(mode(entry)) {
			callers++
			return callers > MaxCallers
		}
		stations++
		return stations > MaxStations
	})
}
