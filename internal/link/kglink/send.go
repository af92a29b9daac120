package kglink

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/demod/kgstv"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/picture"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/modem"
)

// The order of frames, as the original program is heard to send them.
const (
	openingCalls  = 5
	blocksPerCall = 10
	endFrames     = 10
)

// edgeSymbols are the modulator's, before the first frame and after the last.
const edgeSymbols = 256 + 32

var longestFrameSeconds = float64(kgstv.Frame{Form: kgstv.Form{Coded: true}, Bits: kgstv.MaxBits}.Symbols()) /
	kgstv.SymbolRateHz

// inForm gives a frame the form of a mode. One without data has none.
func inForm(f kgstv.Frame, mode *modem.Mode) kgstv.Frame {
	if f.Command.HasData() {
		f.Form = mode.KGForm()
	}
	return f
}

func modemFrame(f kgstv.Frame, mode *modem.Mode) modem.Frame {
	return modem.Frame{Mode: mode, Kind: modem.KindKGSTV, Payload: inForm(f, mode).Bytes()}
}

func symbols(frames []kgstv.Frame, mode *modem.Mode) (total int) {
	for _, f := range frames {
		total += inForm(f, mode).Symbols()
	}
	return total
}

// framesOf turns an air time into the unit of protocol.Packed.Frames.
func framesOf(symbols int, mode *modem.Mode) int {
	return int(math.Ceil(float64(symbols) / kgstv.SymbolRateHz / mode.FrameSeconds))
}

func ending(command kgstv.Command) []kgstv.Frame {
	return slices.Repeat([]kgstv.Frame{{Command: command, Scale: usualScale}}, endFrames)
}

// callFrames returns none without a call sign, which only a file or a cable may lack.
func callFrames(call string, copies int) []kgstv.Frame {
	if call == "" {
		return nil
	}
	return slices.Repeat([]kgstv.Frame{frameOfBytes(kgstv.Call, []byte(call))}, copies)
}

// packed is a picture, some repeats, or a request for some.
type packed struct {
	name string
	// body is not empty, and all of one command.
	body []kgstv.Frame
}

func (p *packed) Name() string { return p.name }

func (p *packed) Size() (bytes int) {
	for _, f := range p.body {
		bytes += len(f.Data)
	}
	return bytes
}

// Frames allows for the longest call sign.
func (p *packed) Frames(mode *modem.Mode) int {
	return framesOf(edgeSymbols+symbols(p.transmission(strings.Repeat("X", link.MaxCallBytes)), mode), mode)
}

func (p *packed) command() kgstv.Command { return p.body[0].Command }

func (p *packed) transmission(call string) []kgstv.Frame {
	frames := callFrames(call, openingCalls)
	if p.command() == kgstv.Request {
		return slices.Concat(frames, p.body, ending(kgstv.End))
	}
	for group := range slices.Chunk(p.body, blocksPerCall) {
		frames = append(append(frames, callFrames(call, 1)...), group...)
	}
	return slices.Concat(frames, callFrames(call, 1), ending(kgstv.End))
}

// cutToSize decodes a picture, and gives it KG-STV's shape and size.
func cutToSize(data []byte) (*image.RGBA, error) {
	p, err := picture.Decode(data)
	if errors.Is(err, picture.ErrFormat) {
		err = fmt.Errorf("KG-STV sends no file but a picture, and this is %w", err)
	}
	if err != nil {
		return nil, err
	}
	return p.Filling(pictureSize), nil
}

func packPicture(name string, img *image.RGBA) *packed {
	p := &packed{name: name}
	for place := range pictureBlocks {
		p.body = append(p.body, encodeBlock(img, place%columns, place/columns, usualScale))
	}
	return p
}

// Prepare cuts a picture to KG-STV's one size. It cannot make that any quicker, so a fit is only checked.
func (Protocol) Prepare(
	name string, data []byte, mode *modem.Mode, fit time.Duration, redundancy float64,
) (*link.File, error) {
	img, err := cutToSize(data)
	if err != nil {
		return nil, err
	}
	if seconds := float64(packPicture(name, img).Frames(mode)) * mode.FrameSeconds; fit > 0 && seconds > fit.Seconds() {
		return nil, fmt.Errorf("it cannot go in %v: KG-STV has one size of picture, and this takes %.0f s in %s",
			fit, math.Ceil(seconds), mode.Name)
	}
	stem, _ := safetext.SplitExtension(safetext.FileName(name))
	return link.PrepareFile(stem+".png", encodePNG(img), redundancy)
}

// Pack implements protocol.Sending.
func (Protocol) Pack(file *link.File) (protocol.Packed, error) {
	data, err := file.Contents()
	if err != nil {
		return nil, err
	}
	img, err := cutToSize(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name(), err)
	}
	return packPicture(file.Name(), img), nil
}

// FitName takes any, since none is sent.
func (Protocol) FitName(name string) (string, error) { return name, nil }

// Naming finds the call sign in its own frames, and before each text.
func (Protocol) Naming(frame modem.Frame, _ int) (naming protocol.Naming) {
	if f, err := kgstv.Parse(frame.Payload); err == nil && (f.Command == kgstv.Call || f.Command == kgstv.Text) {
		// The next may have to wait for the frame that is then going out.
		naming.DueInSeconds = protocol.IdentifySeconds - longestFrameSeconds
	}
	return naming
}

// Identify returns the call sign frames that open a picture.
func (Protocol) Identify(from protocol.Operator, mode *modem.Mode, _ protocol.Preceding) ([]modem.Frame, error) {
	var frames []modem.Frame
	for _, f := range callFrames(from.Call, openingCalls) {
		frames = append(frames, modemFrame(f, mode))
	}
	return frames, nil
}

// DataWidthHz implements protocol.Sending.
func (Protocol) DataWidthHz(mode *modem.Mode) float64 { return mode.BandwidthHz }

// TestFrame returns a block of the usual length, which nobody can draw: no Huffman code is all ones.
func (Protocol) TestFrame(mode *modem.Mode, seed [32]byte, number int) modem.Frame {
	data := make([]byte, mode.PayloadBytes)
	binary.BigEndian.PutUint32(seed[:], uint32(number))
	_, _ = rand.NewChaCha8(seed).Read(data) // It cannot fail.
	binary.BigEndian.PutUint64(data, math.MaxUint32<<32|uint64(uint32(number)))
	return modemFrame(frameOfBytes(kgstv.Block, data), mode)
}

// TestNumber implements protocol.Sending.
func (Protocol) TestNumber(payload []byte) int {
	if f, _ := kgstv.Parse(payload); len(f.Data) >= 8 {
		return int(binary.BigEndian.Uint32(f.Data[4:]))
	}
	return 0
}
