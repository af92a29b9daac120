package receive

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/dsp"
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
// right way round. Until there is some, a rival converter and receiver work on the
// mirror image. The session's own are not held up, and if the rival takes over it
// has missed nothing.
type mirror struct {
	session *Session
	survey  *survey

	// The rival, and the session's parts that it was made to match.
	converter, ownConverter *downconv.Converter
	modem                   *modem // nil in a satellite's mode, whose frames decode either way round
	ownDecoder              decoder
	wide, narrow            []complex64

	sightings    []sighting // the latest at each of the last few tunings
	nudges       int
	quietSeconds float64 // since the SDR moved, the beacon was first seen or a signal was heard
	aloneSeconds float64 // for which only the session's own converter has had the beacon
}

func newMirror(s *Session) *mirror { return &mirror{session: s, survey: newSurvey(s.tuner.inputHz)} }

// process takes a block that the session has decoded. Once there is proof, it acts
// on it and takes itself out of the session.
func (m *mirror) process(wide []complex64, last bool) error {
	s := m.session
	if err := m.match(); err != nil {
		return err
	}
	seconds := float64(len(wide)) / s.tuner.inputHz
	if s.tuner.locking {
		m.survey.add(wide)
	}
	heard := m.runRival(wide, last)
	busy := len(heard) > 0 || s.current.Locked() && !s.current.Signal.Mirrored
	if m.quietSeconds += seconds; busy || len(m.sightings) == 0 {
		m.quietSeconds = 0
	}
	if m.aloneSeconds += seconds; !s.tuner.converter.State().Locked || m.rivalState().Locked {
		m.aloneSeconds = 0
	}
	switch m.judge(heard) {
	case upright:
		s.mirror = nil
	case mirrored:
		s.mirror = nil
		return m.takeOver(heard)
	case unknown:
		return m.nudge()
	}
	return nil
}

// match keeps the rival tuned like the session.
func (m *mirror) match() error {
	s, t := m.session, m.session.tuner
	if m.ownConverter != t.converter {
		// This fails if, mirrored, nothing is in view; then there is no rival.
		m.converter, _ = t.newConverter(m.rivalState().ErrorHz)
		m.ownConverter, m.quietSeconds = t.converter, 0
		clear(m.survey.spectrum)
	}
	if m.converter != nil {
		m.converter.SetSignal(t.wantedHz - t.tunedHz)
	}
	if m.ownDecoder == s.decoder {
		return nil
	}
	m.ownDecoder, m.modem = s.decoder, nil
	own, ok := s.decoder.(*modem)
	if !ok {
		return nil
	}
	next, err := s.newDecoder()
	if m.modem, ok = next.(*modem); ok {
		m.modem.startSeconds = own.startSeconds
	}
	return err
}

func (m *mirror) rivalState() downconv.State {
	if m.converter == nil {
		return downconv.State{}
	}
	return m.converter.State()
}

// runRival returns what is heard in the mirror image of a block.
func (m *mirror) runRival(wide []complex64, last bool) []apsk.Reception {
	if m.converter == nil || m.modem == nil && !m.session.tuner.locking {
		return nil
	}
	m.wide = dsp.Resize(m.wide, len(wide))
	conjugate(m.wide, wide)
	m.narrow = m.converter.Process(m.narrow[:0], m.wide)
	switch {
	case m.modem == nil:
		return nil
	case last:
		heard := slices.Clone(m.modem.receiver.Process(m.converter.Flush(m.narrow)))
		return append(heard, m.modem.receiver.Flush()...)
	}
	return m.modem.receiver.Process(m.narrow)
}

func (m *mirror) judge(heard []apsk.Reception) orientation {
	s, t := m.session, m.session.tuner
	own, rival := t.converter.State(), m.rivalState()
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
	isUpright := func(r apsk.Reception) bool { return r.Decoded && !r.Mirrored }
	switch signal := s.current.Signal; {
	case found != unknown:
		return found
	case !ownImage && (m.modem != nil && signal.Decoded && !signal.Mirrored || m.aloneSeconds > unrivalledSeconds):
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
	t := m.session.tuner
	if t.radio == nil || !t.locking || m.quietSeconds < patienceSeconds || m.nudges == maxNudges {
		return nil
	}
	seen := m.sightings[len(m.sightings)-1]
	mirrorErrorHz := seen.mirror().errorHz()
	if own := t.converter.State(); own.Locked && math.Abs(seen.errorHz()) < math.Abs(mirrorErrorHz) {
		frameWouldTell := m.modem != nil && t.wellPlacedWith(mirrorErrorHz)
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
	return t.replaceConverter(t.errorHz())
}

// takeOver turns the stream over, and puts the rival in the session's place.
func (m *mirror) takeOver(heard []apsk.Reception) error {
	s, t := m.session, m.session.tuner
	s.emit(event.Notef("The input is mirrored, as when I and Q are swapped; correcting that."))
	t.swapped, t.locked = true, false
	if s.recorder != nil {
		s.checkRecording(s.recorder.turnOver())
	}
	if m.converter != nil {
		t.converter = m.converter
	}
	if m.modem != nil {
		s.useDecoder(m.modem)
		m.modem.deliver(heard)
	}
	if !m.rivalState().Locked && len(m.sightings) > 0 {
		return t.restart(m.sightings[len(m.sightings)-1].mirror().errorHz())
	}
	return nil
}
