//go:build unix

package folder

import "os"

func remove(root *os.Root, name string) error { return root.Remove(name) }
