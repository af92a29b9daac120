// Package tokenbucket bounds the work that any input can cost a receiver. A bucket counts steps
// of work against input, not against processor time, so results are the same on any machine.
package tokenbucket

// Bucket is a token bucket (Turner, "New directions in communications", 1986) that may run into
// debt, since a step's cost is often known only afterwards. It starts full.
type Bucket struct {
	// Rate is the tokens earned for each unit of input, which bounds the mean cost.
	Rate float64
	// Capacity is the most that can be saved up, which bounds a burst of work.
	Capacity float64
	// MaxDebt bounds how long a dear signal can stint the one after it. Any more is forgiven.
	MaxDebt float64

	spent    float64
	position float64 // in the input, up to which tokens have been earned
}

// Advance earns the tokens for so many more units of input.
func (b *Bucket) Advance(units float64) { b.AdvanceTo(b.position + units) }

// AdvanceTo earns the tokens for the input up to a position. Input that is read again earns nothing.
func (b *Bucket) AdvanceTo(position float64) {
	if position > b.position {
		b.Earn(b.Rate * (position - b.position))
		b.position = position
	}
}

// Earn adds tokens, up to the capacity.
func (b *Bucket) Earn(tokens float64) { b.spent = max(b.spent-tokens, 0) }

// Spend takes tokens, whether or not there are enough.
func (b *Bucket) Spend(cost int) { b.spent = min(b.spent+float64(cost), b.Capacity+b.MaxDebt) }

// Every returns a bucket that earns one piece of work in so many units of input, and saves up to some.
func Every(units, saved float64) Bucket { return Bucket{Rate: 1 / units, Capacity: saved} }

// Take reports whether one token is there at a position in the input, and spends it if so.
func (b *Bucket) Take(position int64) bool {
	b.AdvanceTo(float64(position))
	affords := b.Affords(1)
	if affords {
		b.Spend(1)
	}
	return affords
}

// Spent returns how many tokens the bucket is short of full.
func (b *Bucket) Spent() float64 { return b.spent }

// Empty reports whether no token is left.
func (b *Bucket) Empty() bool { return b.spent >= b.Capacity }

// Affords reports whether a cost can be paid in full.
func (b *Bucket) Affords(cost int) bool { return b.spent+float64(cost) <= b.Capacity }
