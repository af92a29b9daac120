package orbit

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/testkit"
)

// The check values are those of Skyfield 1.45, with python-sgp4 2.15.
const issTLE = `ISS (ZARYA)
1 25544U 98067A   25138.37048074  .00007749  00000+0  14567-3 0  9994
2 25544  51.6369  94.7823 0002558 120.7586  15.7840 15.49587957510533
`

var (
	station = Place{52, 5, 10}
	morning = time.Date(2025, 5, 18, 9, 0, 0, 0, time.UTC)
)

func issElements(tb testing.TB) Elements {
	tb.Helper()
	a, err := Parse(strings.NewReader(issTLE))
	if err != nil {
		tb.Fatal(err)
	}
	return a.List[0]
}

func iss(tb testing.TB) *Orbit {
	tb.Helper()
	o, err := New(issElements(tb))
	if err != nil {
		tb.Fatal(err)
	}
	return o
}

// clock returns the first such time of day after morning.
func clock(text string) time.Time {
	t, _ := time.Parse(time.DateTime, "2025-05-18 "+text)
	if t.Before(morning) {
		return t.Add(day)
	}
	return t
}

func TestLooksAreSkyfields(t *testing.T) {
	for text, want := range map[string][4]float64{
		"19:26:00": {260.644, 5.133, 1856.373, 10036.2}, "19:29:00": {256.837, 36.085, 679.564, 8099.8},
		"19:30:00": {233.826, 74.055, 438.299, 2413.1}, "19:31:00": {93.319, 50.460, 536.755, -6322.0},
		"19:34:00": {85.972, 7.621, 1660.878, -9986.0},
	} {
		got, err := iss(t).Look(station, clock(text).In(time.FixedZone("east", 7200)))
		t.Logf("%s: the shift is %+.1f Hz off", text, got.ShiftHz(437.8e6)-want[3])
		if err != nil || math.Abs(got.AzimuthDeg-want[0]) > 0.05 || math.Abs(got.ElevationDeg-want[1]) > 0.05 ||
			math.Abs(got.RangeKm-want[2]) > 0.1 || math.Abs(got.ShiftHz(437.8e6)-want[3]) > 5 {
			t.Errorf("%s: %+v, %v", text, got, err)
		}
	}
}

func TestPassesAreSkyfields(t *testing.T) {
	want := []struct {
		rise, top, set              string
		riseDeg, highestDeg, setDeg float64
	}{
		{"16:13:28.2", "16:17:37.5", "16:21:47.5", 186.07, 9.09, 85.23},
		{"17:48:22.0", "17:53:39.1", "17:58:57.1", 230.06, 35.99, 77.41},
		{"19:24:47.1", "19:30:14.2", "19:35:41.5", 260.83, 82.04, 85.66},
		{"21:01:32.5", "21:06:59.2", "21:12:24.9", 278.59, 69.56, 107.85},
		{"22:38:18.8", "22:43:25.3", "22:48:30.4", 282.10, 24.24, 142.56},
		{"00:16:03.7", "00:19:12.9", "00:22:21.6", 265.92, 4.13, 193.98},
	}
	got, err := iss(t).Passes(station, morning, morning.Add(day), 0)
	if err != nil || len(got) != len(want) {
		t.Fatalf("%d passes: %v", len(got), err)
	}
	for i, p := range got {
		w := want[i]
		off := max(p.Rise.Sub(clock(w.rise)).Abs(), p.Top.Sub(clock(w.top)).Abs(), p.Set.Sub(clock(w.set)).Abs())
		t.Logf("%s: %v off", w.rise, off)
		if off > time.Second || math.Abs(p.MaxElevationDeg-w.highestDeg) > 0.05 ||
			math.Abs(p.RiseAzimuthDeg-w.riseDeg) > 0.1 || math.Abs(p.SetAzimuthDeg-w.setDeg) > 0.1 {
			t.Errorf("%+v is not %+v", p, w)
		}
	}
	if high, _ := iss(t).Passes(station, clock("19:30:00"), morning.Add(day), 30); len(high) != 2 || !high[0].Rise.Equal(got[2].Rise) {
		t.Errorf("from the middle of the third, and over 30°, they are %+v", high)
	}
}

func TestNoPassIsSteppedOver(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		e := Elements{
			NORAD: 1, Epoch: morning, RevolutionsPerDay: rapid.Float64Range(6.5, 16).Draw(t, "motion"),
			InclinationDeg: rapid.Float64Range(0, 179).Draw(t, "inclination"), NodeDeg: rapid.Float64Range(0, 360).Draw(t, "node"),
		}
		// The perigee is anywhere down to 250 km.
		axisKm := math.Cbrt(398600.8 * math.Pow(day.Seconds()/e.RevolutionsPerDay/2/math.Pi, 2))
		e.Eccentricity = rapid.Float64Range(0, 1-(equatorKm+250)/axisKm).Draw(t, "eccentricity")
		o, err := New(e)
		if err != nil {
			t.Fatal(err)
		}
		place, to := Place{LatitudeDeg: rapid.Float64Range(-90, 90).Draw(t, "latitude")}, morning.Add(4*time.Hour)
		passes, _ := o.Passes(place, morning, to, 0)
		for at := morning; at.Before(to); at = at.Add(time.Minute) {
			look, _ := o.Look(place, at)
			held := false
			for _, p := range passes {
				held = held || p.Holds(at)
			}
			if held != (look.ElevationDeg > 0) && math.Abs(look.ElevationDeg) > 0.01 {
				t.Fatalf("at %v it is at %.2f°, and the passes are %+v", at, look.ElevationDeg, passes)
			}
		}
	})
}

func TestWhatTheModelCannotDoIsRefused(t *testing.T) {
	e := issElements(t)
	e.RevolutionsPerDay = 1.0027
	if _, err := New(e); err == nil || !strings.Contains(err.Error(), "1436 minutes") {
		t.Errorf("a geostationary orbit gives %v", err)
	}
	e.RevolutionsPerDay, e.BStar = 16.2, 0.002
	falling, _ := New(e)
	for _, days := range []time.Duration{60, 600, 6000} {
		if passes, err := falling.Passes(station, morning.Add(days*day), morning.Add((days+1)*day), 0); !errors.Is(err, ErrLost) {
			t.Errorf("after %d days it has %d passes: %v", days, len(passes), err)
		}
	}
	if e.Caution(morning.Add(6*day)) != "" || !strings.Contains(e.Caution(morning.Add(30*day)), "30 days old") ||
		!strings.Contains(e.Caution(time.Unix(0, 0)), "1970") {
		t.Error("the age of the elements is not told rightly")
	}
}

func TestPlaces(t *testing.T) {
	for text, want := range map[string]Place{
		"52,5,10": station, "52.0°N, 5.0°e, 10 m": station, "33.9S,70.6W": {-33.9, -70.6, 0}, "-33.9,-70.6": {-33.9, -70.6, 0},
	} {
		got, err := ParsePlace(text)
		if again, _ := ParsePlace(got.String()); err != nil || got != want || again != want {
			t.Errorf("%q is %v: %v", text, got, err)
		}
	}
	for _, text := range []string{"", "52", "52,1,5,2", "91,0", "0,181", "NaN,0", "5E,52N", "-5S,0", "0,0,1e5"} {
		if got, err := ParsePlace(text); err == nil {
			t.Errorf("%q is %v", text, got)
		}
	}
	for locator, want := range map[string]Place{"JO22": {52.5, 5, 0}, "FN31PR": {41.729167, -72.708333, 0}} {
		if got := OfLocator(locator); math.Hypot(got.LatitudeDeg-want.LatitudeDeg, got.LongitudeDeg-want.LongitudeDeg) > 1e-5 {
			t.Errorf("%s is at %v", locator, got)
		}
	}
}
