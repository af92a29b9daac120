package logbook

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/settings"
)

const (
	idBytes = 8
	// shortIDLength is how much of an ID the operator is shown. Less is refused, as "1" might be meant as a row.
	shortIDLength = 6
)

// Key returns the ID of a contact. One that was never edited has none stored, and goes by its call sign and start.
func (c Contact) Key() string {
	if c.ID != "" {
		return c.ID
	}
	sum := sha256.Sum256([]byte(c.Call + " " + c.Start.UTC().Format(time.RFC3339Nano)))
	return hex.EncodeToString(sum[:idBytes])
}

// ShortID is as a rule enough to name a contact to Correct or Delete.
func (c Contact) ShortID() string { return c.Key()[:shortIDLength] }

func isID(s string) bool { return len(s) == 2*idBytes && strings.Trim(s, "0123456789abcdef") == "" }

// Draft returns a contact by voice or Morse that begins now, on the dial, and lacks a call sign.
func Draft(s settings.Settings, now time.Time) Contact {
	now = now.UTC().Truncate(time.Second)
	c := Contact{OwnCall: s.Call, OwnLocator: s.Locator, Start: now, End: now, DownlinkHz: s.QuotedHz(), Mode: "SSB"}
	if listening := s.Listen.Listening(); listening != settings.Data {
		c.Mode = strings.ToUpper(string(listening))
	}
	return c
}

// Add stores a draft with what the operator has typed, and returns when it is on the disk.
func Add(folder string, draft Contact, typed Typed) (Contact, error) {
	var id [idBytes]byte
	_, _ = rand.Read(id[:]) // It cannot fail.
	draft.ID = hex.EncodeToString(id[:])
	return storeEdited(folder, draft, typed)
}

// Correct changes the contact whose ID begins with id. It starts from what is on the disk, so the fields that
// another program has corrected meanwhile stay corrected.
func Correct(folder, id string, typed Typed) (Contact, error) {
	c, err := findContact(folder, id)
	if err != nil {
		return Contact{}, err
	}
	c.ID = c.Key()
	return storeEdited(folder, c, typed)
}

// Delete takes the contact whose ID begins with id out of the log for good, and returns it.
func Delete(folder, id string) (Contact, error) {
	c, err := findContact(folder, id)
	if err != nil {
		return Contact{}, err
	}
	return c, unsaved(Store(folder, Log{Deleted: []string{c.Key()}}))
}

func storeEdited(folder string, c Contact, typed Typed) (Contact, error) {
	if err := typed.applyTo(&c); err != nil {
		return Contact{}, err
	}
	// It must count over the record before it, even if the clock has been set back.
	c.Edited = slices.MaxFunc([]time.Time{time.Now().UTC(), c.Edited.Add(time.Nanosecond)}, time.Time.Compare)
	if !c.sound() { // The next reader would pass it over.
		return Contact{}, errors.New("the contact has a value that the log cannot hold")
	}
	return c, unsaved(Store(folder, Log{Contacts: []Contact{c}}))
}

func unsaved(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the log cannot be saved: %w", err)
}

func findContact(folder, id string) (Contact, error) {
	log, _, unread := Load(folder)
	var found Contact
	var keys []string
	for _, c := range log.Contacts {
		if key := c.Key(); len(id) >= shortIDLength && strings.HasPrefix(key, strings.ToLower(id)) {
			found, keys = c, append(keys, key)
		}
	}
	switch {
	case len(keys) > 1:
		return Contact{}, fmt.Errorf("%d contacts have an ID that begins with %q, such as %s and %s", len(keys), id,
			keys[0], keys[1])
	case len(keys) == 0:
		return Contact{}, cmp.Or(unread, fmt.Errorf("the log has no contact with the ID %q", id))
	}
	return found, nil
}

// latestContacts leaves out those that were deleted, and the oldest that are over the limit. What the operator has
// typed or corrected does not count towards it.
func latestContacts(all []Contact, deleted []string) []Contact {
	kept := slices.DeleteFunc(latest(all, len(all)), func(c Contact) bool {
		_, found := slices.BinarySearch(deleted, c.Key())
		return found
	})
	over := -MaxContacts
	for _, c := range kept {
		if c.Edited.IsZero() {
			over++
		}
	}
	return slices.DeleteFunc(kept, func(c Contact) bool {
		if !c.Edited.IsZero() {
			return false
		}
		over--
		return over >= 0
	})
}
