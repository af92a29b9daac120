package fec

// RSDecode is one step of DecodeSoft, with the erasures given.
func RSDecode(word []byte, erasures []int) (corrected int, ok bool) {
	syndromes := CCSDS.syndromes(word)
	return CCSDS.correct(word, syndromes[:], erasures)
}
