package arq

import (
	"errors"
	"testing"
	"time"
)

// At whatever moment of either side's turn, and whether or not a farewell fits.
func TestNothingIsOnTheAirTwoSecondsAfterQuit(t *testing.T) {
	for _, keying := range []time.Duration{leadTime + tailTime, 2 * time.Second} {
		told, cases := 0, 0
		for at := time.Duration(0); at < 30*time.Second; at += 700 * time.Millisecond {
			a := newAir(1)
			x, y := a.add("N0AAA", 30_000), a.add("N0BBB", 30_000)
			x.config.KeyingTime = keying
			must(t, x.dial(a, y))
			a.run(at)
			x.Quit(a.now)
			a.run(2 * time.Minute)
			n := len(x.keyed)
			if n > 0 && time.Duration(x.keyed[n-1].to)*tick+tailTime > at+2*time.Second || !x.Idle() {
				t.Errorf("after Quit at %v it was on the air in the ticks %v", at, x.keyed)
			}
			if len(y.ended) != y.ups {
				t.Errorf("after Quit at %v the other side's connection stands", at)
			}
			cases++
			if y.ups > 0 && errors.Is(y.ended[0], ErrReset) {
				told++
			}
		}
		if fits := keying < time.Second; fits && told < cases/4 || !fits && told > 0 {
			t.Errorf("with %v for keying, the other side was told in %d cases of %d", keying, told, cases)
		}
	}
}

func TestAQuitHoldsWhenTheToldTimeLagsAndSparesTheNextCall(t *testing.T) {
	for _, begun := range []bool{false, true} {
		a := newAir(1)
		x, y := a.add("N0AAA", 30_000), a.add("N0BBB", 0)
		must(t, x.dial(a, y))
		a.run(8 * time.Second)
		quitAt := a.now
		x.Quit(quitAt)
		x.Sent(quitAt)
		if begun && (x.Next(quitAt) == nil || x.MustStop(quitAt)) {
			t.Fatal("there is no farewell")
		}
		x.EnforceQuit(quitAt)
		if x.MustStop(quitAt) != begun || x.Next(quitAt) != nil {
			t.Errorf("the farewell goes on; it had begun: %t", begun)
		}
		x.Sent(quitAt)
		must(t, x.dial(a, y))
		call := x.Next(quitAt)
		x.EnforceQuit(quitAt)
		if call == nil || x.MustStop(quitAt) {
			t.Error("the next call was stopped")
		}
	}
}
