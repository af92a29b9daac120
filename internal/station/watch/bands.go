package watch

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/station/receive"
)

// band is those downlinks of a satellite that share a channel.
type band struct {
	dialHz      float64
	downlinksHz []float64
}

// bandsOf returns a satellite's in the catalogue's order. It has none unless it can be decoded.
func bandsOf(satellite *catalogue.Satellite) (bands []band) {
	for left := modem.DownlinksOf(satellite, ""); len(left.List) > 0; {
		dialHz := left.List[0].FrequencyHz
		near, elsewhere := left.Near(dialHz)
		bands, left.List = append(bands, band{dialHz, catalogue.Frequencies(near.List)}), elsewhere
	}
	return bands
}

// view is what the input can hold.
type view struct {
	rateHz float64
	// centreHz is that of an input which cannot be tuned. It is 0 for one that can, and if it is unknown.
	centreHz float64
	// refusedHz are dials that the station has lately failed to take.
	refusedHz []float64
}

func (v view) holds(dialsHz []float64) bool {
	for _, hz := range dialsHz {
		if slices.Contains(v.refusedHz, hz) || v.centreHz != 0 && math.Abs(hz-v.centreHz) > receive.UsableShare*v.rateHz {
			return false
		}
	}
	return len(dialsHz) <= mostChannels && (v.centreHz != 0 || receive.Sees(v.rateHz, dialsHz...))
}

const (
	// A pass that reaches fairDeg, and is listened to for half its length, is a fair trial of a band.
	fairDeg = 20
	// trials in a row may bring nothing before another band has its turn.
	trials = 2
)

// luck counts the fair trials in a row that each downlink has failed. The catalogue cannot know which of a satellite's
// transmitters is on, nor which bands the station's antenna hears.
type luck map[string]map[float64]int

// learn takes a pass that is over.
func (l luck) learn(s Summary) {
	heard := s.Frames > 0 || len(s.Pictures) > 0
	if !heard && (s.MaxElevationDeg < fairDeg || s.Seconds < s.Set.Sub(s.Rise).Seconds()/2) {
		return
	}
	if l[s.Name] == nil {
		l[s.Name] = map[float64]int{}
	}
	misses := l[s.Name]
	if heard {
		// A long silence must not keep the other bands from ever being tried again.
		for hz := range misses {
			misses[hz] = min(misses[hz], 2*trials)
		}
	}
	for _, hz := range s.DownlinksHz {
		if misses[hz]++; heard {
			misses[hz] = 0
		}
	}
}

// order puts the likeliest band first.
func (l luck) order(name string, bands []band) []band {
	if len(bands) == 1 {
		return bands
	}
	return slices.SortedStableFunc(slices.Values(bands), func(a, b band) int {
		return cmp.Compare(l[name][a.dialHz]/trials, l[name][b.dialHz]/trials)
	})
}
