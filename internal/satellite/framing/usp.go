package framing

func newUSP(Framing) (layout, error) { return nil, ErrUnknown }
