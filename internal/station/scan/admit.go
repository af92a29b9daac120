package scan

import (
	"cmp"
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/channeliser"
)

const (
	// A sighting within sameHz of a listener is its signal, which it seeks within searchHz.
	sameHz, searchHz = 130, 200
	// A listener begins leadSeconds before the look that first shows its signal. No look misses one
	// that stands clearDB over its flanks, so that needs only clearLeadSeconds.
	leadSeconds, clearLeadSeconds, clearDB = 0.75, 0.35, 6
	// A listener ends lingerSeconds after the last sign of its signal. If it has heard no frame, it
	// waits only for one that the last sighting may have been of.
	lingerSeconds, unheardLingerSeconds = 0.9, 0.55
	// A fluctuating signal gets a listener once it has lasted for provenSeconds, with no gap over
	// gapSeconds. Speech seldom does, and a search of it would cost more than all the decoding.
	provenSeconds, gapSeconds = 0.6, 0.4
	// A signal that gives no frame in trialSeconds, which hold two of the longest, is of some other
	// kind. Ours may follow it without a gap, so up to maxVigils listeners stay on such signals. The others are
	// left alone for restSeconds at a time, or until the level changes by changedDB.
	trialSeconds, restSeconds, maxVigils, changedDB = 4.5, 20, 8, 2
	// displaceDB is how much stronger than the weakest a signal must be to take its place.
	displaceDB = 3
	// A signal that finds no room is passed over for refusedSeconds: to sight it in every look
	// would cost nearly half as much as to decode it.
	refusedSeconds = 1.5
	// The shortest frame may reach beyondLookSeconds past a look that lies within it.
	beyondLookSeconds = 0.25
)

// rest is a signal that is being left alone.
type rest struct {
	centreHz, untilSeconds, sightedSeconds, patience, levelDB float64
}

// unconfirmedSignal is a signal that has been sighted with a fluctuating power.
type unconfirmedSignal struct {
	centreHz, firstSeconds, sightedSeconds float64
}

// admit opens listeners for the signals that have none.
func (s *Scanner) admit() {
	now := s.bank.Seconds()
	s.rests = slices.DeleteFunc(s.rests, func(r rest) bool {
		return now > r.untilSeconds || now-r.sightedSeconds > r.patience*s.survey.LookSeconds()
	})
	gone := func(d unconfirmedSignal) bool { return now-d.sightedSeconds > gapSeconds }
	s.unconfirmed = slices.DeleteFunc(s.unconfirmed, gone)
	s.refusals = slices.DeleteFunc(s.refusals, func(untilSeconds float64) bool { return untilSeconds <= now })
	beaconHz := s.admitBeacon()
	known := func(hz float64) bool {
		return s.ledger.decoding(hz, now) || s.ledger.isShed(hz, now) ||
			math.Abs(hz-beaconHz) < beacon.BandwidthHz
	}
	for _, taken := range s.tuning.Taken {
		s.ledger.leave(taken, now)
	}
	sightings := s.survey.Sightings(s.shapes, s.span(), known)
	if slow, fresh := s.survey.Slow(); fresh {
		// Speech has many a narrow hump, but none that is steady for so long.
		narrow := slow.Sightings(s.narrowShapes, s.span(), known)
		sightings = append(sightings, slices.DeleteFunc(narrow, func(seen channeliser.Sighting) bool {
			return seen.Fluctuating || seen.WidthHz > 2*modem.NarrowHz
		})...)
	}
	for _, sighting := range sightings {
		if slices.ContainsFunc(s.tuning.Taken, func(taken Span) bool { return taken.Holds(sighting.CentreHz) }) {
			continue
		}
		if !s.resting(sighting) && !s.doubts(sighting) {
			s.serve(sighting, s.firstSighted(sighting))
		}
	}
	s.settleDoubts(now - beyondLookSeconds)
}

// doubt is a steady sighting in the place of a known voice.
type doubt struct {
	channeliser.Sighting
	seconds float64
}

// doubts reports whether a sighting is most likely a moment of a known voice. One that is steady is put off until
// it can be seen whether it has lasted as a frame would.
func (s *Scanner) doubts(sighting channeliser.Sighting) bool {
	if sighting.WidthHz <= 2*modem.NarrowHz || !s.emissions.Speaks(sighting.CentreHz) ||
		s.listenerNear(sighting.CentreHz, sameHz, func(l *listener) bool { return l.form == 0 }) != nil {
		return false
	}
	if sighting.Fluctuating {
		s.firstSighted(sighting) // If it turns out to be data, its listener must begin here.
	} else {
		s.doubted = append(s.doubted, doubt{sighting, s.bank.Seconds()})
	}
	return true
}

// settleDoubts serves those up to a time that have lasted, and forgets the others.
func (s *Scanner) settleDoubts(untilSeconds float64) {
	for len(s.doubted) > 0 && s.doubted[0].seconds <= untilSeconds {
		d := s.doubted[0]
		s.doubted = slices.Delete(s.doubted, 0, 1)
		if !s.ledger.decoding(d.CentreHz, s.bank.Seconds()) &&
			s.survey.Lasted(d.Sighting, d.seconds-s.survey.LookSeconds()-beyondLookSeconds) {
			s.serve(d.Sighting, min(d.seconds, s.firstSighted(d.Sighting)))
		}
	}
}

// resting reports whether a sighting is of a signal that is being left alone, and not of one that has followed it.
func (s *Scanner) resting(sighting channeliser.Sighting) bool {
	near := func(r rest) bool { return math.Abs(r.centreHz-sighting.CentreHz) < sameHz }
	i := slices.IndexFunc(s.rests, near)
	if i < 0 {
		return false
	}
	if !sighting.Fluctuating && math.Abs(sighting.LevelDB-s.rests[i].levelDB) > changedDB {
		s.rests = slices.DeleteFunc(s.rests, near)
		return false
	}
	s.rests[i].sightedSeconds = s.bank.Seconds()
	return true
}

// firstSighted returns since when a signal has been sighted, and remembers one that fluctuates.
func (s *Scanner) firstSighted(sighting channeliser.Sighting) float64 {
	now := s.bank.Seconds()
	samePlace := func(d unconfirmedSignal) bool { return math.Abs(d.centreHz-sighting.CentreHz) < sameHz }
	if i := slices.IndexFunc(s.unconfirmed, samePlace); i >= 0 {
		s.unconfirmed[i].sightedSeconds = now
		return s.unconfirmed[i].firstSeconds
	}
	if sighting.Fluctuating {
		s.unconfirmed = append(s.unconfirmed, unconfirmedSignal{sighting.CentreHz, now, now})
	}
	return now
}

// serve sees to it that each family that a sighting may be of has a listener there, from when it was first sighted.
func (s *Scanner) serve(sighting channeliser.Sighting, first float64) {
	now := s.bank.Seconds()
	for _, f := range s.families {
		if !f.fits(sighting.WidthHz) {
			continue
		}
		i := slices.IndexFunc(s.listeners, func(l *listener) bool {
			return l.family == f.Mode && !l.ending && math.Abs(l.channel.CentreHz-sighting.CentreHz) < sameHz
		})
		if i >= 0 {
			s.listeners[i].sightedSeconds, s.listeners[i].LevelDB = now, sighting.LevelDB
			continue
		}
		if sighting.Fluctuating && now-first < provenSeconds {
			continue
		}
		if !s.makeRoom(sighting) {
			s.refuse(sighting)
			return
		}
		from := first - s.survey.LookSeconds() - leadSeconds
		if patience(f.Mode) > 1 {
			from = now - keptSeconds
		} else if sighting.ContrastDB > clearDB && !sighting.Fluctuating {
			from += leadSeconds - clearLeadSeconds
		}
		// If frames came from here just now, this signal may have followed them at once.
		if until := s.ledger.decodedUntil(sighting.CentreHz); until > min(now-followSeconds, from) {
			from = until - 0.1
		}
		s.open(f.Mode, sighting, from)
	}
}

// refuse counts a signal as left out, and has the survey pass over it for a while.
func (s *Scanner) refuse(sighting channeliser.Sighting) {
	span := Span{LowHz: sighting.CentreHz - sighting.WidthHz/2, HighHz: sighting.CentreHz + sighting.WidthHz/2}
	if slices.ContainsFunc(s.listeners, func(l *listener) bool {
		return l.form == 0 && !l.ending && span.Holds(l.CentreHz)
	}) {
		return // It has a listener of another family, which lives on these sightings.
	}
	until := s.bank.Seconds() + refusedSeconds
	s.ledger.shed(span, until)
	s.refusals = append(s.refusals, until)
}

func (s *Scanner) open(family *modem.Mode, sighting channeliser.Sighting, fromSeconds float64) {
	receiver, err := family.NewReceiver(modem.Config{SampleRateHz: s.bank.ChannelRateHz(), SearchHz: searchHz})
	if err != nil {
		return // A channel is wide enough for every mode that is scanned for, as a test shows.
	}
	s.add(family, sighting, s.bank.Open(sighting.CentreHz, fromSeconds), receiver)
}

func (s *Scanner) add(
	family *modem.Mode, sighting channeliser.Sighting, channel *channeliser.Channel, receiver modem.Receiver,
) *listener {
	now := s.bank.Seconds()
	l := &listener{
		id: FirstChannel + int(s.config.IDs.Add(1)) - 1, family: family, channel: channel,
		receiver: receiver, Sighting: sighting, openedSeconds: now, sightedSeconds: now,
	}
	s.listeners = append(s.listeners, l)
	return l
}

// admitBeacon keeps a listener on the middle beacon, whose place the lock knows better than the
// survey could. It returns that place, or NaN.
func (s *Scanner) admitBeacon() float64 {
	hz := qo100.BeaconHz - s.tuning.ZeroHz
	if !s.tuning.OnQO100 || slices.ContainsFunc(s.tuning.Taken, func(taken Span) bool { return taken.Holds(hz) }) {
		return math.NaN()
	}
	i := slices.IndexFunc(s.listeners, func(l *listener) bool {
		return l.family == beacon && math.Abs(l.channel.CentreHz-hz) < sameHz
	})
	if i >= 0 {
		s.listeners[i].sightedSeconds, s.listeners[i].openedSeconds = s.bank.Seconds(), s.bank.Seconds()
	} else {
		// No station may be stronger, so it is the last to be shed.
		s.open(beacon, channeliser.Sighting{CentreHz: hz, WidthHz: beacon.BandwidthHz, LevelDB: math.Inf(1)}, 0)
	}
	return hz
}

// dismiss removes the listeners that have had their last run, and chooses the next to.
func (s *Scanner) dismiss() {
	now, vigils := s.bank.Seconds(), 0
	s.listeners = slices.DeleteFunc(s.listeners, func(l *listener) bool { return l.ended })
	for _, l := range s.listeners {
		decodes := l.good > 0 && s.ledger.decoding(l.CentreHz, now)
		switch quiet := l.quietSeconds(now) / patience(l.family); {
		case l.form != 0:
			s.dismissLed(l)
		case l.ending:
		case l.overEnded:
			l.ending = true // To search the silence would cost as much as several frames.
		case s.ledger.decodedUntil(l.CentreHz) > max(l.heardSeconds, l.channel.StartSeconds+0.2):
			l.ending = true // Another has the signal.
		case !decodes && quiet > lingerSeconds, l.mode == nil && quiet > unheardLingerSeconds:
			l.ending = true
		case l.family != beacon &&
			slices.ContainsFunc(s.tuning.Taken, func(t Span) bool { return t.Holds(l.CentreHz) }):
			l.ending = true
		case now-max(l.openedSeconds, l.heardSeconds) <= trialSeconds*patience(l.family):
		case s.heardNear(l.CentreHz):
			l.ending = true
		case vigils < maxVigils:
			vigils++
		default:
			l.ending = true
			s.rests = append(s.rests, rest{l.CentreHz, now + restSeconds, now, patience(l.family), l.LevelDB})
		}
	}
}

// heardNear reports whether some listener is hearing frames at a frequency, if only bad ones.
func (s *Scanner) heardNear(hz float64) bool {
	return slices.ContainsFunc(s.listeners, func(l *listener) bool {
		return l.form == 0 && l.mode != nil && math.Abs(l.CentreHz-hz) < sameHz &&
			s.bank.Seconds()-l.heardSeconds < trialSeconds*patience(l.family)
	})
}

// openListeners returns those that are not ending.
func (s *Scanner) openListeners() []*listener {
	return slices.DeleteFunc(slices.Clone(s.listeners), func(l *listener) bool { return l.ending })
}

func byLevel(a, b *listener) int { return cmp.Compare(a.LevelDB, b.LevelDB) }

// makeRoom reports whether a signal may have a listener, in place of the weakest if need be.
func (s *Scanner) makeRoom(sighting channeliser.Sighting) bool {
	if len(s.listeners) < s.limit {
		return true
	}
	open := s.openListeners()
	if len(open) < s.limit {
		return true
	}
	weakest := slices.MinFunc(open, byLevel)
	weakest.ending = sighting.LevelDB > weakest.LevelDB+displaceDB
	return weakest.ending
}

// SetLimit changes the most channels at one time, from 1 to MaxChannels. The weakest make room.
func (s *Scanner) SetLimit(channels int) {
	s.setLimit = min(max(channels, 1), MaxChannels)
	s.applyLimits()
}

func (s *Scanner) applyLimits() {
	s.limit = min(s.setLimit, s.budget.limit)
	open := s.openListeners()
	slices.SortStableFunc(open, byLevel)
	for _, l := range open[:max(len(open)-s.limit, 0)] {
		l.ending = true
	}
}
