package modem

func sstvModes() []*Mode { return nil }
