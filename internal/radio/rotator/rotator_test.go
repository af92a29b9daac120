package rotator

import (
	"math"
	"net"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/testkit"
)

// somePasses are two days of a satellite that passes on every side.
func somePasses(t *testing.T) []orbit.Pass {
	t.Helper()
	epoch := time.Date(2025, 5, 18, 0, 0, 0, 0, time.UTC)
	o, err := orbit.New(orbit.Elements{NORAD: 1, Epoch: epoch, RevolutionsPerDay: 14.9, InclinationDeg: 65, Eccentricity: 0.001})
	if err != nil {
		t.Fatal(err)
	}
	passes, _ := o.Passes(orbit.Place{LatitudeDeg: 52, LongitudeDeg: 5}, epoch, epoch.Add(48*time.Hour), 0)
	return passes
}

// missDeg returns the angle between a bearing and a look.
func missDeg(b Bearing, look orbit.Look) float64 {
	const radians = math.Pi / 180
	sinA, cosA := math.Sincos(b.ElevationDeg * radians)
	sinB, cosB := math.Sincos(look.ElevationDeg * radians)
	return math.Acos(min(sinA*sinB+cosA*cosB*math.Cos((b.AzimuthDeg-look.AzimuthDeg)*radians), 1)) / radians
}

func TestACourseStaysOnTheSatelliteAndSwingsOnlyIfItMust(t *testing.T) {
	for name, c := range map[string]struct {
		limits
		mustSwing bool
	}{
		"with overlap": {limits{Bearing{-180, 0}, Bearing{450, 90}}, false},
		"that flips":   {limits{Bearing{0, 0}, Bearing{360, 180}}, false},
		"plain":        {limits{Bearing{0, 0}, Bearing{360, 90}}, true},
	} {
		var swings, foretold int
		for _, pass := range somePasses(t) {
			course := plan(pass, c.limits, 180)
			if course.swings() {
				foretold++
			}
			last := course.at(pass.Rise.Add(-time.Hour))
			for at := pass.Rise; at.Before(pass.Set); at = at.Add(3 * time.Second) {
				b := course.at(at)
				if math.Abs(b.AzimuthDeg-last.AzimuthDeg) > 180 {
					swings++
				}
				allowedDeg := 0.01
				if !course.swings() {
					allowedDeg += course.beyondDeg
				}
				if last = b; missDeg(b, pass.Look(at)) > allowedDeg || b.AzimuthDeg < c.least.AzimuthDeg || b.AzimuthDeg > c.most.AzimuthDeg {
					t.Fatalf("%s: %+v does not point at %+v", name, b, pass.Look(at))
				}
			}
		}
		if swings != foretold || (swings > 0) != c.mustSwing {
			t.Errorf("%s: it swings %d times, of which %d are foretold", name, swings, foretold)
		}
	}
}

func TestRotctldTakesAPassAcrossNorthWithoutSwingingRound(t *testing.T) {
	var pass orbit.Pass
	for _, p := range somePasses(t) {
		if p.MaxElevationDeg < 50 && math.Abs(p.RiseAzimuthDeg-p.SetAzimuthDeg) > 180 && p.MaxElevationDeg > pass.MaxElevationDeg {
			pass = p
		}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	port := strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	_ = listener.Close()
	var notices []string
	r, err := Start(port, func(text string, _ bool) { notices = append(notices, text) })
	if err != nil {
		t.Fatal(err)
	}
	r.Aim(&pass, pass.Rise.Add(-time.Hour))
	testkit.Eventually(t, "the daemon to be missed", func() bool { return r.State().Fault != "" })

	testkit.StartRotctld(t, port)
	early := pass.Rise.Add(-1000 * time.Hour)
	testkit.Eventually(t, "the daemon", func() bool {
		early = early.Add(retryInterval)
		r.Aim(&pass, early)
		return r.State().Steering
	})
	other, err := dial(t.Context(), "127.0.0.1:"+port)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = other.Close() }()

	var travelDeg float64
	var last *Bearing
	for at := pass.Rise; at.Before(pass.Set); at = at.Add(5 * time.Second) {
		r.Aim(&pass, at)
		testkit.Eventually(t, "the bearing", func() bool {
			return r.State().Steering && missDeg(r.State().Bearing, pass.Look(at)) < 2*stepDeg
		})
		b := r.State().Bearing
		if last != nil {
			travelDeg += math.Abs(b.AzimuthDeg - last.AzimuthDeg)
		}
		last = &b
	}
	testkit.Eventually(t, "the rotator to move", func() bool { b, ok := other.position(); return ok && b != Bearing{} })
	r.Close()
	wantDeg := 360 - math.Abs(pass.RiseAzimuthDeg-pass.SetAzimuthDeg)
	if math.Abs(travelDeg-wantDeg) > 4*stepDeg || len(notices) != 2 || !strings.Contains(notices[1], "again") {
		t.Errorf("it turned by %.0f° for a pass of %.0f°, and said %q", travelDeg, wantDeg, notices)
	}
}
