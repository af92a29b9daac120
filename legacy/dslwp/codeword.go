package dslwp

import (
	"math"
	"slices"

	"github.com/qomodem/qomodem/internal/fec"
)

// codewordDecoder is the deframer: it turns the soft bits after a marker into a
// checked frame.
type codewordDecoder struct {
	*waveform
	turbo *fec.TurboDecoder
	// randomiser holds -1 where the transmitter inverts a bit, and else 1.
	randomiser, plain []float32
}

func newCodewordDecoder(w *waveform) *codewordDecoder {
	d := &codewordDecoder{
		waveform: w, turbo: fec.NewTurboDecoder(w.code), plain: make([]float32, w.code.CodewordBits()),
	}
	for _, bit := range fec.Randomiser(len(d.plain)) {
		d.randomiser = append(d.randomiser, -sign(bit))
	}
	return d
}

// sign maps a bit to its symbol.
func sign(bit byte) float32 { return 2*float32(bit) - 1 }

// decode takes log-likelihood ratios, positive for a 1. It returns the frame and
// the symbols that were sent for it, or nil.
//
// Only pictures have a checksum. Any other frame must leave the decoder sure of
// every bit, and its codeword must agree with what was received. The ratios weigh
// that agreement, so a fade does not count against it.
func (d *codewordDecoder) decode(llrs []float32) (frame []byte, sent []float32) {
	frame, sent, sure := d.guess(llrs)
	if frame == nil {
		return nil, nil
	}
	if sourceOf(frame).channel == pictureChannel {
		_, sure = ssdvPacket(frame)
	} else if sure {
		// Where the signal was lost, noise can make the decoder sure of a few bits
		// that nothing else protects. It must be just as sure without that stretch.
		if trusted := withoutStrays(llrs, sent); !slices.Equal(trusted, llrs) {
			frame, sent, sure = d.guess(trusted)
			sure = sure && sourceOf(frame).channel != pictureChannel
		}
	}
	if !sure {
		return nil, nil
	}
	return frame, sent
}

// guess returns the likeliest frame and its symbols, unless its header is unknown.
func (d *codewordDecoder) guess(llrs []float32) (frame []byte, sent []float32, sure bool) {
	for i, flip := range d.randomiser {
		d.plain[i] = flip * llrs[i]
	}
	frame, converged := d.turbo.Decode(d.plain)
	if !sourceOf(frame).known() {
		return nil, nil, false
	}
	sent = make([]float32, len(d.plain))
	for i, bit := range d.code.Encode(frame) {
		sent[i] = sign(bit) * d.randomiser[i]
	}
	return frame, sent, converged && agreement(llrs, sent) > d.leastAgreement
}

// agreement is 1 if every ratio has the sign of its symbol, and about 0 for noise.
func agreement(llrs, sent []float32) float64 {
	agreeing, total := 0.0, math.SmallestNonzeroFloat32
	for i, symbol := range sent {
		agreeing, total = agreeing+float64(symbol*llrs[i]), total+math.Abs(float64(llrs[i]))
	}
	return agreeing / total
}

// withoutStrays returns the ratios with those stretches erased that agree with the
// codeword far less than the rest does.
func withoutStrays(llrs, sent []float32) []float32 {
	const window, hop, margin = 48, 8, 16
	// By chance, a window's agreement has a variance of about 1.5(1-usual)/window.
	usual := agreement(llrs, sent)
	least := usual - 4.5*math.Sqrt(1.5*max(1-usual, 0.01)/window)
	trusted := slices.Clone(llrs)
	for first := 0; first+window <= len(sent); first += hop {
		if agreement(llrs[first:], sent[first:first+window]) < least {
			clear(trusted[max(first-margin, 0):min(first+window+margin, len(sent))])
		}
	}
	return trusted
}
