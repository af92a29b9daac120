package report

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"io"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/station/event"
)

// Quiet reports whether a command leaves an event out of its output: a notice goes to standard error, and the rest are
// for programs that follow the station more closely.
func Quiet(e event.Event) bool {
	switch e.(type) {
	case event.Notice, event.End, event.Picture, event.Drawing, event.Message, event.Setting:
		return true
	}
	return event.ForPorts(e)
}

type noticeRecord struct {
	Event   string `json:"event"`
	Text    string `json:"text"`
	Problem bool   `json:"problem"`
	Failure bool   `json:"failure"`
}

type endRecord struct {
	Event string `json:"event"`
	Error string `json:"error,omitempty"`
}

type pictureRecord struct {
	Event   string `json:"event"`
	From    string `json:"from"`
	Path    string `json:"path"`
	Packets int    `json:"packets"`
	Width   int    `json:"width"`
	Height  int    `json:"height"`
}

type drawingRecord struct {
	Event string  `json:"event"`
	From  string  `json:"from,omitempty"`
	Form  string  `json:"form"`
	Done  float64 `json:"done"`
	Ended bool    `json:"ended"`
}

type messageRecord struct {
	Event string `json:"event"`
	Text  string `json:"text"`
	State string `json:"state"`
}

type settingRecord struct {
	Event string `json:"event"`
	Key   string `json:"key"`
	Value string `json:"value"`
}

type channelRecord struct {
	Event     string `json:"event"`
	Busy      bool   `json:"busy"`
	SendingCQ bool   `json:"sending_cq"`
}

type portRecord struct {
	Event string `json:"event"`
	From  string `json:"from,omitempty"`
	Hex   string `json:"hex,omitempty"`
}

var fates = map[link.Fate]string{link.Waiting: "queued", link.Framed: "sent", link.Cancelled: "dropped"}

// writeQuietEvent is WriteEvent for the events that are Quiet.
func writeQuietEvent(w io.Writer, e event.Event) error {
	switch e := e.(type) {
	case event.Notice:
		return WriteJSON(w, noticeRecord{"notice", e.Text, e.Problem, e.Failure})
	case event.End:
		return WriteJSON(w, endRecord{"end", reason(e.Err)})
	case event.Picture:
		return WriteJSON(w, pictureRecord{"picture", e.From, e.Path, e.Packets, e.WidthPixels, e.HeightPixels})
	case event.Drawing:
		return WriteJSON(w, drawingRecord{"drawing", e.From, e.Form, e.Done, e.Ended})
	case event.Message:
		return WriteJSON(w, messageRecord{"own_message", e.Text, fates[e.Fate]})
	case event.Setting:
		return WriteJSON(w, settingRecord{"setting", e.Key, e.Text})
	case event.ChannelState:
		return WriteJSON(w, channelRecord{"channel", e.Busy, e.SendingCQ})
	case event.Stream:
		return WriteJSON(w, portRecord{Event: "stream", Hex: hex.EncodeToString(e.Data)})
	case event.CQ:
		return WriteJSON(w, portRecord{Event: "cq", From: e.From})
	case event.AudioWanted:
		return WriteJSON(w, portRecord{Event: "audio_wanted"})
	case event.Sound:
		return WriteJSON(w, portRecord{Event: "sound"})
	case event.Dropped:
		return WriteJSON(w, portRecord{Event: "dropped"})
	}
	return nil
}

// describeQuietEvent is Describe for those, but for making the text safe.
func describeQuietEvent(e event.Event) string {
	switch e := e.(type) {
	case event.Notice:
		return e.Text
	case event.End:
		return joinFilled(": ", "The input has ended", reason(e.Err)) + "."
	case event.Picture:
		return fmt.Sprintf("%s has %d packets.", e.Path, e.Packets)
	case event.Drawing:
		return fmt.Sprintf("%.0f %% of a picture has come in %s.", 100*e.Done, e.Form)
	case event.Message:
		return fmt.Sprintf("Message %s: %s", fates[e.Fate], e.Text)
	case event.Setting:
		return e.Key + " = " + cmp.Or(e.Text, "unset")
	case event.ChannelState:
		return "The channel is " + cmp.Or(When(e.Busy, "busy"), "free") +
			When(e.SendingCQ, ", and a CQ is going out") + "."
	case event.Stream:
		return fmt.Sprintf("%d bytes have come for the TNC.", len(e.Data))
	case event.CQ:
		return "CQ from " + e.From
	case event.AudioWanted:
		return e.Who + " is asked for audio."
	case event.Sound:
		return fmt.Sprintf("%d samples of sound have come.", len(e.Samples))
	case event.Dropped:
		return "All that was waiting is dropped."
	}
	return ""
}
