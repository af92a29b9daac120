//go:build !windows

package main

// alert adds nothing to standard error, which a terminal shows and a desktop keeps in its log.
func alert(error) {}
