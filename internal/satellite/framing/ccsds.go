package framing

func newCCSDS(Framing) (layout, error) { return nil, ErrUnknown }
