//go:build !purego

package ldpc

import "golang.org/x/sys/cpu"

// passColumnAVX leaves zeros in the lanes that inBlock does not mark.
//
//go:noescape
func passColumnAVX(edges *circulant, toCheck *weights, atCheck, next *ring, inBlock *weights, degree, size, loss int)

func (g *growth) passColumn(start, end, loss int) {
	if !cpu.X86.HasAVX2 {
		g.passColumnPortable(start, end, loss)
		return
	}
	passColumnAVX(&g.edges[start], &g.toCheck[start], &g.atCheck[0], &g.next[0], &g.inBlock,
		end-start, g.CirculantSize, loss)
}
