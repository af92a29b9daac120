package simulated

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/orbit"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/settings"
)

// The epoch of real elements of the ISS, and its pass of 82° that evening over 52° N, 5° E.
var (
	demoEpoch = time.Date(2025, 5, 18, 8, 53, 29, 535936000, time.UTC)
	// DemoStart is 5 s before that pass rose.
	DemoStart = time.Date(2025, 5, 18, 19, 24, 42, 0, time.UTC)
)

// DemoLength is that of the pass that DemoPass gives, with some seconds before and after it.
const DemoLength = 665 * time.Second

// DemoPass returns a sky in which the ISS rises in 5 s, to pass nearly overhead with packets and pictures. Its later
// passes follow, with the time between them skipped.
func DemoPass() SkyConfig { return DemoPassAt(time.Now().Truncate(time.Second)) }

// DemoPassAt is DemoPass from another time. From DemoStart, its orbit is the real one.
func DemoPassAt(start time.Time) SkyConfig {
	almanac, err := orbit.Parse(strings.NewReader(DemoElements(start)))
	if err != nil {
		panic(fmt.Sprintf("simulated: the elements of the pass to try: %v", err))
	}
	return SkyConfig{
		Sky: settings.Sky{
			Place:   orbit.Place{LatitudeDeg: 52, LongitudeDeg: 5, HeightM: 10},
			Almanac: almanac, Known: catalogue.BuiltIn(),
		},
		Names: []string{"ISS"}, Start: start.UTC(), Skip: true, MarginDB: 12, ErrorPPM: 1, Seed: 1,
	}
}

// DemoElements returns those of DemoPassAt, as OMM in CSV. Their epoch is moved with the start, and their node by as
// much as the Earth turns meanwhile, so that the pass stays the same.
func DemoElements(start time.Time) string {
	const nodeDeg, earthDegPerDay = 94.7823, 360.98564736629
	moved := start.Sub(DemoStart)
	return fmt.Sprintf("OBJECT_NAME,NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,"+
		"ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR\n"+
		"ISS (ZARYA),25544,%s,15.49587957,0.0002558,51.6369,%.4f,120.7586,15.7840,0.00014567\n",
		demoEpoch.Add(moved).Format("2006-01-02T15:04:05.000000"),
		math.Mod(math.Mod(nodeDeg+earthDegPerDay*moved.Hours()/24, 360)+360, 360))
}
