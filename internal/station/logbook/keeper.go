package logbook

import (
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	keeperTick = 250 * time.Millisecond
	// refreshInterval is how soon the contacts that another program stores are news.
	refreshInterval = 2 * time.Second
)

// KeeperConfig describes a Keeper.
type KeeperConfig struct {
	Folder string
	// OnNews, unless nil, is given each News in turn. It must neither wait nor call the keeper.
	OnNews func(News)
	// OnFailure is given the first of each run of failed writes, on the keeper's goroutine.
	OnFailure func(error)
}

// Keeper runs a Book by the clock, and stores what that gives. It is safe for concurrent use, and only Close,
// Refresh and Export wait for the disk. Any number of keepers can share a folder.
type Keeper struct {
	config KeeperConfig
	stop   func()

	mu   sync.Mutex
	book *Book
	// adopted has the paths of the parts that Refresh has read. It is replaced, never changed.
	adopted map[string]bool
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
		for ticks, refreshes := time.Tick(keeperTick), time.Tick(refreshInterval); ; {
			select {
			case <-quit:
				return
			case <-refreshes:
				if config.OnNews != nil {
					k.Refresh()
				}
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
	if first || last {
		return unsaved(err)
	}
	return nil
}

// Refresh takes up the contacts that have been stored, corrected or deleted by anyone else.
func (k *Keeper) Refresh() {
	var before map[string]bool
	k.step(func(time.Time) { before = k.adopted })
	// What cannot be read is tried again next time.
	paths, _ := listParts(k.config.Folder)
	adopted, parts := map[string]bool{}, []part(nil)
	for _, path := range paths {
		if !before[path] {
			data, err := os.ReadFile(path)
			if err != nil {
				continue
			}
			log, _ := parse(data)
			parts = append(parts, part{log: log})
		}
		adopted[path] = true
	}
	stored := mergeParts(parts)
	k.step(func(time.Time) {
		k.adopted = adopted
		k.book.Adopt(stored)
	})
}

// Export gives the contacts to WriteADIF or WriteADX, with those that other programs have stored.
func (k *Keeper) Export(w io.Writer, write func(io.Writer, []Contact) error) error {
	stored, _, unread := Load(k.config.Folder)
	var ours Log
	k.step(func(time.Time) { ours = k.book.contacts })
	if err := write(w, Merge(stored, ours).Contacts); err != nil || unread == nil {
		return err
	}
	return fmt.Errorf("the export may lack contacts, as some of the log cannot be read: %w", unread)
}

// Close stores all that is left.
func (k *Keeper) Close() error {
	k.stop()
	return k.store(true)
}
