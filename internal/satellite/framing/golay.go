package framing

func newAX100ASM(Framing) (layout, error) { return nil, ErrUnknown }

func newU482C(Framing) (layout, error) { return nil, ErrUnknown }
