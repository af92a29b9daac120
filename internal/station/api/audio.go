package api

// Operator is the Who of Talk.
const Operator = "Talk"

// MaxShiftHz bounds a Key's ShiftHz.
const MaxShiftHz = 2500

type (
	// Key takes the transmitter for single sideband, until Unkey. It is refused if the station is sending anything
	// else. An event.Keyed tells of it, of a refusal, and of its end.
	Key struct {
		// Who names the client to the operator. No two clients may have one name.
		Who string
		// Speech marks the operator's voice.
		Speech bool
		// Asked is set if the client answers each event.AudioWanted with Audio. Otherwise audio.in is sent.
		Asked bool
		// ShiftHz is how far the client's transmit dial lies above its receive dial. The channel stays where it is.
		ShiftHz float64
	}
	// Unkey ends a client's transmission once its audio has played out, or AtOnce. It does nothing to another's.
	Unkey struct {
		Who    string
		AtOnce bool
	}
	// Audio answers an event.AudioWanted. Its full scale is 1, and its rate must not change within a transmission.
	Audio struct {
		Who     string
		Samples []float32
		RateHz  float64
	}
)

// Talk returns the Key of the operator's microphone.
func Talk() Key { return Key{Who: Operator, Speech: true} }

func (Key) command()   {}
func (Unkey) command() {}
func (Audio) command() {}

func (Key) sending() {}
