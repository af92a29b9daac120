//go:build !purego

package ldpc

// passColumnNEON leaves zeros in the lanes that inBlock does not mark.
//
//go:noescape
func passColumnNEON(edges *circulant, toCheck *weights, atCheck, next *ring, inBlock *weights, degree, size, loss int)

func (g *growth) passColumn(start, end, loss int) {
	passColumnNEON(&g.edges[start], &g.toCheck[start], &g.atCheck[0], &g.next[0], &g.inBlock,
		end-start, g.CirculantSize, loss)
}
