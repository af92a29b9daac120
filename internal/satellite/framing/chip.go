package framing

func newChip(Framing) (layout, error) { return nil, ErrUnknown }
