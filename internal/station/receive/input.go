// Package receive runs one source through to frames. An Input has what all signals in
// it share: the level, a recording, the SDR's tuning and the beacon lock. It feeds any
// number of channels, each with a tuning and a receiver.
package receive

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/endpoint"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/event"
)

// ErrSettings marks settings that do not suit the source.
var ErrSettings = errors.New("cannot receive")

// blocksPerSecond sets the most that is read at once, and so the added delay.
const blocksPerSecond = 25

// Config describes an Input.
type Config struct {
	settings.Settings
	// AllStations hears every link protocol, where the settings name no mode to receive.
	AllStations bool
	Scan        Scan
	// Stdin is the source named "-".
	Stdin io.Reader
	// OpenSource, unless nil, opens a source in place of the one that is named.
	OpenSource func() (radio.Source, error)
	// Seconds, unless 0, ends the input after so much of it.
	Seconds float64
	// FromSeconds is the place at which to begin a recording.
	FromSeconds float64
	// StartTime, unless zero, is when the input begins, whatever it says itself.
	StartTime time.Time
	// NoDoppler leaves a named satellite's Doppler shift in, as for a recording that has been corrected.
	NoDoppler bool
	// Tracking begins as after a Track of no targets, so that an SDR needs no frequency.
	Tracking bool
	// After, unless nil, is the last state of a live input that was lost. This one carries on its seconds,
	// its timeline and its counts.
	After *Status
	// ChannelTap, unless nil, sees each block of each channel. Like Tap it must be quick, and not keep it.
	ChannelTap func(Samples)
	// Tap, unless nil, sees each block of input, upright as far as is known. It must
	// be quick, and not keep it.
	Tap func(samples []complex64, format radio.Format)
}

// IsRecording reports whether the source waits for its reader, as a live one cannot.
func (c Config) IsRecording() bool {
	return c.Receive.Name != "" && radio.KindOf(c.Receive.Name) == radio.File
}

// OpenAt opens the source, and tunes it to sdrHz if it is an SDR.
func (c Config) OpenAt(sdrHz float64) (radio.Source, error) {
	rx := c.Receive
	return endpoint.OpenSource(rx.Name, endpoint.Options{
		RateHz: rx.RateHz, TunedHz: sdrHz, Format: rx.Format, Channels: rx.Channels, GainDB: rx.GainDB,
		Antenna: rx.Antenna,
		PPM:     rx.PPM, BiasTee: rx.BiasTee, Stdin: c.Stdin,
	})
}

func (c Config) open() (radio.Source, error) {
	if c.OpenSource != nil {
		return c.OpenSource()
	}
	if c.Tracking {
		c.Settings = tunedTo(c.Settings, parkHz)
	}
	sdrHz, err := firstTuning(c.Settings)
	if err != nil && radio.KindOf(c.Receive.Name).IsSDR() {
		return nil, err
	}
	return c.OpenAt(sdrHz)
}

// Input is an open source with its channels. One goroutine calls Step; any may call
// the other methods.
type Input struct {
	source radio.Source
	block  []complex64
	status atomic.Pointer[Status]

	mu       sync.Mutex
	config   Config
	channels []*channel // the main one first
	tuner    *tuner     // nil unless the source is tuned to a radio frequency
	follower *follower  // nil without Doppler tuning
	mirror   *mirror    // nil unless a tuned stream may yet prove to be mirrored
	scanning *scanning  // nil unless the input is scanned
	recorder *recorder  // nil unless the input is being recorded
	// named is what the main channel follows, as it was read at readSeconds.
	named       named
	readSeconds float64
	tracking    bool
	spike       spike
	clock       clock
	meter       meter
	current     Status
	notes       int            // of the source, passed on so far
	told        []event.Notice // the latest notes of the main channel
	events      []event.Event
}

// Open opens the source, with the main channel. The caller must close the input.
func Open(config Config) (*Input, error) {
	if err := checkSatellite(config.Settings); err != nil {
		return nil, err
	}
	found := findOrbit(config.Settings, !config.NoDoppler && !config.Tracking)
	source, err := config.open()
	if err != nil {
		return nil, err
	}
	var timeline radio.Timeline
	if recorded, ok := source.(radio.Recorded); ok {
		timeline = recorded.Timeline()
		if err := recorded.Skip(int64(config.FromSeconds * source.Format().RateHz)); err != nil {
			_ = source.Close() // It was only read.
			return nil, err
		}
	}
	format := source.Format()
	in := &Input{source: source, config: config, named: found, block: make([]complex64, int(format.RateHz/blocksPerSecond)+1)}
	in.current = Status{Format: format, Timeline: timeline, Seconds: config.FromSeconds}
	if lost := config.After; lost != nil {
		in.current.Seconds, in.current.Timeline, in.current.Overruns = lost.Seconds, lost.Timeline, lost.Overruns
	} else if !config.StartTime.IsZero() {
		in.current.Timeline = radio.Timeline{{Time: config.StartTime}}
	}
	in.clock = newClock(config, in.current.Timeline)
	if own, ok := source.(radio.Clocked); ok && config.StartTime.IsZero() {
		in.clock = clock{own: own}
		in.current.Timeline = in.clock.date(in.current.Timeline, arrival{startSeconds: in.current.Seconds})
	}
	if finite, ok := source.(radio.Finite); ok {
		in.current.TotalSeconds = float64(finite.TotalSamples()) / format.RateHz
	}
	if err := in.start(); err != nil {
		_ = source.Close() // It was only read.
		return nil, err
	}
	if lost := config.After; lost != nil {
		in.channels[0].Frames, in.channels[0].Trouble = lost.Frames, lost.Trouble
	}
	in.publish()
	return in, nil
}

// start sets up the channels of an input that has just been opened.
func (in *Input) start() (err error) {
	if in.config.Tracking {
		err = in.Track(nil)
	} else {
		err = in.tune(in.config.Settings)
	}
	if err == nil {
		err = in.startFollowing()
	}
	if err == nil {
		err = in.arrangeScan()
	}
	return err
}

// tune sets the input and its main channel up for some settings.
func (in *Input) tune(s settings.Settings) (err error) {
	s = in.withSatelliteInView(s)
	if in.tuner != nil {
		err = in.tuner.retune(s)
	} else if _, isSDR := in.source.(radio.Tunable); len(in.channels) <= 1 && (isSDR || in.config.Scan != ScanOnly) {
		in.tuner, err = newTuner(s, in.source, in.config.Scan, in.emit)
		if err == nil && in.tuner != nil {
			in.mirror = newMirror(in)
		}
	}
	if err != nil {
		return err
	}
	next, err := in.newChannel(s)
	if err == nil {
		err = in.followNamed(next, s)
	}
	if err != nil {
		return err
	}
	in.config.Settings = s
	if !slices.Equal(next.notes, in.told) {
		for _, note := range next.notes {
			in.emit(note)
		}
		in.told = next.notes
	}
	if in.channels == nil {
		in.channels = []*channel{next}
		return nil
	}
	in.deliver(in.channels[0], in.channels[0].finish())
	next.Frames, next.Trouble = in.channels[0].Frames, in.channels[0].Trouble
	in.channels[0] = next
	return nil
}

// Retune takes the main channel's frequency, centre and mode from new settings, and ends any
// tracking. On an error, reception goes on as it was.
func (in *Input) Retune(to settings.Settings) error {
	found := findOrbit(to, !in.config.NoDoppler)
	in.mu.Lock()
	defer in.mu.Unlock()
	defer in.publish()
	tuner, mirror, before := in.tuner, in.mirror, in.named
	in.named = found
	err := in.tune(to)
	switch {
	case err == nil && in.tracking:
		in.endTrack()
	case err != nil:
		in.tuner, in.mirror, in.named = tuner, mirror, before
		if in.tracking {
			err = errors.Join(err, in.holdFor(tuner, in.channels[1:]))
		} else if tuner != nil {
			err = errors.Join(err, tuner.retune(in.config.Settings))
		}
	}
	return err
}

// Check returns what Retune would have against some settings, as far as that can be told without the
// source. It serves after Close.
func (in *Input) Check(s settings.Settings) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.tuner != nil && in.tuner.radio != nil {
		if _, err := firstTuning(s); err != nil {
			return err
		}
	}
	_, err := in.newChannel(s)
	return err
}

func (in *Input) emit(e event.Event) { in.events = append(in.events, e) }

// Step waits for a block of input, and returns what came of it. With an error,
// which is io.EOF at the end of a recording, it also returns all that the
// receivers still held; it must not be called after that.
func (in *Input) Step() ([]event.Event, error) {
	in.rereadElements()
	asked := time.Now()
	n, err := in.source.Read(in.block)
	came := time.Now()
	in.mu.Lock()
	defer in.mu.Unlock()
	samples := in.block[:n]
	if now := &in.current; n > 0 {
		now.Timeline = in.clock.date(now.Timeline, arrival{now.Seconds, float64(n) / now.Format.RateHz, asked, came})
	}
	err = cmp.Or(err, in.take(samples))
	if limit := in.config.Seconds; limit > 0 && in.current.Seconds >= limit {
		err = cmp.Or(err, io.EOF)
	}
	in.followShifts(samples)
	if in.tuner != nil {
		in.tuner.band.Process(samples, in.convert)
	} else if in.scanning != nil {
		in.scanning.band.Process(samples, in.steady)
	}
	for _, c := range in.channels {
		block := c.unshift(samples)
		// An idle main channel would be the whole input.
		if in.config.ChannelTap != nil && (c.ID != 0 || !in.tracking) {
			in.config.ChannelTap(c.samples(block, in.current.Format.RateHz))
		}
		in.deliver(c, c.decode(block))
	}
	if in.scanning != nil {
		in.runScan()
	}
	if in.mirror != nil {
		err = cmp.Or(err, in.mirror.process(samples, err != nil))
	}
	if in.tuner != nil && err == nil {
		err = in.tuner.heedBeacon()
	}
	if err != nil {
		in.finish()
	}
	in.publish()
	events := in.events
	in.events = nil
	return events, err
}

// take does all that a block needs before the channels have it.
func (in *Input) take(samples []complex64) (err error) {
	in.passNotes()
	dsp.Sanitise(samples)
	if labelHz := in.source.Format().TunedHz; labelHz != in.current.Format.TunedHz && in.config.IsRecording() {
		// The SDR was moved here, perhaps to where the wanted signal first comes into view.
		in.current.Format.TunedHz = labelHz
		if in.tuner == nil {
			err = in.tune(in.config.Settings)
		} else {
			err = in.tuner.followRecording(labelHz, in.convert)
		}
	}
	err = cmp.Or(err, in.arrangeScan())
	if in.tuner != nil {
		in.tuner.setUpright(samples)
	}
	in.record(samples)
	if in.config.Tap != nil {
		in.config.Tap(samples, in.current.Format)
	}
	in.meter.add(samples, in.current.Format.RateHz)
	in.current.Seconds += float64(len(samples)) / in.current.Format.RateHz
	if in.follower != nil {
		in.follow()
	}
	return err
}

// convert gives each channel its share of a piece of a tuned stream.
func (in *Input) convert(wide []complex64, errorHz float64) {
	if in.scanning != nil {
		in.steady(wide, errorHz)
	}
	for i, c := range in.channels {
		if c.converter == nil {
			continue
		}
		if narrow := c.convert(wide, in.tuner.tunedHz, errorHz); i == 0 {
			in.tuner.band.Compare(narrow, c.rateHz)
		}
	}
}

func (in *Input) finish() {
	if in.tuner != nil {
		in.tuner.band.Flush(in.convert)
	}
	for _, c := range in.channels {
		in.deliver(c, c.finish())
	}
	in.endScan()
}

// passNotes passes on what the source has newly assumed or found amiss.
func (in *Input) passNotes() {
	if source, ok := in.source.(interface{ Notes() []string }); ok {
		for _, note := range source.Notes()[in.notes:] {
			in.emit(event.Notice{Text: note})
			in.notes++
		}
	}
}

// Interrupt makes the Step under way, or else the next, return an error.
func (in *Input) Interrupt() {
	_ = in.source.Close() // It was only read.
}

// Close interrupts the input, and completes any recording.
func (in *Input) Close() error {
	in.Interrupt()
	if in.follower != nil {
		in.follower.server.Close()
	}
	in.mu.Lock()
	in.config.Scan = NoScan
	in.endScan()
	in.mu.Unlock()
	return in.Record("")
}
