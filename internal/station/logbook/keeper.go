package logbook

import (
	"crypto/rand"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/station/event"
)

const keeperTick = 250 * time.Millisecond

// KeeperConfig describes a Keeper.
type KeeperConfig struct {
	Folder string
	// OnNews, unless nil, is given each News in turn. It must neither wait nor call the keeper.
	OnNews func(News)
	// OnFailure is given the first of each run of failed writes, on the keeper's goroutine.
	OnFailure func(error)
}

// Keeper runs a Book by the clock, and stores what that gives. It is safe for concurrent use, and only Close and
// ExportADIF wait for the disk. Any number of keepers can share a folder.
type Keeper struct {
	config KeeperConfig
	stop   func()

	mu   sync.Mutex
	book *Book
}

// Keep reads a log as Load does, and begins to keep it. Even with an error, the caller must close the keeper.
func Keep(config KeeperConfig) (_ *Keeper, damagedLines int, err error) {
	stored, damagedLines, err := Load(config.Folder)
	if err != nil {
		err = fmt.Errorf("some of the log cannot be read: %w", err)
	}
	k := &Keeper{config: config, book: NewBook(stored, rand.Text())}
	k.step(func(time.Time) {})
	quit, done := make(chan struct{}), make(chan struct{})
	k.stop = sync.OnceFunc(func() { close(quit); <-done })
	go func() {
		defer close(done)
		for ticks := time.Tick(keeperTick); ; {
			select {
			case <-quit:
				return
			case <-ticks:
				if err := k.store(false); err != nil {
					config.OnFailure(err)
				}
			}
		}
	}()
	return k, damagedLines, err
}

// step changes the book, and passes its news on.
func (k *Keeper) step(change func(now time.Time)) {
	k.mu.Lock()
	defer k.mu.Unlock()
	change(time.Now().UTC())
	if news, changed := k.book.News(); changed && k.config.OnNews != nil {
		k.config.OnNews(news)
	}
}

// Follow is Book.Follow.
func (k *Keeper) Follow(source Source) { k.step(func(time.Time) { k.book.Follow(source) }) }

// SetAudio is Book.SetAudio.
func (k *Keeper) SetAudio() { k.step(func(time.Time) { k.book.SetAudio() }) }

// Take is Book.Take.
func (k *Keeper) Take(e event.Event) (fromBeacon bool) {
	k.step(func(now time.Time) { fromBeacon = k.book.Take(e, now) })
	return fromBeacon
}

// store writes what is due. Before the last time, it returns only the first of a run of failures.
func (k *Keeper) store(last bool) error {
	var changes Log
	k.step(func(now time.Time) {
		k.book.Tick(now)
		changes = k.book.Due(now, last)
	})
	if changes.Empty() {
		return nil
	}
	err := Store(k.config.Folder, changes)
	var first bool
	k.step(func(time.Time) { first = k.book.Stored(changes, err == nil) })
	if first || last && err != nil {
		return fmt.Errorf("the log cannot be saved: %w", err)
	}
	return nil
}

// ExportADIF writes the contacts, with those that other programs have stored.
func (k *Keeper) ExportADIF(w io.Writer) error {
	stored, _, unread := Load(k.config.Folder)
	var ours Log
	k.step(func(time.Time) { ours.Contacts = k.book.contacts })
	if err := WriteADIF(w, Merge(stored, ours).Contacts); err != nil || unread == nil {
		return err
	}
	return fmt.Errorf("the export may lack contacts, as some of the log cannot be read: %w", unread)
}

// Close stores all that is left.
func (k *Keeper) Close() error {
	k.stop()
	return k.store(true)
}
