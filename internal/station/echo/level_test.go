package echo

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100/uplink"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/testkit"
)

// hear gives the level the echo of half a second that was sent at sentDB, and came back at overDB.
func hear(l *level, sentDB, overDB float64) {
	l.take(uplink.Reading{
		Seconds: 0.5, SentPower: modem.Amplitude * modem.Amplitude * dsp.FromDB(sentDB), HeardPower: dsp.FromDB(overDB),
	}, 1, api.TooStrongDB)
}

func TestASaturatedAmplifierIsAtTheBeaconsLevelByTheThirdLine(t *testing.T) {
	// Rapp's model, with the output 9 dB over the beacon at most, and driven 3 dB past that.
	amplifier := func(levelDB float64) float64 {
		in := dsp.FromDB(levelDB + 12)
		return dsp.DB(in / math.Sqrt(1+math.Pow(in/dsp.FromDB(9), 2)))
	}
	var l level
	l.configure(levelSettings{hold: true})
	var overDB float64
	for range 3 {
		levelDB := l.nextDB(0, 0.5)
		overDB = amplifier(levelDB)
		hear(&l, levelDB, overDB)
		l.end()
	}
	if math.Abs(overDB) > api.TooStrongDB {
		t.Errorf("the third line is %+.2f dB to the beacon", overDB)
	}
}

func TestTheLevelGlidesAndIsNeverOverTheOperators(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		const blockSeconds = 0.05
		var l level
		set := levelSettings{hold: true}
		l.configure(set)
		for range 20 {
			if rapid.Bool().Draw(t, "set") {
				set.levelDB = rapid.Float64Range(-30, 0).Draw(t, "level")
				l.configure(set)
			}
			riseDB := rapid.Float64Range(0, 4).Draw(t, "rise")
			beforeDB := l.nextDB(riseDB, blockSeconds)
			hear(&l, beforeDB+riseDB, rapid.Float64Range(-20, 20).Draw(t, "echo"))
			afterDB := l.nextDB(riseDB, blockSeconds)
			if max(beforeDB, afterDB) > set.levelDB || math.Abs(afterDB-beforeDB) > fallDBPerS*blockSeconds+1e-9 {
				t.Fatalf("from %.2f to %.2f dB, with %.2f dB set", beforeDB, afterDB, set.levelDB)
			}
		}
	})
}

func TestTheLevelComesBackUpWhenThePathWeakens(t *testing.T) {
	var l level
	l.configure(levelSettings{levelDB: -2, hold: true})
	hear(&l, -2, 6)
	for range 20 {
		levelDB := l.settledDB(0)
		hear(&l, levelDB, levelDB)
	}
	if got := l.status(0); got.LoweredDB != 0 || math.Abs(got.OverBeaconDB+2) > 0.01 {
		t.Errorf("%+v", got)
	}
}
