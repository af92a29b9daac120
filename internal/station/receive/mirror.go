package receive

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// nudgeHz is how far an SDR is moved to see which way the beacon goes, and
	// driftHz how far the LNB may take it meanwhile.
	nudgeHz, driftHz = 3000, 700
	maxNudges        = 3
	// patienceSeconds of quiet come before a nudge, which breaks reception.
	patienceSeconds = 4
	// Power at the dial above occupiedDB, against the beacon, puts it off for longer.
	occupiedDB, occupiedSeconds = -15, 20
	// unrivalledSeconds is more than twice what the search for a weak beacon takes.
	unrivalledSeconds = 10
	// maxUnproven frames are some minutes of BPSK.
	maxUnproven = 256
)

// sighting is the beacon's place in the stream at one tuning of the SDR.
type sighting struct{ tunedHz, beaconHz float64 }

// errorHz returns the LNB's error, if the stream is upright.
func (s sighting) errorHz() float64 { return s.tunedHz + s.beaconHz - qo100.BeaconHz }

func (s sighting) mirror() sighting { return sighting{s.tunedHz, -s.beaconHz} }

// mirror finds out whether a tuned stream has I and Q swapped.
//
// The beacon is its own mirror image, and an LNB's error can put it anywhere, so
// its place proves nothing. Proof is the side that the multimedia beacon is on,
// the way that the beacon moves when the SDR does, or a frame that decodes the
// right way round. Until there is some, a rival band and channel work on the
// mirror image. The input's own are not held up, and if the rival takes over it
// has missed nothing.
type mirror struct {
	input  *Input
	survey *survey

	// The rival, and the input's parts that it was made to match.
	band, ownBand     *downconv.Band
	rival, ownChannel *channel // no rival in a mode whose frames decode either way round
	wide              []complex64
	// unproven is what only the rival has heard, in frames that decode either way round.
	unproven []modem.Reception

	sightings    []sighting // the latest at each of the last few tunings
	nudges       int
	quietSeconds float64 // since the SDR moved, the beacon was first seen or a signal was heard
	aloneSeconds float64 // for which only the input's own band has had the beacon
}

func newMirror(in *Input) *mirror { return &mirror{input: in, survey: newSurvey(in.tuner.inputHz)} }

// process takes a block that the input has decoded. Once there is proof, it acts
// on it and takes itself out of the input.
func (m *mirror) process(wide []complex64, last bool) error {
	in := m.input
	if err := m.match(); err != nil {
		return err
	}
	seconds := float64(len(wide)) / in.tuner.inputHz
	if in.tuner.locking {
		m.survey.add(wide)
	}
	heard := m.runRival(wide, last)
	busy := len(heard) > 0 || in.channels[0].Locked() && !in.channels[0].Signal.Mirrored
	m.quietSeconds += seconds
	if busy || len(m.sightings) == 0 {
		m.quietSeconds = 0
	}
	m.aloneSeconds += seconds
	if !in.tuner.band.State().Locked || m.rivalState().Locked {
		m.aloneSeconds = 0
	}
	switch m.judge(heard) {
	case upright:
		in.mirror = nil
	case mirrored:
		in.mirror = nil
		return m.takeOver(append(m.unproven, heard...))
	case unknown:
		if in.channels[0].Signal.State != modem.Decoding && len(m.unproven) < maxUnproven {
			m.unproven = append(m.unproven, slices.DeleteFunc(heard, func(r modem.Reception) bool {
				return !r.Decoded || r.Mode.TellsSideband
			})...)
		}
		return m.nudge()
	}
	return nil
}

// match keeps the rival tuned like the main channel.
func (m *mirror) match() (err error) {
	in, t := m.input, m.input.tuner
	if m.ownBand != t.band {
		// This fails if, mirrored, the beacon is out of view; then there is no rival.
		m.band, _ = t.newBand(m.rivalState().ErrorHz)
		m.ownBand, m.quietSeconds = t.band, 0
		clear(m.survey.spectrum)
	}
	if own := in.channels[0]; m.ownChannel != own {
		m.ownChannel, m.rival, m.unproven = own, nil, nil
		if own.mode.TellsSideband {
			m.rival, err = in.newChannel(in.config.Settings)
		}
	}
	if m.rival != nil {
		m.rival.DialHz, m.rival.startSeconds = m.ownChannel.DialHz, m.ownChannel.startSeconds
		m.rival.shift = m.ownChannel.shift
	}
	return err
}

func (m *mirror) rivalState() downconv.State {
	if m.band == nil {
		return downconv.State{}
	}
	return m.band.State()
}

// runRival returns what is heard in the mirror image of a block.
func (m *mirror) runRival(wide []complex64, last bool) []modem.Reception {
	t := m.input.tuner
	if m.band == nil || m.rival == nil && !t.locking {
		return nil
	}
	m.wide = dsp.Resize(m.wide, len(wide))
	conjugate(m.wide, wide)
	convert := func(piece []complex64, errorHz float64) {
		if m.rival != nil {
			m.band.Compare(m.rival.convert(piece, t.tunedHz, errorHz), m.rival.rateHz)
		}
	}
	m.band.Process(m.wide, convert)
	switch {
	case m.rival == nil:
		return nil
	case last:
		m.band.Flush(convert)
		heard := m.rival.finish()
		m.rival.receiver = spent{m.rival.receiver}
		return heard
	}
	return m.rival.decode(nil)
}

// spent is a receiver that has been flushed, and so takes no more.
type spent struct{ modem.Receiver }

func (spent) Process([]complex64) []modem.Reception { return nil }
func (spent) Flush() []modem.Reception              { return nil }

func (m *mirror) judge(heard []modem.Reception) orientation {
	in, t := m.input, m.input.tuner
	own, rival := t.band.State(), m.rivalState()
	nominalHz := qo100.BeaconHz - t.tunedHz
	ownHz, rivalHz := nominalHz+own.ErrorHz, -(nominalHz + rival.ErrorHz)
	// An SDR's image of the band is mirrored, and may be strong enough to decode.
	ownImage, rivalImage := own.Locked && m.survey.isImage(ownHz), rival.Locked && m.survey.isImage(rivalHz)
	found := unknown
	if own.Locked && !ownImage {
		found = m.sight(sighting{t.tunedHz, ownHz})
	} else if rival.Locked && !rivalImage {
		found = m.sight(sighting{t.tunedHz, rivalHz})
	}
	// Among modes that tell the sideband may be one that does not, as plain BPSK.
	isUpright := func(r modem.Reception) bool { return r.Decoded && !r.Mirrored && r.Mode.TellsSideband }
	signal := in.channels[0].Signal
	ownUpright := m.rival != nil && signal.State == modem.Decoding && !signal.Mirrored && signal.Mode.TellsSideband
	switch {
	case found != unknown:
		return found
	case !ownImage && (ownUpright || m.aloneSeconds > unrivalledSeconds):
		return upright
	case !rivalImage && slices.ContainsFunc(heard, isUpright):
		return mirrored
	}
	return unknown
}

// sight notes where the beacon is, and returns what that proves.
func (m *mirror) sight(now sighting) orientation {
	const kept = 4
	m.sightings = slices.DeleteFunc(m.sightings, func(s sighting) bool { return s.tunedHz == now.tunedHz })
	m.sightings = append(m.sightings[max(0, len(m.sightings)-kept):], now)
	for _, then := range m.sightings {
		switch {
		case math.Abs(now.tunedHz-then.tunedHz) < nudgeHz-driftHz:
		case math.Abs(now.errorHz()-then.errorHz()) < driftHz:
			return upright
		case math.Abs(now.mirror().errorHz()-then.mirror().errorHz()) < driftHz:
			return mirrored
		}
	}
	return m.survey.orientation(now.beaconHz)
}

// nudge moves an idle SDR a little from where the beacon was last seen. It spares
// one that looks upright, if a frame could still show otherwise.
func (m *mirror) nudge() error {
	t := m.input.tuner
	if t.radio == nil || !t.locking || m.quietSeconds < patienceSeconds || m.nudges == maxNudges {
		return nil
	}
	seen := m.sightings[len(m.sightings)-1]
	mirrorErrorHz := seen.mirror().errorHz()
	if own := t.band.State(); own.Locked && math.Abs(seen.errorHz()) < math.Abs(mirrorErrorHz) {
		frameWouldTell := m.rival != nil && t.wellPlacedWith(mirrorErrorHz)
		occupied := own.SignalOverBeaconDB > occupiedDB && m.quietSeconds < occupiedSeconds
		if !m.rivalState().Locked || frameWouldTell || occupied {
			return nil
		}
	}
	m.nudges++
	t.locked = false // The beacon is not lost.
	if err := t.tune(seen.tunedHz - math.Copysign(nudgeHz, seen.beaconHz)); err != nil {
		return err
	}
	return t.replaceBand(t.errorHz())
}

// takeOver turns the stream over, and puts the rival in the input's place.
func (m *mirror) takeOver(heard []modem.Reception) error {
	in, t := m.input, m.input.tuner
	in.emit(event.Notef("The input is mirrored, as when I and Q are swapped; correcting that."))
	t.swapped, t.locked = true, false
	if in.recorder != nil {
		in.recorder.turnOver()
	}
	if m.band != nil {
		t.band = m.band
	}
	if m.rival != nil {
		m.rival.Frames, in.channels[0] = in.channels[0].Frames, m.rival
		in.deliver(m.rival, heard)
	}
	if !m.rivalState().Locked && len(m.sightings) > 0 {
		return t.restart(m.sightings[len(m.sightings)-1].mirror().errorHz())
	}
	return nil
}
