package tokenbucket

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestBucket(t *testing.T) {
	b := Bucket{Rate: 2, Capacity: 10, MaxDebt: 4}
	for _, step := range []struct {
		name  string
		do    func()
		spent float64
		empty bool
	}{
		{"it starts full", func() {}, 0, false},
		{"a full bucket saves no more", func() { b.AdvanceTo(100); b.Spend(9) }, 9, false},
		{"the last token empties it", func() { b.Spend(1) }, 10, true},
		{"debt past the limit is forgiven", func() { b.Spend(1000) }, 14, true},
		{"debt is paid first", func() { b.Advance(2) }, 10, true},
		{"input that is read again earns nothing", func() { b.AdvanceTo(50); b.AdvanceTo(102) }, 10, true},
		{"new input earns at the rate", func() { b.AdvanceTo(103.5) }, 7, false},
		{"a reward fills it no further than full", func() { b.Earn(8) }, 0, false},
	} {
		step.do()
		if b.Spent() != step.spent || b.Empty() != step.empty {
			t.Fatalf("%s: %v spent and empty is %v, want %v and %v",
				step.name, b.Spent(), b.Empty(), step.spent, step.empty)
		}
		if left := int(b.Capacity - step.spent); !b.Affords(left) || b.Affords(left+1) {
			t.Fatalf("%s: it should afford %d and no more", step.name, left)
		}
	}
}

func TestGreedyWorkIsHeldToTheRate(t *testing.T) {
	const units, dearest = 1000, 50
	rng := rand.New(rand.NewPCG(1, 2))
	b := Bucket{Rate: 7, Capacity: 100, MaxDebt: math.Inf(1)}
	total := 0
	for range units {
		b.Advance(1)
		for !b.Empty() {
			cost := 1 + rng.IntN(dearest)
			b.Spend(cost)
			total += cost
		}
	}
	if over := float64(total) - b.Capacity - b.Rate*(units-1); over < 0 || over >= dearest {
		t.Errorf("the work is %v over what was earned, want under one step", over)
	}
}
