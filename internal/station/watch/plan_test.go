package watch

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/sim/simulated"
)

func minute(n int) time.Time { return dayStart.Add(time.Duration(n) * time.Minute) }

func passOf(name string, rank, rise, set int, maxElevationDeg float64, dialsHz ...float64) candidate {
	c := candidate{rank: rank, Pass: orbit.Pass{
		Name: name, Rise: minute(rise), Top: minute((rise + set) / 2), Set: minute(set), MaxElevationDeg: maxElevationDeg,
	}}
	for _, hz := range dialsHz {
		c.bands = append(c.bands, band{hz, []float64{hz}})
	}
	return c
}

// play returns what is listened to in the middle of each minute, with the leader first.
func play(p planner, from time.Time, minutes int, drawsUntil time.Time) string {
	var held []choice
	var heard []string
	for seconds := 0; seconds < 60*minutes; seconds += 5 {
		now := from.Add(time.Duration(seconds) * time.Second)
		if len(held) > 0 {
			held[0].drawing = now.Before(drawsUntil)
		}
		if held = p.choose(now, held); seconds%60 == 30 {
			names := ""
			for _, c := range held {
				names += c.Name
			}
			heard = append(heard, names)
		}
	}
	return strings.Join(heard, " ")
}

func TestThePlannerChoosesBetweenPassesThatOverlap(t *testing.T) {
	const uhf, near, vhf = 436e6, 436.3e6, 145.9e6
	for name, c := range map[string]struct {
		a, b          candidate
		view          view
		drawsUntil    int
		want, skipped string
	}{
		"equals take turns": {a: passOf("a", 0, 0, 4, 40, uhf), b: passOf("b", 0, 2, 6, 45, vhf), want: "a a a a b b"},
		"the more wanted cuts in": {
			a: passOf("a", 1, 0, 6, 80, uhf), b: passOf("b", 0, 2, 4, 15, vhf), want: "a a b b a a",
		},
		"but not if it grazes": {
			a: passOf("a", 1, 0, 6, 80, uhf), b: passOf("b", 0, 2, 4, 5, vhf), want: "a a a a a a", skipped: "gives way to a",
		},
		"nor into a picture": {
			a: passOf("a", 1, 0, 6, 80, uhf), b: passOf("b", 0, 2, 5, 15, vhf), drawsUntil: 4, want: "a a a a b a",
		},
		"a wide SDR hears both": {
			a: passOf("a", 1, 0, 4, 40, uhf), b: passOf("b", 0, 2, 6, 40, near), want: "a a ba ba b b",
		},
		"a narrow one does not": {
			a: passOf("a", 0, 0, 4, 40, uhf), b: passOf("b", 1, 2, 6, 40, near), view: view{rateHz: 250e3}, want: "a a a a b b",
		},
		"a second band may fit": {
			a: passOf("a", 0, 0, 4, 40, uhf), b: passOf("b", 1, 2, 6, 40, vhf, near), want: "a a ab ab b b",
		},
		"a recording cannot be tuned": {
			a: passOf("a", 1, 0, 6, 40, uhf), b: passOf("b", 0, 2, 6, 40, vhf), view: view{rateHz: 1e6, centreHz: 436.1e6},
			want: "a a a a a a", skipped: "out of the input's reach",
		},
	} {
		p := planner{passes: []candidate{c.a, c.b}, view: c.view}
		if p.view.rateHz == 0 {
			p.view.rateHz = 1e6
		}
		if got := play(p, dayStart, 6, minute(c.drawsUntil)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
		coming := p.forecast(dayStart, minute(10), nil)
		if why := coming[1].Skipped; coming[0].Skipped != "" || (why == "") != (c.skipped == "") || !strings.Contains(why, c.skipped) {
			t.Errorf("%s: the forecast is %+v", name, coming)
		}
	}
}

func TestAMuchHigherPassTakesOverOnceItIsHigherInTheSky(t *testing.T) {
	// Two stations' views of one orbit stand in for two satellites.
	sky := simulated.DemoPassAt(simulated.DemoStart).Sky
	iss, err := sky.Object("ISS")
	must(t, err)
	seen := func(name string, place orbit.Place, hz float64) candidate {
		passes, err := iss.Orbit.Passes(place, simulated.DemoStart, simulated.DemoStart.Add(time.Minute), 0)
		must(t, err)
		passes[0].Name = name
		return candidate{Pass: passes[0], bands: []band{{dialHz: hz}}}
	}
	low, high := seen("low", orbit.Place{LatitudeDeg: 44, LongitudeDeg: -10}, 436e6), seen("high", sky.Place, 145.8e6)
	p := planner{passes: []candidate{low, high}, view: view{rateHz: 1e6}}
	var held []choice
	for now := low.Rise; now.Before(high.Set); now = now.Add(5 * time.Second) {
		want := "low"
		if high.Look(now).ElevationDeg > low.Look(now).ElevationDeg {
			want = "high"
		}
		if held = p.choose(now, held); len(held) != 1 || held[0].Name != want {
			t.Fatalf("at %v, want %s and got %+v", now, want, held)
		}
	}
	if low.MaxElevationDeg < grazingDeg || !high.Rise.Before(low.Top) {
		t.Errorf("the passes do not compete: %+v and %+v", low, high)
	}
}

func TestABandThatStaysSilentGivesAnotherItsTurn(t *testing.T) {
	c := passOf("a", 0, 0, 10, 50, 145e6, 437e6)
	p := planner{passes: []candidate{c}, view: view{rateHz: 1e6}, luck: luck{}}
	var triedMHz []float64
	for range 6 {
		dialsHz := p.choose(dayStart, nil)[0].dialsHz
		s := Summary{Name: "a", Rise: c.Rise, Set: c.Set, MaxElevationDeg: 50, Seconds: 600, DownlinksHz: dialsHz}
		if dialsHz[0] == 437e6 {
			s.Frames = 1
		}
		p.luck.learn(s)
		triedMHz = append(triedMHz, dialsHz[0]/1e6)
	}
	if want := []float64{145, 145, 437, 437, 437, 437}; !slices.Equal(triedMHz, want) {
		t.Errorf("tried %v, want %v", triedMHz, want)
	}
}
