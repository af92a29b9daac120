package station

import "github.com/qomodem/qomodem/internal/link"

// Follow returns a function that tells the fate of a message just given to Chat. It
// still works after Close.
func (s *Station) Follow(id link.ID) func() link.Fate {
	s.mu.Lock()
	defer s.mu.Unlock()
	inQueue := s.outbox.sender.Follow(id)
	return func() link.Fate {
		s.mu.Lock()
		defer s.mu.Unlock()
		if fate := inQueue(); fate != link.Waiting || s.ctx.Err() == nil {
			return fate
		}
		return link.Cancelled
	}
}
