package orbit

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// WGS-84.
const equatorKm, flattening = 6378.137, 1 / 298.257223563

// Place is where a station stands. North and east are positive.
type Place struct{ LatitudeDeg, LongitudeDeg, HeightM float64 }

// ParsePlace reads LAT,LON or LAT,LON,METRES. The degrees may end in N, S, E or W.
func ParsePlace(text string) (Place, error) {
	refuse := func(why string) (Place, error) {
		return Place{}, fmt.Errorf("%q is no position such as 52.1,-5.25 or 52.1N,5.25W,10: %s", text, why)
	}
	parts := strings.Split(strings.NewReplacer("°", "", " ", "", "−", "-").Replace(strings.ToUpper(text)), ",")
	if len(parts) != 2 && len(parts) != 3 {
		return refuse("it takes two or three numbers, each with a decimal point if it has a fraction")
	}
	var values [3]float64
	for i, part := range parts {
		ends := []struct{ plus, minus string }{{"N", "S"}, {"E", "W"}, {"M", "M"}}[i]
		digits, negated := strings.CutSuffix(strings.TrimSuffix(part, ends.plus), ends.minus)
		value, err := strconv.ParseFloat(digits, 64)
		if err != nil || negated && value < 0 {
			return refuse(fmt.Sprintf("%q is no %s", part, []string{"latitude", "longitude", "height"}[i]))
		}
		if values[i] = value; negated {
			values[i] = -value
		}
	}
	p := Place{values[0], values[1], values[2]}
	switch {
	case !(math.Abs(p.LatitudeDeg) <= 90):
		return refuse("the latitude comes first, and is at most 90")
	case !(math.Abs(p.LongitudeDeg) <= 180):
		return refuse("the longitude is from -180 to 180")
	case !(p.HeightM >= -500 && p.HeightM <= 9000):
		return refuse("the height is from -500 to 9000 metres")
	}
	return p, nil
}

// String returns what ParsePlace reads.
func (p Place) String() string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	text := number(p.LatitudeDeg) + "," + number(p.LongitudeDeg)
	if p.HeightM != 0 {
		text += "," + number(p.HeightM)
	}
	return text
}

// OfLocator returns the middle of a Maidenhead locator, which must be valid and in capitals.
func OfLocator(locator string) Place {
	// Each pair of characters divides the square before it, which is twice as wide as it is high.
	p, heightDeg := Place{LatitudeDeg: -90, LongitudeDeg: -180}, 180.0
	for pair := 0; 2*pair+1 < len(locator); pair++ {
		parts, first := 24.0, byte('A')
		if pair == 0 {
			parts = 18
		} else if pair%2 == 1 {
			parts, first = 10, '0'
		}
		heightDeg /= parts
		p.LongitudeDeg += 2 * heightDeg * float64(locator[2*pair]-first)
		p.LatitudeDeg += heightDeg * float64(locator[2*pair+1]-first)
	}
	return Place{LatitudeDeg: p.LatitudeDeg + heightDeg/2, LongitudeDeg: p.LongitudeDeg + heightDeg}
}

// frame returns the place in km from the Earth's centre, and its local directions.
func (p Place) frame() (position, east, north, up vector) {
	const squaredEccentricity = flattening * (2 - flattening)
	sinLat, cosLat := math.Sincos(p.LatitudeDeg * radiansPerDegree)
	sinLon, cosLon := math.Sincos(p.LongitudeDeg * radiansPerDegree)
	normalKm, heightKm := equatorKm/math.Sqrt(1-squaredEccentricity*sinLat*sinLat), p.HeightM/1e3
	up = vector{cosLat * cosLon, cosLat * sinLon, sinLat}
	position = vector{
		(normalKm + heightKm) * up.x, (normalKm + heightKm) * up.y, (normalKm*(1-squaredEccentricity) + heightKm) * up.z,
	}
	return position, vector{-sinLon, cosLon, 0}, vector{-sinLat * cosLon, -sinLat * sinLon, cosLat}, up
}
