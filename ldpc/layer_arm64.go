//go:build !purego

package ldpc

// updateNEON returns how many checks failed, of the lanes in which inLayer has a one.
//
//go:noescape
func updateNEON(posteriors *int16, edges *edge, messages, scratch *lanes, inLayer *int16, degree, size int) int

// onesThenZeros has laneCount of each, so that a window into it marks the first lanes.
var onesThenZeros = func() (marks [2 * laneCount]int16) {
	for i := range laneCount {
		marks[i] = 1
	}
	return marks
}()

func (l layer) update(posteriors []int16, scratch []lanes, size int) int {
	return updateNEON(&posteriors[0], &l.edges[0], &l.messages[0], &scratch[0], &onesThenZeros[laneCount-size],
		len(l.edges), size)
}
