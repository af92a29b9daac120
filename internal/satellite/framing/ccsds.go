package framing

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/qomodem/qomodem/internal/demod/psk"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/legacy/format"
)

const (
	ccsdsSync, ccsdsSyncBits = 0x1acffc1d, 32
	// firmDeviations is asked of the sync word of a block that may be rotated. Chance gives it once in 10⁸ places.
	firmDeviations = 5.1
	// formField names the field that tells which options a frame was sent with.
	formField = "coding"
)

var convVariants = map[string]*fec.Conv{
	"ccsds": &fec.ConvCCSDS, "dsn": &fec.ConvDSN, "plain": &fec.ConvPlain, "swapped": &fec.ConvSwapped,
}

// ccsdsLayout is that of CCSDS 131.0-B: a sync word and a block of fixed size. The precoder and the convolutional
// code run over both, so the sync word is sought as they leave it, and nothing is decoded until it is there.
type ccsdsLayout struct {
	word       syncWord
	deviations float32
	block      rsBlock
	form       string
}

// newCCSDS needs the size. Unless told otherwise the basis is dual, the depth 1, and there is no convolutional code.
func newCCSDS(f Framing) (layout, error) { return newCCSDSLayout(f) }

func newCCSDSLayout(f Framing) (*ccsdsLayout, error) {
	depth := max(f.Depth, 1)
	switch {
	case f.Size == 0:
		return nil, errors.New("ccsds needs the option size, which is a frame's data bytes")
	case f.Size%depth != 0 || f.Size > depth*rsDataBytes:
		return nil, fmt.Errorf("size is %d, but at depth %d must be a multiple of that up to %d",
			f.Size, depth, depth*rsDataBytes)
	case f.Size <= streamSkips[f.Stream]:
		return nil, fmt.Errorf("size is %d, which leaves nothing for the stream %s", f.Size, f.Stream)
	}
	l := &ccsdsLayout{word: syncWord{maxErrors: 5}, deviations: 4.3, block: rsBlock{
		bytes: f.Size + depth*fec.RSParityBytes, depth: depth,
		dual: f.Basis != "conventional", whitened: true, conv: convVariants[f.Conv],
	}}
	l.form = fmt.Sprintf("size=%d basis=%s depth=%d conv=%s",
		f.Size, cmp.Or(f.Basis, "dual"), depth, cmp.Or(f.Conv, "none"))
	sync := fec.Unpack(binary.BigEndian.AppendUint32(nil, ccsdsSync))
	if f.Precoding != "" {
		// The bit before the sync word decides only its polarity.
		for i := 1; i < len(sync); i++ {
			sync[i] ^= sync[i-1]
		}
		l.block.lags, l.form = []int{1}, l.form+" precoding="+f.Precoding
	}
	if f.Stream != "" {
		l.form += " stream=" + f.Stream
	}
	l.block.start = fec.Pack(sync)[ccsdsSyncBits/8-1]
	if l.block.conv != nil {
		// Its first symbols depend on what went before.
		sync = l.block.conv.Encode(sync)[2*fec.ConvMemory:]
		l.word.maxErrors, l.deviations = 13, 4.5
	}
	for _, bit := range sync {
		l.word.bits, l.word.length = l.word.bits<<1|uint64(bit), l.word.length+1
	}
	return l, nil
}

func (l *ccsdsLayout) sync() syncWord { return l.word }

func (l *ccsdsLayout) read(m match) (*psk.Found, int) {
	sync, want := m.syncCorrelation(l.word), l.block.symbols()
	if !sync.exceeds(l.deviations) {
		return nil, 0
	}
	if len(m.soft) < want {
		return nil, want
	}
	lastSyncBit := []float32{maxRatio * (2*float32(l.block.start&1) - 1)}
	r := l.block.decode(lastSyncBit, m.soft[:want], m.work)
	if r == nil || r.isOverlong() || r.mayBeRotated() && !sync.exceeds(firmDeviations) {
		return nil, 0
	}
	return &psk.Found{Symbols: want, Frame: format.Frame{
		Data: r.data(), Summary: fmt.Sprintf("CCSDS frame of %d bytes", len(r.data())),
		Fields: []format.Field{{Name: formField, Text: l.form}},
	}}, 0
}
