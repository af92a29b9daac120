package event

// Keyed says that a client has taken the transmitter for audio, has been refused it, or no longer has it.
type Keyed struct {
	Who         string
	On, Refused bool
	// Err says why it was refused, or why it ended without the client's word.
	Err error
}

// AudioWanted asks the client that has keyed for the next transmit.AudioBlockSeconds of its audio.
type AudioWanted struct{ Who string }

// SoundRateHz is that of Sound.
const SoundRateHz = 12000

// Sound is the next block of the tuned channel as upper sideband, for another program. Its full scale is 1.
type Sound struct{ Samples []float32 }

func (Keyed) event()       {}
func (AudioWanted) event() {}
func (Sound) event()       {}
