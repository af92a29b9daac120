// Package orbit reads orbital elements, and tells where a satellite is and when it passes. It has no clock.
package orbit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/akhenakh/sgp4"
)

const (
	day = 24 * time.Hour
	// OldAge is that from which elements may put a pass out by many seconds, and its Doppler shift by a kilohertz.
	OldAge = 7 * day
	// SGP4 needs its deep-space terms from a period of 225 minutes, and the library has none.
	leastRevolutionsPerDay = 6.4
	lightKmPerS            = 299792.458
	radiansPerDegree       = math.Pi / 180
)

// Elements are the mean elements of SGP4.
type Elements struct {
	// Name is safe to show. It may be empty.
	Name  string
	NORAD int
	Epoch time.Time
	// BStar is in inverse Earth radii.
	BStar, Eccentricity, RevolutionsPerDay              float64
	InclinationDeg, NodeDeg, PerigeeDeg, MeanAnomalyDeg float64
}

// Title returns the name, or else the number.
func (e Elements) Title() string { return cmp.Or(e.Name, strconv.Itoa(e.NORAD)) }

// Caution returns a sentence if the elements are far from a time, and otherwise "".
func (e Elements) Caution(at time.Time) string {
	switch age := at.Sub(e.Epoch); {
	case age > OldAge:
		return fmt.Sprintf("The elements of %s are %d days old, so its times and Doppler shift may be off.", e.Title(), age/day)
	case age < -OldAge:
		return fmt.Sprintf("The elements of %s are from %d days later than %s. Is that date right?",
			e.Title(), -(age / day), at.UTC().Format(time.DateOnly))
	}
	return ""
}

// Orbit is elements that the model can follow. It never changes.
type Orbit struct {
	Elements
	model sgp4.TLE
}

// New refuses an orbit that the model cannot do.
func New(e Elements) (*Orbit, error) {
	if e.RevolutionsPerDay <= leastRevolutionsPerDay {
		return nil, fmt.Errorf("%s takes %.0f minutes for a revolution, and only orbits of under 225 can be followed",
			e.Title(), day.Minutes()/e.RevolutionsPerDay)
	}
	year := e.Epoch.UTC().Year()
	o := &Orbit{Elements: e, model: sgp4.TLE{
		EpochYear: year, EpochDay: 1 + e.Epoch.Sub(time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC)).Hours()/24,
		Bstar: e.BStar, Inclination: e.InclinationDeg, RightAscension: e.NodeDeg, Eccentricity: e.Eccentricity,
		ArgOfPerigee: e.PerigeeDeg, MeanAnomaly: e.MeanAnomalyDeg, MeanMotion: e.RevolutionsPerDay,
	}}
	if _, _, err := o.state(e.Epoch); err != nil {
		return nil, err
	}
	return o, nil
}

// ErrLost marks a time at which the elements give no orbit.
var ErrLost = errors.New("it has re-entered by then, or its elements are too old")

type vector struct{ x, y, z float64 }

func (a vector) dot(b vector) float64 { return a.x*b.x + a.y*b.y + a.z*b.z }

// state returns the position in km and the velocity in km/s, in the frame TEME.
func (o *Orbit) state(at time.Time) (position, velocity vector, _ error) {
	// The drag terms are a polynomial, which in the end throws a decayed satellite far out again.
	const mostRadiusKm = 26000
	eci, err := o.model.FindPosition(at.Sub(o.Epoch).Minutes())
	p, v := vector{eci.Position.X, eci.Position.Y, eci.Position.Z}, vector{eci.Velocity.X, eci.Velocity.Y, eci.Velocity.Z}
	if radiusKm := math.Sqrt(p.dot(p)); err != nil || !(radiusKm > equatorKm && radiusKm < mostRadiusKm) {
		return p, v, fmt.Errorf("%s has no orbit on %s: %w", o.Title(), at.UTC().Format(time.DateOnly), ErrLost)
	}
	return p, v, nil
}

// Look is a satellite as a station sees it.
type Look struct {
	// AzimuthDeg runs from 0 in the north through 90 in the east. ElevationDeg leaves out refraction.
	AzimuthDeg, ElevationDeg float64
	// RateKmPerS is positive while it recedes.
	RangeKm, RateKmPerS float64
}

// ShiftHz returns the Doppler shift of a downlink.
func (l Look) ShiftHz(downlinkHz float64) float64 { return -downlinkHz * l.RateKmPerS / lightKmPerS }

// Look takes UT1 as UTC, which is within a second.
func (o *Orbit) Look(from Place, at time.Time) (Look, error) {
	const earthRadiansPerS = 7.292115e-5
	p, v, err := o.state(at)
	if err != nil {
		return Look{}, err
	}
	sin, cos := math.Sincos(siderealDeg(at) * radiansPerDegree)
	p = vector{p.x*cos + p.y*sin, p.y*cos - p.x*sin, p.z}
	v = vector{v.x*cos + v.y*sin + earthRadiansPerS*p.y, v.y*cos - v.x*sin - earthRadiansPerS*p.x, v.z}
	station, east, north, up := from.frame()
	d := vector{p.x - station.x, p.y - station.y, p.z - station.z}
	rangeKm := math.Sqrt(d.dot(d))
	return Look{
		AzimuthDeg:   math.Mod(math.Atan2(d.dot(east), d.dot(north))/radiansPerDegree+360, 360),
		ElevationDeg: math.Atan2(d.dot(up), math.Hypot(d.dot(east), d.dot(north))) / radiansPerDegree,
		RangeKm:      rangeKm, RateKmPerS: d.dot(v) / rangeKm,
	}, nil
}

var j2000 = time.Date(2000, 1, 1, 12, 0, 0, 0, time.UTC)

func siderealDeg(at time.Time) float64 {
	return math.Mod(280.46061837+360.98564736629*at.Sub(j2000).Hours()/24, 360)
}
