//go:build !purego

package ldpc

import "github.com/qomodem/qomodem/internal/dsp/vec"

// passColumnAVX leaves zeros in the lanes that inBlock does not mark.
//
//go:noescape
func passColumnAVX(edges *circulant, toCheck *weights, atCheck, next *ring, inBlock *weights, degree, size, loss int)

func (g *growth) passColumn(start, end, loss int) {
	if !vec.Accelerated {
		g.passColumnPortable(start, end, loss)
		return
	}
	passColumnAVX(&g.edges[start], &g.toCheck[start], &g.atCheck[0], &g.next[0], &g.inBlock,
		end-start, g.CirculantSize, loss)
}
