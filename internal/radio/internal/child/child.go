// Package child prepares the processes that serve a radio.
package child

import "os/exec"

// Detach keeps the terminal's signals, such as Ctrl-C and Ctrl-Z, away from a
// process that has yet to be started.
func Detach(process *exec.Cmd) { process.SysProcAttr = detached() }
