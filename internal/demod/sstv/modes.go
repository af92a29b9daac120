package sstv

// The tones, in Hz.
const (
	syncHz, blackHz, greyHz, whiteHz = 1200, 1500, 1900, 2300
	levelsPerHz                      = 255.0 / (whiteHz - blackHz)
)

const ms = 1e-3

// mode is a way of scanning. A line is all that goes with one sync, and its times count from the end of that.
type mode struct {
	name         string
	vis          uint8
	width, lines int
	// rowsPerLine is 2 where one sync serves two rows.
	rowsPerLine                int
	periodSeconds, syncSeconds float64
	// leadSeconds and porchSeconds of black lie before and after the sync.
	leadSeconds, porchSeconds float64
	// startSeconds is when a line begins.
	startSeconds float64
	// rgb is set if the planes are red, green and blue. Otherwise they are Y, V and U.
	rgb bool
	// rowsPerColour rows share a row of V and U.
	rowsPerColour int
	// markerSeconds, unless 0, is the middle of a tone that is black on lines with V, and white on those with U.
	markerSeconds float64
	scans         []scan
}

// scan is a sweep across one row of a plane.
type scan struct {
	plane, row            int
	startSeconds, seconds float64
}

// modes has the timings of MMSSTV.
var modes = []*mode{
	martin("Martin 1", 44, 146.432*ms), martin("Martin 2", 40, 73.216*ms),
	scottie("Scottie 1", 60, 138.24*ms), scottie("Scottie 2", 56, 88.064*ms), scottie("Scottie DX", 76, 345.6*ms),
	{
		name: "Robot 36", vis: 8, width: 320, lines: 240, rowsPerLine: 1, rowsPerColour: 2,
		periodSeconds: 150 * ms, syncSeconds: 9 * ms, porchSeconds: 3 * ms, startSeconds: -9 * ms,
		markerSeconds: 93.25 * ms, scans: []scan{{0, 0, 3 * ms, 88 * ms}, {1, 0, 97 * ms, 44 * ms}},
	},
	{
		name: "Robot 72", vis: 12, width: 320, lines: 240, rowsPerLine: 1, rowsPerColour: 1,
		periodSeconds: 300 * ms, syncSeconds: 9 * ms, porchSeconds: 3 * ms, startSeconds: -9 * ms,
		scans: []scan{{0, 0, 3 * ms, 138 * ms}, {1, 0, 147 * ms, 69 * ms}, {2, 0, 222 * ms, 69 * ms}},
	},
	pd("PD 50", 93, 320, 256, 91.52*ms), pd("PD 90", 99, 320, 256, 170.24*ms), pd("PD 120", 95, 640, 496, 121.6*ms),
	pd("PD 160", 98, 512, 400, 195.584*ms), pd("PD 180", 96, 640, 496, 183.04*ms),
	pd("PD 240", 97, 640, 496, 244.48*ms), pd("PD 290", 94, 800, 616, 228.8*ms),
}

func martin(name string, vis uint8, t float64) *mode {
	const sync, gap = 4.862 * ms, 0.572 * ms
	return &mode{
		name: name, vis: vis, width: 320, lines: 256, rowsPerLine: 1, rowsPerColour: 1, rgb: true,
		periodSeconds: sync + 4*gap + 3*t, syncSeconds: sync, leadSeconds: gap, porchSeconds: gap, startSeconds: -sync,
		scans: []scan{{1, 0, gap, t}, {2, 0, 2*gap + t, t}, {0, 0, 3*gap + 2*t, t}},
	}
}

func scottie(name string, vis uint8, t float64) *mode {
	const sync, gap = 9 * ms, 1.5 * ms
	return &mode{
		name: name, vis: vis, width: 320, lines: 256, rowsPerLine: 1, rowsPerColour: 1, rgb: true,
		periodSeconds: sync + 3*(gap+t), syncSeconds: sync, porchSeconds: gap, startSeconds: -sync - 2*(gap+t),
		scans: []scan{{1, 0, -sync - gap - 2*t, t}, {2, 0, -sync - t, t}, {0, 0, gap, t}},
	}
}

func pd(name string, vis uint8, width, height int, t float64) *mode {
	const sync, gap = 20 * ms, 2.08 * ms
	return &mode{
		name: name, vis: vis, width: width, lines: height / 2, rowsPerLine: 2, rowsPerColour: 2,
		periodSeconds: sync + gap + 4*t, syncSeconds: sync, porchSeconds: gap, startSeconds: -sync,
		scans: []scan{{0, 0, gap, t}, {1, 0, gap + t, t}, {2, 0, gap + 2*t, t}, {0, 1, gap + 3*t, t}},
	}
}

func (m *mode) height() int { return m.lines * m.rowsPerLine }

// endSeconds is when a line ends.
func (m *mode) endSeconds() float64 { return m.startSeconds + m.periodSeconds }
