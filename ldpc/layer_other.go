//go:build !amd64 || purego

package ldpc

func (l layer) update(beliefs []int16, scratch []lanes, size int) int {
	return l.updatePortable(beliefs, scratch, size)
}
