// Package file reads and writes recordings, WAV, SigMF or raw, as streams in
// bounded memory. It also reads FLAC, Ogg and MP3. The path "-" stands for standard input or output.
package file

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qomodem/qomodem/internal/radio/pcm"
)

// Sample rates.
const (
	// MinRateHz and MaxRateHz bound the rate of any recording. A rate outside
	// them is far more likely a damaged header or a slip of units than real.
	MinRateHz = 100
	MaxRateHz = 100_000_000
	// DefaultRateHz is the rate that Create uses when none is given.
	DefaultRateHz = 48000
)

// stdioPath stands for standard input or output.
const stdioPath = "-"

// Errors that the caller can cure by giving other options.
var (
	// ErrNoRate means that a raw recording was opened without a rate in the
	// options or in its name.
	ErrNoRate = errors.New("a raw recording does not state its sample rate")
	// ErrUnknownFormat means that neither the options, the extension nor the
	// content gives a format that this package knows.
	ErrUnknownFormat = errors.New("unknown sample format")
	// ErrBadOption means that an option is out of range or does not suit the
	// format.
	ErrBadOption = errors.New("invalid option")
)

// Options say what a file's name and header do not. The zero value suits a WAV
// file.
type Options struct {
	// RateHz is the sample rate, or 0 if not given. A header overrides it, and it
	// overrides the name.
	RateHz float64
	// Format is one of Formats or an alias, in any case. It overrides the
	// extension.
	Format string
	// Channels says what the two channels of a recording hold.
	Channels Channels
	// Simulated marks a new WAV or SigMF file as made up, so that its Format says so when it is read.
	Simulated bool
	// Stdin and Stdout serve the path "-", and are never closed. They default
	// to those of the process.
	Stdin  io.Reader
	Stdout io.Writer
}

func (o Options) validate() error {
	if o.RateHz != 0 {
		if err := checkRate(o.RateHz); err != nil {
			return fmt.Errorf("%w: %w", ErrBadOption, err)
		}
	}
	if int(o.Channels) >= len(channelNames) {
		return fmt.Errorf("%w: %v", ErrBadOption, o.Channels)
	}
	if _, ok := findFormat(o.Format); !ok && o.Format != "" {
		return fmt.Errorf("%w %q (known: %s)", ErrUnknownFormat, o.Format, formatList())
	}
	return nil
}

// format returns the format named by the options or else by the extension.
func (o Options) format(path string) (format, bool) {
	if o.Format != "" {
		return findFormat(o.Format)
	}
	return findFormat(filepath.Ext(path))
}

func checkRate(rateHz float64) error {
	if rateHz >= MinRateHz && rateHz <= MaxRateHz {
		return nil
	}
	return fmt.Errorf("sample rate %.10g S/s is outside %d to %d", rateHz, MinRateHz, MaxRateHz)
}

// format is a kind of file. For WAV, the encoding and channel count are the
// ones written by default.
type format struct {
	names      []string // the usual name, then its aliases
	encoding   pcm.Encoding
	channels   int
	wav        bool
	sigmf      bool
	compressed bool // only read
}

func (f format) isRaw() bool { return !f.wav && !f.sigmf && !f.compressed }

var formats = []format{
	{names: []string{"wav", "wave", "rf64"}, encoding: pcm.S16LE, channels: 1, wav: true},
	{names: []string{"cf32", "fc32", "cfile", "c64", "cf32_le"}, encoding: pcm.F32LE, channels: 2},
	{names: []string{"cf64", "fc64", "cf64_le"}, encoding: pcm.F64LE, channels: 2},
	{names: []string{"cs16", "sc16", "ci16", "ci16_le"}, encoding: pcm.S16LE, channels: 2},
	{names: []string{"cs8", "sc8", "ci8"}, encoding: pcm.S8, channels: 2},
	{names: []string{"cu8", "uc8"}, encoding: pcm.U8Mid, channels: 2},
	{names: []string{"s16", "s16le", "ri16_le"}, encoding: pcm.S16LE, channels: 1},
	{names: []string{"f32", "f32le", "rf32_le"}, encoding: pcm.F32LE, channels: 1},
	{names: []string{"sigmf", "sigmf-data", "sigmf-meta"}, encoding: pcm.F32LE, channels: 2, sigmf: true},
	{names: []string{"flac"}, compressed: true},
	{names: []string{"ogg", "oga", "opus"}, compressed: true},
	{names: []string{"mp3"}, compressed: true},
}

// Formats lists the formats that can be written, by names that are also their
// extensions. Those that start with c are raw I/Q; s16 and f32 are raw mono audio.
func Formats() (names []string) {
	for _, f := range formats {
		if !f.compressed {
			names = append(names, f.names[0])
		}
	}
	return names
}

// IsRecording reports whether a file's name is that of a recording.
func IsRecording(path string) bool {
	_, ok := findFormat(filepath.Ext(withoutGzipExt(path)))
	return ok || parseName(path).format != ""
}

func formatList() string { return strings.Join(Formats(), ", ") }

func findFormat(name string) (format, bool) {
	name = strings.ToLower(strings.TrimPrefix(name, "."))
	for _, f := range formats {
		if slices.Contains(f.names, name) {
			return f, true
		}
	}
	return format{}, false
}

// layout is the arrangement of the samples in a file. A frame is one value
// from each channel.
type layout struct {
	encoding pcm.Encoding
	channels int
	rateHz   float64
}

// check holds what the header of a container states to the limits.
func (l layout) check(container string) error {
	if l.channels < 1 || l.channels > MaxChannels {
		return fmt.Errorf("the %s header gives %d channels, outside 1 to %d", container, l.channels, MaxChannels)
	}
	if err := checkRate(l.rateHz); err != nil {
		return fmt.Errorf("the %s header's %w", container, err)
	}
	return nil
}

func (l layout) frameBytes() int { return l.channels * l.encoding.Size() }

// displayName is what messages call the file.
func displayName(path, stdio string) string {
	if path == stdioPath {
		return stdio
	}
	return path
}

// named puts the file's name before an error, once.
func named(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}
