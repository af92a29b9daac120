package cli

import (
	"cmp"
	"fmt"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim"
	"github.com/qomodem/qomodem/internal/station/report"
)

// The frames of a measurement of the crest are all in memory.
const crestFrames, leastCrestFrames, mostCrestFrames = 200, 2, 2000

type crestRecord struct {
	Event         string  `json:"event"`
	MeanDB        float64 `json:"mean_db"`
	PeakDB        float64 `json:"peak_db"`
	InsidePercent float64 `json:"inside_percent"`
	NextChannelDB float64 `json:"next_channel_db"`
}

func (a *app) simCrest(flags *simFlags) error {
	mode, err := modem.ByName(cmp.Or(flags.mode, modem.Default().Name))
	if err != nil {
		return usageError{err}
	}
	frames := cmp.Or(flags.options.MaxFrames, crestFrames)
	if frames < leastCrestFrames || frames > mostCrestFrames {
		return usagef("--crest takes %d to %d frames, not %d", leastCrestFrames, mostCrestFrames, frames)
	}
	c, err := sim.MeasureCrest(flags.chain.chainFor(mode), frames)
	if err != nil {
		return usageError{err}
	}
	r := crestRecord{
		"crest", report.Round(dsp.DB(c.MeanPower/sim.SignalPower), 2), report.Round(c.PeakDB, 2),
		report.Round(100*c.InsideShare, 3), report.Round(c.NextChannelDB, 1),
	}
	if flags.asJSON {
		return report.WriteJSON(a.stdout, r)
	}
	_, err = fmt.Fprintf(a.stdout,
		"%s: mean %+.2f dB, peak %.2f dB over that, %.3f %% inside 2700 Hz, next channel %.1f dB\n",
		mode.Name, r.MeanDB, r.PeakDB, r.InsidePercent, r.NextChannelDB)
	return err
}
