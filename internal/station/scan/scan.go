// Package scan finds the signals of every link protocol in a wide stream, and decodes them all at once.
//
// A channeliser's survey sights the signals. Each gets a listener for every family of modes
// that its width allows, which begins in the past and so misses nothing. The first to hear a
// frame ends the others. Listeners run in parallel, but only between two looks of the survey,
// and their results are taken in order: so they are the same on any number of cores.
//
// FT8, FT4, SSTV and KG-STV have no such shape. An emission.Watch gives leads to them, and names the rest.
package scan

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/memory"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/channeliser"
	"github.com/qomodem/qomodem/internal/qo100/emission"
	"github.com/qomodem/qomodem/internal/station/event"
)

const (
	// MaxChannels is the most listeners at one time. A new signal may have two for a moment.
	MaxChannels = 400
	// FirstChannel is the ID of the first. Those below are for the channels that a user tunes.
	FirstChannel = 1000
	// keptSeconds reach back to the start of a narrow frame that a look has shown. Within followSeconds,
	// a signal may have followed another at once.
	keptSeconds, followSeconds = 4.5, 3
	// InUseSeconds is how long a channel counts as in use after anything was last seen on it.
	InUseSeconds = 10
)

// Span is a stretch of frequencies.
type Span = channeliser.Span

// Config describes a Scanner's input.
type Config struct {
	RateHz float64
	Real   bool
	// StartSeconds is the time of its first sample.
	StartSeconds float64
	// Workers is the number of cores to use.
	Workers int
	// IDs numbers the channels, from FirstChannel. It may be shared with earlier scanners.
	IDs *atomic.Int64
	// Announces gives a Naming for each signal that joins Status.Others, and a Listing at the end.
	Announces bool
	// Spare is memory.Spare, or nil to take no heed of memory.
	Spare func(wantedBytes int64) memory.Room
}

// Tuning says where a stream lies. The stream's frequencies hold still, for the drift of
// the LNB has been taken out of it.
type Tuning struct {
	// RemovedHz is how much: the input's frequencies are so much higher.
	RemovedHz float64
	// ZeroHz is the frequency on the air of the stream's 0 Hz, or 0 if that is unknown.
	ZeroHz float64
	// OnQO100 is set once the middle beacon has shown that.
	OnQO100 bool
	// Taken are the spans of the stream in which signals are decoded elsewhere, by the channels that are Tuned.
	// FT8, FT4, SSTV and KG-STV are left only to a channel of their own mode.
	Taken []Span
	Tuned []Tuned
}

// Tuned is a channel outside the scanner.
type Tuned struct {
	CentreHz float64
	// It receives Mode, and has frames of Hears, unless that is nil.
	Mode, Hears *modem.Mode
}

// Scanner is not safe for concurrent use.
type Scanner struct {
	config               Config
	tuning               Tuning
	bank                 *channeliser.Bank
	survey               *channeliser.Survey
	emissions            *emission.Watch
	usualDial            *emission.Dial // nil while FT8's is out of view
	falseLeads           []falseLead
	messages             []modem.Reception // the latest of FT8 and FT4
	families             []family
	shapes, narrowShapes []channeliser.Shape
	ledger               ledger
	listeners            []*listener   // in the order of their opening
	buffers              [][]complex64 // one for each worker
	rests                []rest
	unconfirmed          []unconfirmedSignal
	doubted              []doubt
	limit, setLimit      int // the first is the lesser of the second and the budget's
	budget               budget
	firstID              int
	refusals             []float64 // for each signal that the limit left no room for, until when that holds
	status               *Status
	frames               []event.Event // waiting to be returned
}

// New returns a scanner that has heard nothing.
func New(config Config) (*Scanner, error) {
	if err := config.affordBank(channeliser.BankBytes(config.RateHz, config.Real, keptSeconds)); err != nil {
		return nil, err
	}
	bank, err := channeliser.NewBank(config.RateHz, config.Real, keptSeconds)
	if err != nil {
		return nil, err
	}
	if config.IDs == nil {
		config.IDs = new(atomic.Int64)
	}
	s := &Scanner{
		config: config, bank: bank, survey: channeliser.NewSurvey(bank), ledger: newLedger(bank.Span()),
		emissions: emission.NewWatch(bank), limit: MaxChannels, setLimit: MaxChannels,
		budget: budget{limit: MaxChannels}, buffers: make([][]complex64, max(config.Workers, 1)),
	}
	s.firstID = FirstChannel + int(config.IDs.Load())
	s.families, s.shapes, s.narrowShapes = families()
	s.publish()
	return s, nil
}

// Process takes the next samples, and returns the frames that they complete. The result does not
// depend on how they are cut into blocks, while the tuning is the same and memory is not short.
func (s *Scanner) Process(samples []complex64, tuning Tuning) []event.Event {
	for s.tuning = tuning; len(samples) > 0; {
		var ended bool
		samples, ended = s.bank.Feed(samples)
		if ended && s.survey.Add() {
			s.fitMemory()
			s.admit()
			s.watch()
			s.listen()
			s.dismiss()
			s.publish()
		}
	}
	frames := s.frames
	s.frames = nil
	return frames
}

// Flush ends the input, and returns the frames that were still waiting.
func (s *Scanner) Flush() []event.Event {
	frames := s.Process(make([]complex64, int(s.survey.LookSeconds()/2*s.config.RateHz)), s.tuning)
	s.settleDoubts(s.bank.Seconds())
	for _, l := range s.listeners {
		l.ending, l.cutOff = true, true
	}
	s.listen()
	s.listeners = nil
	s.publish()
	if s.config.Announces {
		s.frames = append(s.frames, Listing{Others: s.status.Others})
	}
	return append(frames, s.Process(nil, s.tuning)...)
}

// listen brings every listener up to date.
func (s *Scanner) listen() {
	var next atomic.Int64
	var workers sync.WaitGroup
	work := func(worker int) {
		for i := next.Add(1) - 1; i < int64(len(s.listeners)); i = next.Add(1) - 1 {
			s.listeners[i].run(&s.buffers[worker])
		}
	}
	for worker := 1; worker < min(s.config.Workers, len(s.listeners)); worker++ {
		workers.Go(func() { work(worker) })
	}
	work(0)
	workers.Wait()
	for _, l := range s.listeners {
		for _, r := range l.heard {
			s.take(l, r)
		}
		l.heard = nil
	}
}

// take reports a frame, unless another listener has.
func (s *Scanner) take(l *listener, r modem.Reception) {
	r.StartSeconds, r.FreqHz = r.StartSeconds+l.channel.StartSeconds, r.FreqHz+l.channel.CentreHz
	switch {
	case l.form == emission.FT8 && !s.isNewMessage(r):
		l.heardSeconds = s.bank.Seconds()
		return
	case !r.Mode.CanSend():
	case s.ledger.accountsFor(r) || l.form == 0 && s.ledger.wasTaken(r) || s.isImage(r):
		return
	default:
		s.ledger.enter(r)
	}
	l.note(r, s.bank.Seconds())
	frame := event.Frame{Channel: l.id, Reception: r, DownlinkHz: s.downlinkHz(r.FreqHz)}
	frame.StartSeconds, frame.FreqHz = r.StartSeconds+s.config.StartSeconds, r.FreqHz+s.tuning.RemovedHz
	frame.Identify(&l.caller)
	s.frames = append(s.frames, frame)
}

// isImage reports whether a frame is only the receiver's image of a stronger signal. A frame decodes only if
// about half the power in its place is its own, so a real one can bear little more of an image than imageShare.
func (s *Scanner) isImage(r modem.Reception) bool {
	const imageShare = 0.35
	halfHz := 0.4 * r.Mode.SymbolRateHz
	share := s.bank.ImageShare(Span{LowHz: r.FreqHz - halfHz, HighHz: r.FreqHz + halfHz}, -s.tuning.RemovedHz,
		r.StartSeconds, r.StartSeconds+r.Seconds())
	return share > imageShare
}

func (s *Scanner) downlinkHz(streamHz float64) float64 {
	if s.tuning.ZeroHz == 0 {
		return 0
	}
	return s.tuning.ZeroHz + streamHz
}

// span returns where to look. On QO-100, all beyond the transponder is an image or a spur.
func (s *Scanner) span() Span {
	span := s.bank.Span()
	if s.tuning.OnQO100 {
		span.LowHz = math.Max(span.LowHz, qo100.LowerEdgeHz-s.tuning.ZeroHz)
		span.HighHz = math.Min(span.HighHz, qo100.UpperEdgeHz-s.tuning.ZeroHz)
	}
	return span
}
