//go:build !(amd64 || arm64) || purego

package ldpc

func (l layer) update(posteriors []int16, scratch []lanes, size int) int {
	return l.updatePortable(posteriors, scratch, size)
}
