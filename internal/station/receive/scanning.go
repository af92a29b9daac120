package receive

import (
	"fmt"
	"math"
	"runtime"
	"sync/atomic"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/memory"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/qo100/downconv"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/scan"
)

// Scan says whether an input is searched for signals of every link protocol.
type Scan int

const (
	// NoScan leaves it to its channels.
	NoScan Scan = iota
	// ScanBeside searches a tuned stream beside its channels, if the settings say so.
	ScanBeside
	// ScanOnly searches any input, and has no main channel.
	ScanOnly
)

// settleSeconds after the beacon locks, the LNB's error has stopped jumping to its new value.
const settleSeconds = 0.3

// lockSeconds are enough to find the beacon.
const lockSeconds = 2.5

// From thriftyHz, a scanner's spectra are most of the heap, and too large to let that double between collections.
const thriftyHz = 400e3

// scanning feeds a scanner a stream that holds still.
//
// It takes out only how the LNB's error changes while the beacon is locked. Taking out the error
// itself would make every signal jump at the moment of lock, and cost each a frame.
type scanning struct {
	scanner *scan.Scanner
	live    *scan.Live // nil for a recording, which waits for the scanner
	// band is the beacon lock of a stream without a tuner, or else nil.
	band *downconv.Band
	// tunedHz and swapped are the tuner's when the scanner began.
	tunedHz float64
	swapped bool
	// tuning is that of the latest step. The last frames come out after the tuner has moved on.
	tuning    scan.Tuning
	endThrift func()

	mixer              *dsp.Mixer
	stream             []complex64 // of this step
	errorHz, removedHz float64
	lockedSeconds      float64 // without a break
	everLocked         bool
}

// channelIDs are unique within the process, since an input that is lost is opened afresh.
var channelIDs atomic.Int64

func (in *Input) wantsScan() bool {
	if in.tracking {
		return false
	}
	return in.config.Scan == ScanOnly ||
		in.config.Scan == ScanBeside && in.config.Receive.Scan && in.tuner != nil && !in.channels[0].mode.FromSatellite
}

// arrangeScan starts or ends the scanner as the settings and the tuning demand.
func (in *Input) arrangeScan() (err error) {
	old, t := in.scanning, in.tuner
	if old != nil && (!in.wantsScan() || old.outdated(t)) {
		in.endScan()
	}
	if in.scanning != nil || !in.wantsScan() {
		return nil
	}
	format := in.current.Format
	config := scan.Config{
		RateHz: format.RateHz, Real: format.Real, StartSeconds: in.current.Seconds,
		Workers: runtime.GOMAXPROCS(0), Announces: in.config.Scan == ScanOnly, Spare: memory.Spare,
	}
	if in.config.Scan == ScanBeside {
		// A core is left for the tuned channel and the transmitter.
		config.Workers, config.IDs = max(config.Workers-1, 1), &channelIDs
	}
	s := &scanning{mixer: dsp.NewMixer(format.RateHz, 0), endThrift: func() {}}
	if format.RateHz >= thriftyHz {
		s.endThrift = memory.Thrift()
	}
	defer func() {
		if err != nil {
			s.endThrift()
		}
	}()
	if s.scanner, err = scan.New(config); err != nil {
		return fmt.Errorf("%w: %w", ErrSettings, err)
	}
	if t != nil {
		s.tunedHz, s.swapped = t.tunedHz, t.swapped
	} else {
		lock := in.config.Receive.BeaconLock && !format.Real
		s.band, err = downconv.New(downconv.Config{InputHz: format.RateHz, Lock: lock, SearchHz: format.RateHz / 2})
		if err != nil {
			return fmt.Errorf("%w: %w", ErrSettings, err)
		}
	}
	in.scanning = s
	if !in.config.IsRecording() {
		s.live = scan.GoLive(s.scanner)
	}
	return nil
}

// outdated reports whether the SDR has moved, or its stream been turned over, since the scanner began.
func (s *scanning) outdated(t *tuner) bool {
	return t != nil && (s.tunedHz != t.tunedHz || s.swapped != t.swapped)
}

// lock returns the beacon lock that serves the scanner.
func (in *Input) lock() *downconv.Band {
	if in.tuner != nil {
		return in.tuner.band
	}
	return in.scanning.band
}

// steady adds a piece of the input to the stream.
func (in *Input) steady(wide []complex64, errorHz float64) {
	s, rateHz := in.scanning, in.current.Format.RateHz
	s.lockedSeconds += float64(len(wide)) / rateHz
	if !in.lock().State().Locked {
		s.lockedSeconds = 0
	}
	if s.lockedSeconds > settleSeconds {
		if !s.everLocked && in.tuner == nil {
			in.emit(event.Notef("Beacon locked, at %+.1f kHz in the input.", errorHz/1e3))
		}
		s.removedHz, s.everLocked = s.removedHz+errorHz-s.errorHz, true
	}
	s.errorHz = errorHz
	start := len(s.stream)
	s.stream = append(s.stream, wide...)
	s.mixer.Retune(rateHz, -s.removedHz)
	s.mixer.Mix(s.stream[start:], s.stream[start:])
}

func (in *Input) scanTuning() scan.Tuning {
	s, t := in.scanning, in.tuner
	tuning := scan.Tuning{RemovedHz: s.removedHz, OnQO100: s.everLocked}
	switch labelHz := in.current.Format.TunedHz; {
	case t != nil:
		zeroHz := t.tunedHz - s.errorHz + s.removedHz
		if s.everLocked || !t.locking {
			tuning.ZeroHz = zeroHz
		}
		for _, c := range in.channels {
			if c.converter != nil {
				tuning.Taken = append(tuning.Taken,
					scan.Span{LowHz: c.DialHz - zeroHz - searchHz, HighHz: c.DialHz - zeroHz + searchHz})
				tuned := scan.Tuned{CentreHz: c.DialHz - zeroHz, Mode: c.mode}
				if c.Signal.State >= modem.Failing {
					tuned.Hears = c.Signal.Mode
				}
				tuning.Tuned = append(tuning.Tuned, tuned)
			}
		}
	case s.everLocked:
		tuning.ZeroHz = qo100.BeaconHz - s.errorHz + s.removedHz
	case in.config.Receive.BeaconLock && in.current.Seconds < lockSeconds:
		// The label leaves out the LNB's error, which the beacon may be about to show.
	case labelHz > maxSDRHz:
		tuning.ZeroHz = labelHz
	case labelHz != 0 && !in.config.LNB().Inverts:
		tuning.ZeroHz = in.config.LNB().AirHz(labelHz)
	}
	return tuning
}

// runScan gives the scanner the stream so far.
func (in *Input) runScan() {
	s := in.scanning
	if !s.outdated(in.tuner) {
		s.tuning = in.scanTuning()
	}
	if s.live != nil {
		in.passOn(s.live.Process(s.stream, s.tuning))
	} else {
		in.passOn(s.scanner.Process(s.stream, s.tuning))
	}
	s.stream = s.stream[:0]
}

func (in *Input) endScan() {
	s := in.scanning
	if s == nil {
		return
	}
	if s.band != nil {
		s.band.Flush(in.steady)
	}
	in.runScan()
	if s.live != nil {
		in.passOn(s.live.Flush())
	} else {
		in.passOn(s.scanner.Flush())
	}
	s.endThrift()
	in.scanning = nil
}

func (in *Input) passOn(events []event.Event) {
	for _, e := range events {
		in.emit(e)
	}
}

func (s *scanning) status() *scan.Status {
	if s.live != nil {
		return s.live.Status()
	}
	return s.scanner.Status()
}

// deaf is the receiver of a main channel that is not listened to.
type deaf struct{}

func (deaf) Process([]complex64) []modem.Reception { return nil }
func (deaf) Flush() []modem.Reception              { return nil }
func (deaf) Signal() modem.Signal                  { return modem.Signal{} }

// The transponder reaches so far on each side of the middle beacon. The SDR's spike does least
// harm in the segment for broadcasts, which lies so far above.
const (
	transponderReachHz = qo100.UpperEdgeHz - qo100.BeaconHz
	broadcastsHz       = 104e3
)

// seesAll reports whether the SDR should, and can, be placed to see the whole transponder.
func (t *tuner) seesAll() bool {
	return t.scans && t.wantLock && t.radio != nil && t.usableHz() > transponderReachHz+2*clearHz
}

// centreForAllHz is clear of the signal and the beacon.
func (t *tuner) centreForAllHz() float64 {
	awayHz := min(broadcastsHz, t.usableHz()-transponderReachHz-clearHz)
	if math.Abs(qo100.BeaconHz+awayHz-t.wantedHz) < clearHz/2 {
		return qo100.BeaconHz - awayHz
	}
	return qo100.BeaconHz + awayHz
}
