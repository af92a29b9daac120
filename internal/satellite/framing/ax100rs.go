package framing

func newAX100RS(Framing) (layout, error) { return nil, ErrUnknown }
