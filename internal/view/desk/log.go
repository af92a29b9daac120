package desk

import (
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/view/logbook"
)

const (
	chatTick = 250 * time.Millisecond
	// storePause spares the disk while a station is heard in every frame, or a write
	// keeps failing. Messages and contacts do not otherwise wait.
	storePause = 30 * time.Second
)

// logState is the desk's side of the stored log. Desk.mu guards it.
type logState struct {
	exchanges logbook.Exchanges
	// contacts are those read at the start and made since.
	contacts []logbook.Contact
	unsaved  logbook.Log
	triedAt  time.Time
	failing  bool
	// stop ends the goroutine that writes, and waits for it.
	stop func()
}

// openChat brings back what the log holds, and starts to keep it.
func (d *Desk) openChat() {
	log, damagedLines, err := logbook.Load(logbook.Folder(d.path))
	if err != nil {
		d.Report(fmt.Errorf("some of the log cannot be read: %w", err))
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	today := d.now().Truncate(24 * time.Hour)
	for _, m := range log.Messages[max(len(log.Messages)-maxChat, 0):] {
		if m.Delivery == logbook.Queued || m.Delivery == logbook.Sent {
			m.Delivery = logbook.Unheard // Nothing listens for its echo any more.
		}
		line := lineOf(m)
		line.earlier = m.Time.Before(today)
		d.addLine(line)
	}
	if damagedLines > 0 {
		d.addLine(Line{Notice: true, Text: fmt.Sprintf("Damaged lines in the log were passed over: %d.", damagedLines)})
	}
	for _, s := range slices.Backward(log.Stations) {
		d.state.Heard = append(d.state.Heard, Heard{Station: s})
	}
	d.chat.log.contacts, d.state.Contacts = log.Contacts, len(log.Contacts)
	d.nextSerial()

	quit, done := make(chan struct{}), make(chan struct{})
	d.chat.log.stop = sync.OnceFunc(func() { close(quit); <-done })
	go func() {
		defer close(done)
		for ticks := time.Tick(chatTick); ; {
			select {
			case <-quit:
				return
			case <-ticks:
				d.Report(d.keepLog(false))
			}
		}
	}()
}

func (d *Desk) closeChat() error {
	d.chat.log.stop()
	return d.keepLog(true)
}

// keepLog follows our messages, and stores what is due, or at the last everything.
// Before that, only the first of a run of failures is returned.
func (d *Desk) keepLog(last bool) error {
	d.mu.Lock()
	d.followMessages()
	state := &d.chat.log
	changes := state.unsaved
	urgent := !state.failing && len(changes.Messages)+len(changes.Contacts) > 0
	if changes.Empty() || !last && !urgent && d.now().Sub(state.triedAt).Abs() < storePause {
		d.mu.Unlock()
		return nil
	}
	state.unsaved, state.triedAt = logbook.Log{}, d.now()
	d.mu.Unlock()

	err := logbook.Store(logbook.Folder(d.path), changes)

	d.mu.Lock()
	defer d.mu.Unlock()
	known := state.failing
	if state.failing = err != nil; err == nil {
		return nil
	}
	if state.unsaved = logbook.Merge(changes, state.unsaved); known && !last {
		return nil
	}
	return fmt.Errorf("the log cannot be saved: %w", err)
}

// record queues changes for the disk. The caller holds d.mu.
func (d *Desk) record(changes logbook.Log) {
	state := &d.chat.log
	state.unsaved = logbook.Merge(state.unsaved, changes)
	if len(changes.Contacts) > 0 {
		state.contacts = logbook.Merge(logbook.Log{Contacts: state.contacts}, changes).Contacts
		d.state.Contacts = len(state.contacts)
	}
}

// logReceived records a message on a channel, if it came from the radio. The caller holds d.mu.
func (d *Desk) logReceived(m logbook.Message, channelHz float64) {
	if active := d.activeSettings(); d.onRadio(active.Receive.Stream) {
		contacts := d.chat.log.exchanges.Received(m, d.state.lastHeard(m.From), active.Call, channelHz)
		d.record(logbook.Log{Messages: []logbook.Message{m}, Contacts: contacts})
	}
}

// activeSettings is called with d.mu held.
func (d *Desk) activeSettings() settings.Settings {
	if d.station != nil {
		return d.station.Status().Settings
	}
	return d.state.Settings
}

// onRadio reports whether a stream of the running station is on the air, which a file
// is not, even under Radio. The caller holds d.mu.
func (d *Desk) onRadio(stream settings.Stream) bool {
	return d.state.Source == Radio && radio.KindOf(stream.Name) != radio.File
}

// ExportADIF writes the contacts, with those that other windows have stored.
func (d *Desk) ExportADIF(w io.Writer) error {
	stored, _, unread := logbook.Load(logbook.Folder(d.path))
	d.mu.Lock()
	ours := logbook.Log{Contacts: d.chat.log.contacts}
	d.mu.Unlock()
	if err := logbook.WriteADIF(w, logbook.Merge(stored, ours).Contacts); err != nil || unread == nil {
		return err
	}
	return fmt.Errorf("the export may lack contacts, as some of the log cannot be read: %w", unread)
}
