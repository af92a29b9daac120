package cli

import (
	"context"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/watch"
	"github.com/qomodem/qomodem/internal/web"
)

// webPage is a command's page. Without the setting, it is nil and does nothing.
type webPage struct {
	app      *app
	server   *web.Server
	scanOnly bool
}

// openPage opens the port before the station starts, and adds the page's tap to its configuration. The caller
// must call follow once the station has started, and close.
func (a *app) openPage(config *station.Config) (*webPage, error) {
	if config.Settings.Web == "" {
		return nil, nil
	}
	server, err := web.Serve(web.Config{Address: config.Settings.Web, Command: a.cmd.Name()})
	if err != nil {
		return nil, err
	}
	other := config.Tap
	config.Tap = func(samples []complex64, format radio.Format) {
		server.Tap(samples, format)
		if other != nil {
			other(samples, format)
		}
	}
	a.logf("The page is at %s", server.URL())
	if server.Public() {
		a.logf("It has no password: whoever can reach this machine can read it.")
	}
	return &webPage{app: a, server: server, scanOnly: config.Scan == receive.ScanOnly}, nil
}

// follow shows a station, and unless passes is nil, its watch. The page gets only the methods that read.
func (p *webPage) follow(s *station.Station, passes func() watch.Status) {
	if p != nil {
		s.Subscribe(p.server.Take)
		p.server.Follow(web.Sources{Station: s.Status, Watch: passes, Untuned: p.scanOnly || passes != nil})
	}
}

// linger keeps the page up after a recording, which may have been read in a moment.
func (p *webPage) linger(ctx context.Context) {
	if p != nil && ctx.Err() == nil {
		p.app.logf("The recording has ended. The page stays until Ctrl-C.")
		<-ctx.Done()
	}
}

func (p *webPage) close() {
	if p != nil {
		_ = p.server.Close() // It has nothing to save.
	}
}
