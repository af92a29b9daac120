package link

import "slices"

// Fate is how far a chat message has come.
type Fate int

// The fates.
const (
	Waiting Fate = iota
	// Framed means that all of it has been put into payloads.
	Framed
	Cancelled
)

// Follow returns a function that tells the fate of a chat that has just been queued.
// Calling that is a use of the Sender.
func (s *Sender) Follow(id ID) func() Fate {
	i := slices.IndexFunc(s.chats, func(m *message) bool { return m.id == id })
	if i < 0 {
		return func() Fate { return Framed }
	}
	m := s.chats[i]
	return func() Fate {
		switch {
		case slices.Contains(s.chats, m):
			return Waiting
		case m.sent == len(m.body):
			return Framed
		}
		return Cancelled
	}
}
