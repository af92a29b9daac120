package modem

import "slices"

var stations = &Mode{BandwidthHz: anyOwn.BandwidthHz, TellsSideband: true, NewReceiver: newStationsReceiver}

func newStationsReceiver(c Config) (Receiver, error) {
	t := &together{tick: int(c.SampleRateHz/ticksPerSecond) + 1}
	for _, newReceiver := range []func(Config) (Receiver, error){anyOwn.NewReceiver, anyHS.NewReceiver, newKGReceiver} {
		receiver, err := newReceiver(c)
		if err != nil {
			return nil, err
		}
		t.receivers = append(t.receivers, receiver)
	}
	return t, nil
}

// Stations returns a mode that only receives: all of qomodem's own, HSModem's and KG-STV's.
func Stations() *Mode { return stations }

// ticksPerSecond is how often receivers that share an input take turns.
const ticksPerSecond = 25

// together runs several receivers on one input. They take turns at fixed places in it, so the
// order of their frames does not depend on how it is cut into blocks.
type together struct {
	receivers []Receiver
	tick      int         // in samples
	pending   []complex64 // less than a tick
	latest    int         // the receiver that last heard a frame
}

func (t *together) Process(samples []complex64) (heard []Reception) {
	for len(samples) > 0 {
		n := min(len(samples), t.tick-len(t.pending))
		t.pending, samples = append(t.pending, samples[:n]...), samples[n:]
		if len(t.pending) == t.tick {
			heard = append(heard, t.each(func(r Receiver) []Reception { return r.Process(t.pending) })...)
			t.pending = t.pending[:0]
		}
	}
	return heard
}

func (t *together) Flush() []Reception {
	return t.each(func(r Receiver) []Reception { return slices.Concat(r.Process(t.pending), r.Flush()) })
}

func (t *together) each(run func(Receiver) []Reception) (heard []Reception) {
	for i, r := range t.receivers {
		if frames := run(r); len(frames) > 0 {
			heard, t.latest = append(heard, frames...), i
		}
	}
	return heard
}

// Signal is that of the receiver which has got furthest, or else heard the latest frame.
func (t *together) Signal() Signal {
	best := t.receivers[t.latest].Signal()
	for _, r := range t.receivers {
		if s := r.Signal(); s.State > best.State {
			best = s
		}
	}
	return best
}
