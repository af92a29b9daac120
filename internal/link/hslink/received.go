package hslink

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/qomodem/qomodem/internal/link"
)

// File is a file that has arrived whole, and been checked. Only a chat line or a bulletin is given out unsaved.
type File struct {
	// Channel and Echo are those of the frame that completed it.
	Channel int
	Echo    bool
	ID      link.ID
	// Name is the sender's, made safe. Path is where the file is, perhaps under another name.
	From, Name, Path string
	SizeBytes        int64
	// Chat, unless empty, is the chat line that the file holds. Show it through safetext.Line.
	Chat string
	// Bulletin is nil unless the file is one.
	Bulletin *link.Bulletin
	// NotSaved, unless nil, is for the operator, and says why there is no Path.
	NotSaved error
}

var chatFileName = regexp.MustCompile(`^chat-([0-9a-f]{8})\.txt$`)

// chatID returns the message's ID from the name of a file that is a chat line.
func chatID(name string) (link.ID, bool) {
	match := chatFileName.FindStringSubmatch(name)
	if match == nil {
		return 0, false
	}
	id, err := strconv.ParseUint(match[1], 16, 32)
	return link.ID(id), err == nil
}

func newFile(d *download, path string, data []byte) File {
	f := File{
		Channel: d.heard.Channel, Echo: d.heard.Echo, ID: d.linkID(), From: d.from, Name: d.safeName(), Path: path,
		SizeBytes: int64(len(data)),
	}
	if d.fileType != TypeText {
		return f
	}
	if _, ok := chatID(d.Name); ok && len(data) <= link.MaxChatBytes+len("\r\n") {
		f.Chat = strings.TrimRight(toUTF8(string(data)), "\r\n")
	} else if bulletin, ok := ParseBulletin(f.Name, data); ok {
		f.Bulletin = &bulletin
	}
	return f
}
