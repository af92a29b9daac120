// Package settings holds what an operator sets: one TOML file, which flags and
// the window change through one table of fields.
package settings

import (
	"os"
	"path/filepath"
	"time"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/qo100"
	"github.com/qomodem/qomodem/internal/radio"
)

// Settings describe a station. Values behind pointers are never changed in place,
// so a copy is independent.
type Settings struct {
	Call string
	// Locator and Name go out with the call sign where the protocol has a place for them. Either may be empty.
	Locator, Name string
	// Position is the station's, as orbit.ParsePlace reads it, or empty.
	Position string
	// Mode is the name of the mode to transmit in, or of a ladder of them.
	Mode string
	// AutoMarginDB is what a mode from a ladder must have to spare.
	AutoMarginDB float64
	// FrequencyHz is the centre of the signal on the downlink, or 0 if unknown.
	FrequencyHz float64
	// KISS is the address of the KISS server, or empty for none.
	KISS string
	// KISSEcho gives KISS clients the station's own packets too, when it hears them.
	KISSEcho bool
	// KISSTimestamps sends each frame's time before it. With KISSWait, the first client misses nothing.
	KISSTimestamps, KISSWait bool
	// TNCPort is the command port of the VARA interface, or 0 for none.
	TNCPort float64
	// TCI and CAT are the addresses of the servers of TCI and of rigctld's protocol, or empty for none.
	TCI, CAT string
	// Web is the address of the read-only page, or empty for none.
	Web string
	// Answer lets the station answer a call that brings a file.
	Answer   bool
	Files    Files
	Receive  Receive
	Transmit Transmit
	Listen   Listen
	Audio    Audio
	Orbits   Orbits
	Watch    Watch
	// Own is no setting, but what lies beside their file. It is nil if the user has no satellites of their own.
	Own *OwnSatellites
	// Profile is no setting either. It says whose radio this is.
	Profile ProfileID
}

// Files says how files are sent and kept.
type Files struct {
	SaveDir           string
	DiskCapMB         float64
	RedundancyPercent float64
}

// Stream is a SOURCE or SINK with its options. Zero values leave the choice to it.
type Stream struct {
	Name             string
	RateHz           float64
	Format, Channels string
	// CentreHz is where the signal lies within the stream.
	CentreHz *float64
	GainDB   *float64
	Antenna  string
	// ConverterHz is how far the frequency on the air lies above the SDR's: the
	// oscillator of an LNB or an upconverter.
	ConverterHz float64
}

// Receive describes the receiving side.
type Receive struct {
	Stream
	// Mode is the only mode to decode, or empty for all of qomodem's own, and in a station every protocol's.
	Mode string
	// Satellite, unless empty, names one to tune to. Its downlinks are decoded, unless Mode is set.
	Satellite  string
	BeaconLock bool
	// Scan makes a station with an SDR decode every station in view.
	Scan bool
	// Doppler is the address on which to take tuning from Gpredict, or empty.
	Doppler string
	// PPM is the error of an RTL-SDR's crystal, and BiasTee powers its antenna port.
	PPM     float64
	BiasTee bool
	// Monitor is the sound card through which the channel is heard, or empty for none.
	Monitor string
}

// Transmit describes the transmitting side.
type Transmit struct {
	Stream
	// LevelDB lowers the signal from its greatest level.
	LevelDB float64
	// HoldLevel lowers it further, for as long as its echo would be stronger than the beacon.
	HoldLevel bool
	// LowPeak reduces the crest factor.
	LowPeak           bool
	PTT               string
	Lead, Tail, Limit time.Duration
	// UplinkErrorHz is how far above its setting the transmitter was found to send,
	// or nil if it never was. HoldUplink then follows that error by the echo.
	UplinkErrorHz *float64
	HoldUplink    bool
}

// Default returns the settings of a new installation.
func Default() Settings {
	return Settings{
		Mode:         modem.Default().Name,
		AutoMarginDB: 1,
		KISSEcho:     true,
		Files:        Files{SaveDir: "received", DiskCapMB: 1000, RedundancyPercent: 100 * link.DefaultRedundancy},
		Receive:      Receive{BeaconLock: true, Scan: true},
		Listen:       Listen{Mode: string(Data), AGC: "slow", StepHz: 100, EchoDB: -10},
		Transmit: Transmit{
			PTT: "none", Lead: 150 * time.Millisecond, Tail: 50 * time.Millisecond, Limit: 15 * time.Minute,
			HoldUplink: true, HoldLevel: true,
		},
	}
}

// DefaultPath returns where the file lies unless the user says otherwise.
func DefaultPath() (string, error) {
	dir, err := os.UserConfigDir()
	return filepath.Join(dir, "qomodem", "settings.toml"), err
}

// Ladder returns the modes to choose among, or nil if one is set. In the narrow digital segment, only one will do.
func (s Settings) Ladder() modem.Ladder {
	rungs := modem.LadderNamed(s.Mode)
	if rungs != nil && qo100.NarrowOnly(s.FrequencyHz) {
		return modem.Ladder{modem.Narrow()}
	}
	return rungs
}

// FixedMode returns the mode for a transmission that cannot hear its echo. Of a
// ladder, that is the slowest.
func (s Settings) FixedMode() *modem.Mode {
	if rungs := s.Ladder(); rungs != nil {
		return rungs[0]
	}
	if mode, err := modem.ByName(s.Mode); err == nil && mode.CanSend() {
		return mode
	}
	return modem.Default()
}

// StationMode returns the mode that a running station receives.
func (s Settings) StationMode() *modem.Mode {
	if s.Receive.Receiving() == "" {
		return modem.Stations()
	}
	return s.ReceiveMode()
}

// ReceiveMode returns the mode to receive.
func (s Settings) ReceiveMode() *modem.Mode {
	if found, _ := s.Satellite(); found != nil && s.Receive.Mode == "" {
		mode, _ := modem.ForSatellite(found) // Satellite has checked that.
		return mode
	}
	mode, err := modem.ByName(s.Receive.Mode)
	if err != nil {
		mode, _ = modem.ByName("") // Set lets no such name in.
	}
	return mode
}

// Redundancy returns the parity to add to a file, as a share of its size.
func (f Files) Redundancy() float64 { return f.RedundancyPercent / 100 }

// LinkConfig returns where and how much the link layer may save.
func (f Files) LinkConfig() link.ReceiverConfig {
	return link.ReceiverConfig{SaveDir: ExpandHome(f.SaveDir), MaxDiskBytes: int64(f.DiskCapMB * 1e6)}
}

// ExpandHome replaces a leading ~ with the user's home folder, as a shell would.
func ExpandHome(path string) string {
	if path == "" || path[0] != '~' || len(path) > 1 && !os.IsPathSeparator(path[1]) {
		return path
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return path
	}
	return filepath.Join(home, path[1:])
}

// UseSource names the source. What the file says of another source does not apply
// to it; nor, if it is a recording, does what the file says of no source at all.
func (s *Settings) UseSource(name string) {
	if s.Receive.describesAnother(name) {
		s.Receive = Default().Receive
	}
	s.Receive.Name = name
}

// UseSink is UseSource for the sink, and so for its PTT.
func (s *Settings) UseSink(name string) {
	if s.Transmit.describesAnother(name) {
		s.Transmit = Default().Transmit
	}
	s.Transmit.Name = name
}

// ListenToOutput sets the receiver for a loopback test: to qomodem's own modes and,
// unless an SDR is involved, to the centre that is transmitted on.
func (s *Settings) ListenToOutput() {
	s.Receive.Mode, s.Receive.Satellite = "", ""
	if !radio.KindOf(s.Receive.Name).IsSDR() && !radio.KindOf(s.Transmit.Name).IsSDR() {
		s.Receive.CentreHz = s.Transmit.CentreHz
	}
}

func (s Stream) describesAnother(name string) bool {
	return name != s.Name && (s.Name != "" || radio.KindOf(name) == radio.File)
}
