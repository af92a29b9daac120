package framing

import (
	"encoding/binary"
	"math/bits"
	"strings"

	"github.com/qomodem/qomodem/internal/fec"
)

// Mobitex-NX sends six characters and their CRC, with no code.
const (
	callSignLength, callSignSymbols = 6, 64
	callSignCharacters              = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 -"
)

// callSignWord returns a call sign with its CRC.
func callSignWord(callSign string) uint64 {
	var sent [callSignSymbols / 8]byte
	copy(sent[:], callSign)
	return binary.BigEndian.Uint64(sent[:]) | uint64(fec.CRC16XMODEM(sent[:callSignLength]))
}

// callSignText returns the characters of a word, or "" if no call sign has them. Zeros would pass the CRC.
func callSignText(word uint64) string {
	text := string(binary.BigEndian.AppendUint64(nil, word)[:callSignLength])
	if strings.Trim(text, callSignCharacters) != "" {
		return ""
	}
	return text
}

// readCallSign returns any station's call sign. If it cannot be mended, the word is as received and the text "".
func (d *blockDecoder) readCallSign(soft []float32) (word uint64, text string) {
	received := hardWord(soft)
	for guess := range d.patterns.Of(soft) {
		word = received
		for at := range d.patterns.Wrong(guess) {
			word ^= 1 << (callSignSymbols - 1 - at)
		}
		text = callSignText(word)
		if text == "" {
			continue
		}
		if guess.Errors() > 0 && d.guesses <= 0 {
			break
		}
		if callSignWord(text) == word && standsOut(soft, text) {
			return word, text
		}
		d.guesses--
	}
	return received, ""
}

// isCallSign reports whether symbols are a certain call sign, rather than noise or another one.
func (d *blockDecoder) isCallSign(soft []float32, callSign string) bool {
	const leastEvidence, guesses = 24, 32
	if wordEvidence(soft, callSignWord(callSign)) < leastEvidence || !standsOut(soft, callSign) {
		return false
	}
	d.guesses = guesses // These can only refuse a frame, so they risk nothing.
	_, read := d.readCallSign(soft)
	return read == "" || read == callSign
}

// standsOut reports whether symbols are far likelier to be a call sign than any that differs from it in one
// character. Sister satellites have such call signs, and as few as four bits may tell them apart.
func standsOut(soft []float32, callSign string) bool {
	const leastLogOdds = 5
	word := callSignWord(callSign)
	for i := range callSignLength {
		for _, c := range []byte(callSignCharacters) {
			var change [callSignLength]byte
			change[i] = c ^ callSign[i]
			if change[i] == 0 {
				continue
			}
			// This CRC is linear.
			differing := uint64(change[i])<<(callSignSymbols-8-8*i) | uint64(fec.CRC16XMODEM(change[:]))
			var logOdds float64
			for ; differing != 0; differing &= differing - 1 {
				shift := bits.TrailingZeros64(differing)
				logOdds += float64(soft[callSignSymbols-1-shift]) * (float64(word>>shift&1)*2 - 1)
			}
			if !(logOdds >= leastLogOdds) {
				return false
			}
		}
	}
	return true
}
