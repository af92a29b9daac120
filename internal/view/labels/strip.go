package labels

import "slices"

const (
	// Height is that of a label, and lanePitch that of its lane.
	Height, lanePitch = 14, 16
	// Foot is the room under the last lane, for the lines that lead to the signals.
	Foot = 7
	// maxShare is the most that a strip of more than one lane takes of the waterfall's room.
	maxShare = 0.6
	// leastWaterfall is the height that such a strip leaves in any case.
	leastWaterfall = 64
)

// Strip is a band of lanes above the waterfall. Labels stand only there, so that none covers a signal.
type Strip struct {
	// Width and Room are the size that it shares with the waterfall.
	Width, Room float32
	Lanes       int
}

// MaxLanes returns how many lanes it may grow to.
func (s Strip) MaxLanes() int {
	return max(int((min(maxShare*s.Room, s.Room-leastWaterfall)-Foot)/lanePitch), 1)
}

// Height returns where the waterfall begins.
func (s Strip) Height() float32 {
	if s.Lanes == 0 {
		return 0
	}
	return float32(s.Lanes)*lanePitch + Foot
}

// Top returns that of a label which has a lane.
func (Strip) Top(l Label) float32 { return float32(l.Lane) * lanePitch }

// Arrange places labels as Place does, and adds the lanes that they need. It takes none away, or the waterfall would
// jump at each pause in a conversation.
func (s *Strip) Arrange(labels, before []Label) {
	leftOut := func(l Label) bool { return l.Lane == NoRoom }
	s.Lanes = min(s.Lanes, s.MaxLanes())
	for Place(labels, before, s.Width, s.Lanes); s.Lanes < s.MaxLanes() && slices.ContainsFunc(labels, leftOut); {
		s.Lanes++
		Place(labels, before, s.Width, s.Lanes)
	}
}
