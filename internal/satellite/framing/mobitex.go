package framing

func newMobitex(Framing) (layout, error) { return nil, ErrUnknown }
