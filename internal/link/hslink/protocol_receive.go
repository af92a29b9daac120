package hslink

import (
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/folder"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/modem"
)

// NewCaller implements protocol.Receiving.
func (Protocol) NewCaller() protocol.Caller { return &modemCaller{} }

// NewReceiver implements protocol.Receiving.
func (Protocol) NewReceiver(saveIn *folder.Folder) protocol.Receiver {
	return modemReceiver{NewReceiver(saveIn)}
}

// Describe implements protocol.Receiving.
func (Protocol) Describe(payload []byte) protocol.Description {
	f, ok := ParseFrame(payload)
	if !ok {
		return protocol.Description{}
	}
	return protocol.Description{Type: f.Type.String(), Summary: f.Summary(), Voice: f.Type == TypeVoice}
}

// ParseBulletin implements protocol.Receiving.
func (Protocol) ParseBulletin(name string, data []byte) (link.Bulletin, bool) {
	return ParseBulletin(name, data)
}

func hearingOf(frame protocol.Heard) Hearing {
	return Hearing{
		Channel: frame.Channel, Mode: frame.Mode.Name, FrameSeconds: frame.Mode.FrameSeconds,
		StartSeconds: frame.StartSeconds, FreqHz: frame.FreqHz, From: frame.From, Echo: frame.Echo, At: frame.At,
	}
}

// modemCaller is a Caller that takes the modem's frames.
type modemCaller struct{ Caller }

func (c *modemCaller) From(frame modem.Reception) string {
	f, ok := ParseFrame(frame.Payload)
	if !ok {
		return ""
	}
	return c.Caller.From(f, hearingOf(protocol.Heard{Reception: frame}))
}

// modemReceiver is a Receiver that takes the modem's frames.
type modemReceiver struct{ *Receiver }

func (r modemReceiver) Handle(frame protocol.Heard) (all []protocol.News) {
	f, ok := ParseFrame(frame.Payload)
	if !ok {
		return nil
	}
	add := func(n protocol.News) {
		n.Channel, n.Echo = frame.Channel, frame.Echo
		all = append(all, n)
	}
	news := r.Receiver.Handle(f, hearingOf(frame))
	if news.Operator != nil {
		add(protocol.News{Operator: (*protocol.Operator)(news.Operator)})
	}
	all = append(all, newsOfFiles(news.Files)...)
	if news.Spot != nil {
		add(protocol.News{Spot: (*link.Spot)(news.Spot)})
	}
	if news.Spectrum != nil {
		add(protocol.News{Spectrum: (*link.Spectrum)(news.Spectrum)})
	}
	for _, err := range news.Errors {
		add(protocol.News{Err: err})
	}
	return all
}

func (r modemReceiver) Overdue(seconds float64) []protocol.News {
	return newsOfFiles(r.Receiver.Overdue(seconds))
}

func newsOfFiles(files []File) (all []protocol.News) {
	for _, f := range files {
		add := func(n protocol.News) {
			n.Channel, n.Echo = f.Channel, f.Echo
			all = append(all, n)
		}
		if f.NotSaved == nil {
			add(protocol.News{Message: &link.Event{
				Kind: link.FileSaved, ID: f.ID, From: f.From, Name: f.Name, Path: f.Path, Size: f.SizeBytes,
			}})
		}
		if f.Chat != "" {
			add(protocol.News{Message: &link.Event{Kind: link.Text, ID: f.ID, From: f.From, Text: f.Chat}})
		}
		if f.Bulletin != nil {
			add(protocol.News{Bulletin: &protocol.BulletinFile{Bulletin: *f.Bulletin, Name: f.Name, Path: f.Path}})
		}
		if f.NotSaved != nil {
			add(protocol.News{Err: f.NotSaved})
		}
	}
	return all
}
