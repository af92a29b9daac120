//go:build !(amd64 || arm64) || purego

package ldpc

func (g *growth) passColumn(start, end, loss int) { g.passColumnPortable(start, end, loss) }
