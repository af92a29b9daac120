package psk

import (
	"cmp"

	"github.com/qomodem/qomodem/legacy/format"
)

// Wrapper is a receiver that only adds to the frames of another.
type Wrapper interface{ Unwrap() format.Receiver }

// Share makes the first of several receivers do the work of all, and returns it. NewReceiver must have just made
// them, for one input and one symbol rate; only the first may be in a Wrapper. A frame's Framing is the name of
// its receiver, unless its deframer has set it.
func Share(receivers []format.Receiver, names []string) format.Receiver {
	var shared *receiver
	var makers []func() Deframer
	for _, each := range receivers {
		if wrapper, ok := each.(Wrapper); ok {
			each = wrapper.Unwrap()
		}
		r, _ := each.(*receiver)
		shared, makers = cmp.Or(shared, r), append(makers, r.newDeframer)
		shared.demodulator.HoldSymbols = max(shared.demodulator.HoldSymbols, r.demodulator.HoldSymbols)
	}
	shared.newDeframer = func() Deframer {
		var all Together
		for i, newDeframer := range makers {
			all = append(all, Named{newDeframer(), names[i]})
		}
		return all
	}
	return receivers[0]
}

// Together gives the same symbols to several deframers.
type Together []Deframer

// Push implements Deframer.
func (t Together) Push(symbols []complex64) (found []Found) {
	for _, d := range t {
		found = append(found, d.Push(symbols)...)
	}
	return found
}

// Flush implements Deframer.
func (t Together) Flush() (found []Found) {
	for _, d := range t {
		found = append(found, d.Flush()...)
	}
	return found
}

// Named puts a framing's name on those frames of a deframer that have none.
type Named struct {
	Deframer Deframer
	Name     string
}

// Push implements Deframer.
func (n Named) Push(symbols []complex64) []Found { return n.mark(n.Deframer.Push(symbols)) }

// Flush implements Deframer.
func (n Named) Flush() []Found { return n.mark(n.Deframer.Flush()) }

func (n Named) mark(found []Found) []Found {
	for i := range found {
		found[i].Framing = cmp.Or(found[i].Framing, n.Name)
	}
	return found
}
