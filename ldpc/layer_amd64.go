//go:build !purego

package ldpc

import (
	"math/bits"

	"golang.org/x/sys/cpu"
)

// updateAVX returns a mask of the lanes whose check failed.
//
//go:noescape
func updateAVX(posteriors *int16, edges *edge, messages, scratch *lanes, degree, size int) uint32

func (l layer) update(posteriors []int16, scratch []lanes, size int) int {
	if !cpu.X86.HasAVX2 {
		return l.updatePortable(posteriors, scratch, size)
	}
	failed := updateAVX(&posteriors[0], &l.edges[0], &l.messages[0], &scratch[0], len(l.edges), size)
	return bits.OnesCount32(failed << (laneCount - size))
}
