package desk

import (
	"fmt"
	"slices"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/logbook"
	"github.com/qomodem/qomodem/internal/station/report"
)

const (
	// maxChat is the length of the chat.
	maxChat = 200
	// maxOverheard of its lines may be overheard ones, so that a busy band cannot push out a conversation.
	maxOverheard = maxChat / 2
)

// Heard is a station in the list of those heard.
type Heard = logbook.Heard

// ChatView is the chat's part of a Snapshot.
type ChatView struct {
	// Chat is oldest first.
	Chat []Line
	// Received counts the messages from other stations in this run, but for overheard ones.
	Received int
	// Heard has each station once, the latest heard first.
	Heard []Heard
	// Decodes are the messages in FT8 and FT4, the latest first.
	Decodes []Decode
	// Contacts are those in the log, oldest first.
	Contacts []logbook.Contact
	// voiceOf names the link protocol of the latest frame, if that was of digital voice.
	voiceOf string
	// echoShiftHz is how much higher our echo lay in the radio's audio than it was sent.
	echoShiftHz float64
}

// Line is a line of the chat, made safe to show.
type Line struct {
	// Serial tells lines apart, and changes when one does.
	Serial     int
	Time       time.Time
	From, Text string
	// Report says how the sender hears another station, if it does.
	Report string
	// Delivery is empty unless this station sent it.
	Delivery logbook.Delivery
	// Elsewhere is the frequency, in MHz, of a line that did not come on the tuned channel.
	Elsewhere string
	// Overheard marks such a line from another station, unless it names this one.
	Overheard bool
	// Notice marks a line from the station itself.
	Notice bool
	// earlier marks a line from a day before this run.
	earlier bool
	id      string
}

// Ours reports whether this station sent the line.
func (l Line) Ours() bool { return l.Delivery != "" }

var deliveryWords = map[logbook.Delivery]string{
	logbook.Queued: "   no echo yet", logbook.Sent: "   sent, no echo yet", logbook.Dropped: "   not sent",
	logbook.Unheard: "   no echo heard", logbook.Confirmed: "   confirmed",
}

// String returns the line as it is shown and copied.
func (l Line) String() string {
	when := l.Time.Format(report.When(l.earlier, "2 Jan ") + "15:04:05Z  ")
	when += report.When(l.Elsewhere != "", "["+l.Elsewhere+"]  ")
	return when + report.When(!l.Notice, l.From+"  ") + l.Text + l.Report + deliveryWords[l.Delivery]
}

// openLog brings back what the log holds, and starts to keep it.
func openLog(st *store, folder string) *logbook.Keeper {
	keeper, damagedLines, err := logbook.Keep(logbook.KeeperConfig{
		Folder: folder, OnFailure: st.report,
		OnNews: func(news logbook.News) { st.update(func(s *state) { s.foldNews(news) }) },
	})
	st.report(err)
	if damagedLines > 0 {
		text := fmt.Sprintf("Damaged lines in the log were passed over: %d.", damagedLines)
		st.update(func(s *state) { s.addNotice(text) })
	}
	return keeper
}

func (s *state) foldNews(news logbook.News) {
	s.view.Heard, s.view.Contacts = news.Heard, news.Contacts
	s.nextSerial()
	for _, told := range news.Lines {
		line := lineOf(told)
		if told.Changed {
			s.replaceLine(line)
			continue
		}
		s.addLine(line)
		if !told.Stored && !line.Overheard && !line.Ours() {
			s.view.Received++
		}
	}
}

func lineOf(l logbook.Line) Line {
	return Line{
		Time: l.Time, From: report.Sender(l.From), Text: l.Text, Report: report.Signal(l.Report()),
		Delivery: l.Delivery, Elsewhere: report.When(l.Elsewhere, logbook.InMHz(l.DownlinkHz)), Overheard: l.Overheard,
		earlier: l.Stored && l.Time.Before(time.Now().Truncate(24*time.Hour)), id: l.ID,
	}
}

func (s *state) addLine(line Line) {
	line.Serial = s.nextSerial()
	if line.Overheard {
		s.view.Chat = withRoomToOverhear(s.view.Chat)
	}
	s.view.Chat = appended(s.view.Chat, line, maxChat)
}

func (s *state) replaceLine(line Line) {
	if i := slices.IndexFunc(s.view.Chat, func(old Line) bool { return old.id == line.id }); i >= 0 {
		line.Serial = s.nextSerial()
		s.view.Chat = slices.Clone(s.view.Chat)
		s.view.Chat[i] = line
	}
}

func (s *state) addNotice(text string) {
	s.addLine(Line{Time: time.Now().UTC(), Text: safetext.Line(text), Notice: true})
}

// noteFile tells of a file that came on the tuned channel.
func (s *state) noteFile(e event.File) {
	switch {
	case isChatFile(e.Name) || logbook.Scanned(e.Channel):
	case slices.ContainsFunc(s.view.Gallery, func(item Item) bool { return item.Path == e.Path && item.Drawn != 0 }):
		// A repeat has mended a picture that was told of before.
	case e.Growing:
		s.addNotice(report.Describe(e))
	default:
		s.addNotice("Received " + e.Name + report.When(e.From != "", " from "+e.From) +
			report.When(e.Echo, " (our echo)") + ".")
	}
}

// withRoomToOverhear returns the chat without its oldest overheard line, if it has its fill of them.
func withRoomToOverhear(chat []Line) []Line {
	oldest, count := 0, 0
	for i, line := range slices.Backward(chat) {
		if line.Overheard {
			oldest, count = i, count+1
		}
	}
	if count < maxOverheard {
		return chat
	}
	return slices.Concat(chat[:oldest], chat[oldest+1:])
}
