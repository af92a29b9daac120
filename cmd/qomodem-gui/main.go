// Qomodem-gui is the desktop application of the modem.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"

	_ "github.com/qomodem/qomodem" // for the manual
	_ "github.com/qomodem/qomodem/cmd/qomodem-gui/internal/plainlocale"
	"github.com/qomodem/qomodem/gui"
	"github.com/qomodem/qomodem/internal/cli"
	"github.com/qomodem/qomodem/internal/radio/ptt"
	"github.com/qomodem/qomodem/internal/view/desk"
)

func main() {
	ptt.RunGuardIfAsked()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	var noWindow error
	status := cli.RunDesktop(os.Args[1:], os.Stdout, os.Stderr, func(d *desk.Desk, start func() error) error {
		var renderer string
		if renderer, noWindow = checkGraphics(); noWindow != nil {
			return noWindow
		}
		// Stopping the transmitter must not wait for a window that has stalled.
		defer context.AfterFunc(ctx, func() {
			stop()
			d.Stop()
		})()
		app.SetMetadata(fyne.AppMetadata{ID: "io.github.qomodem.qomodem", Name: "qomodem", Migrations: map[string]bool{"fyneDo": true}})
		var native nativeWindow
		system := gui.Desktop{
			ScreenPixels: screenPixels, Minimised: native.minimised, Down: native.down,
			SoftwareOpenGL: isSoftware(renderer),
		}
		gui.Run(ctx, app.New(), d, system, start)
		return nil
	})
	if noWindow != nil {
		alert(noWindow)
	}
	os.Exit(status)
}
