package link

// MaxLevel is the top of a spectrum's scale, to which the transponder's beacon is set.
const MaxLevel = 63

// Spot is a report from the DX cluster or the CW skimmer. Its text is safe to show, and any of it may be empty.
type Spot struct {
	// CW marks the skimmer's.
	CW            bool
	Spotter, Call string
	// FreqHz is 0 if the spot gives none.
	FreqHz  float64
	Comment string
	// Time is as sent, such as "0049Z".
	Time string
	// Locator is only in DX spots.
	Locator string
	// SNRdB and WPM are only in CW spots.
	SNRdB, WPM int
}

// Spectrum is the beacon's view of one of the two transponders.
type Spectrum struct {
	// Wideband marks the television transponder's.
	Wideband bool
	// Level i is at FirstHz + i·StepHz on the downlink.
	FirstHz, StepHz float64
	// Levels run from 0 to MaxLevel, by a law that is not published.
	Levels []uint8
}

// Bulletin is a news text from the beacon. Its text is safe to show.
type Bulletin struct {
	Category, Page, Title string
	// Text is plain, in lines that end at "\n" and are not wrapped.
	Text string
}
