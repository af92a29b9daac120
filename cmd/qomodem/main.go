// Qomodem is the command line of the modem. Run "qomodem help" for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/qomodem/qomodem/internal/cli"
	"github.com/qomodem/qomodem/internal/radio/ptt"
)

func main() {
	ptt.RunGuardIfAsked()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	// The first signal asks the command to finish its files; a later one kills.
	// The delay is for timeout(1), which sends its signal twice.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	os.Exit(cli.Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
