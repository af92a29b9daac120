package event

// Stream is data of a connection, for the program on the TNC.
type Stream struct{ Data []byte }

// CQ is another station's call to all.
type CQ struct{ From string }

// ChannelState is a change in what the program on the TNC is told of the channel.
type ChannelState struct {
	// Busy is set while another station holds it.
	Busy      bool
	SendingCQ bool
}

// Dropped says that all that waited to be sent is given up, and so is any client's backlog.
type Dropped struct{}

// ForPorts reports whether an event is of use only to a program on a port.
func ForPorts(e Event) bool {
	switch e.(type) {
	case Stream, CQ, ChannelState, Dropped, AudioWanted, Sound:
		return true
	}
	return false
}

func (Stream) event()       {}
func (CQ) event()           {}
func (ChannelState) event() {}
func (Dropped) event()      {}
