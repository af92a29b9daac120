package modem

func kgModes() []*Mode { return nil }
