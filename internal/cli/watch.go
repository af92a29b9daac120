package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/file"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/watch"
)

type watchFlags struct {
	listen           listenFlags
	source           string
	speed            float64
	simulate, asJSON bool
}

func (a *app) watchCommand() *cobra.Command {
	var flags watchFlags
	cmd := &cobra.Command{
		Use:   "watch [flags] [NAME]...",
		Short: "Receive the passes of satellites as they come",
		Long: "Tune to each pass in turn, decode it, and keep what it brings in a folder of its own. It never transmits.\n" +
			"A NAME is a satellite's name or number, the most wanted first. With none, they are those of the setting\n" +
			"watch.satellites, or else all that are active and decodable.\n" +
			"SOURCE is pluto://HOST, soapy:ARGS, rtltcp://HOST:PORT, or an I/Q recording that gives its frequency and time.",
		Example: "  qomodem watch --simulate --speed 10 --web 8080\n" +
			"  qomodem watch --source rtltcp://localhost:1234 --position 52.1,5.25 --keep-elements ISS AO-73",
		ValidArgsFunction: satelliteNames,
		RunE:              job(func(cmd *cobra.Command, names []string) error { return a.watch(cmd.Context(), &flags, names) }),
	}
	// These uses also have flags that tune or play the receiver, which a watch does not heed.
	unheeded := []string{"freq", "beacon-lock", "doppler", "monitor", "listen", "filter", "volume", "agc", "record"}
	all := &cobra.Command{}
	flags.listen.registerUses(all, settings.Input|settings.Tuning|settings.Saving|settings.Tracking|settings.Predicting|
		settings.Watching|settings.Showing)
	all.Flags().VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(unheeded, flag.Name) {
			cmd.Flags().AddFlag(flag)
		}
	})
	flags.listen.registerStartTime(cmd)
	cmd.Flags().StringVar(&flags.source, "source", "", "the `SOURCE` to listen to")
	cmd.Flags().BoolVar(&flags.simulate, "simulate", false, "receive a simulated pass of the ISS, with no radio")
	cmd.Flags().Float64Var(&flags.speed, "speed", 1, "simulate up to `N` times as fast as real time")
	registerJSON(cmd, &flags.asJSON)
	return cmd
}

func (f *watchFlags) settings() (settings.Settings, error) {
	if !(f.listen.seconds >= 0) {
		return settings.Settings{}, usagef("--seconds cannot be %g", f.listen.seconds)
	}
	return f.listen.load(func(s *settings.Settings) {
		if f.source != "" {
			s.UseSource(f.source)
		}
		if f.simulate || (receive.Config{Settings: *s}).IsRecording() {
			s.Web, s.KISS = "", "" // Those in the file are for the live station, which may be running.
		}
	})
}

// useSimulator keeps what is simulated away from the real passes, the server of telemetry and the rotator.
func (f *watchFlags) useSimulator(cmd *cobra.Command, start *station.Config, config *watch.Config) error {
	for _, name := range []string{"source", "elements", "position", "locator", "rotator", "sids", "start-time"} {
		if cmd.Flags().Changed(name) {
			return usagef("--%s does not go with --simulate", name)
		}
	}
	if len(config.Names) > 0 {
		return usagef("--simulate takes no NAME: its pass is one of the ISS")
	}
	demo := simulated.DemoPass()
	demo.Speed, demo.Skip, demo.End = f.speed, false, demo.Start.Add(simulated.DemoLength)
	sky, err := simulated.NewSky(demo)
	if err != nil {
		return err
	}
	s := &start.Settings
	s.Receive, s.Orbits, s.Watch = settings.Default().Receive, settings.Orbits{}, settings.Watch{SaveIQ: s.Watch.SaveIQ}
	s.Files.SaveDir = filepath.Join(s.Files.SaveDir, "simulator")
	start.OpenSource, start.EndIfLost, config.Sky, config.Names = sky.OpenSource, true, &demo.Sky, demo.Names
	return nil
}

// watchConfigs finds all the faults that it can before an SDR is waited for.
func (a *app) watchConfigs(ctx context.Context, f *watchFlags, names []string) (
	start station.Config, config watch.Config, err error,
) {
	s, err := f.settings()
	if err != nil {
		return start, config, err
	}
	start, config.Names = station.Config{Settings: s, Seconds: f.listen.seconds, StartTime: f.listen.startTime}, names
	switch kind := radio.KindOf(s.Receive.Name); {
	case !(f.speed > 0):
		err = usagef("--speed must be over 0")
	case f.simulate:
		err = f.useSimulator(a.cmd, &start, &config)
	case a.cmd.Flags().Changed("speed"):
		err = usagef("--speed goes only with --simulate")
	case s.Receive.Name == "":
		err = usagef("watch needs --source, or one in its settings; see 'qomodem devices', or try --simulate")
	case kind.IsSDR() && !f.listen.startTime.IsZero():
		err = usagef("--start-time goes only with a recording")
	case kind.IsSDR():
		start.OpenSource = a.patientSDR(ctx, s)
	case kind != radio.File || s.Receive.Name == stdio:
		err = usagef("watch needs an SDR that it can tune, or an I/Q recording, and %s is neither", s.Receive.Name)
	}
	if err != nil {
		return start, config, err
	}
	config.Settings = start.Settings
	if fault := s.Own.Fault(); fault != nil {
		a.logf("Your own satellites are left out: %v.", fault)
	}
	if err = watch.Check(config); errors.Is(err, settings.ErrNoElements) {
		err = fmt.Errorf("%w with --keep-elements", err)
	}
	if err != nil {
		err = inputError{err}
	}
	return start, config, err
}

// patientSDR waits for an SDR that is not there at first, as at boot. The station waits for one that is lost later.
func (a *app) patientSDR(ctx context.Context, s settings.Settings) func() (radio.Source, error) {
	s.FrequencyHz = watch.ParkedHz
	var opened bool
	return func() (radio.Source, error) {
		for told := false; ; told = true {
			source, err := receive.Config{Settings: s}.OpenAt(s.LNB().SDRHz(watch.ParkedHz))
			if err == nil || opened || errors.Is(err, file.ErrBadOption) {
				opened = true
				return source, err
			}
			if !told {
				a.logf("%s", nameFlags(a.cmd, fmt.Sprintf("The SDR cannot be opened: %v. Waiting for it.", err)))
			}
			select {
			case <-ctx.Done():
				return nil, ctx.Err()
			case <-time.After(time.Second):
			}
		}
	}
}

func (a *app) watch(ctx context.Context, flags *watchFlags, names []string) error {
	start, config, err := a.watchConfigs(ctx, flags, names)
	if err != nil {
		return err
	}
	page, err := a.openPage(&start)
	if err != nil {
		return err
	}
	defer page.close()
	out := &watchOutput{app: a, asJSON: flags.asJSON, ended: make(chan struct{})}
	start.OnEvent, config.OnNotice, config.OnPass, config.OnEvent = out.fromStation, out.notice, out.pass, out.event
	start, config.Pacer = watch.Prepare(start)
	s, err := station.Start(start)
	if errors.Is(err, context.Canceled) {
		return nil // To stop it while it waits is no failure.
	} else if err != nil {
		return explain(err)
	}
	// The page must follow the station before the watch sets that going.
	var started atomic.Pointer[watch.Watch]
	page.follow(s, func() (status watch.Status) {
		if w := started.Load(); w != nil {
			status = w.Status()
		}
		return status
	})
	w, err := watch.Start(s, config)
	if err != nil {
		_ = s.Close() // It has read nothing.
		if errors.Is(err, watch.ErrUndated) {
			err = fmt.Errorf("%w; give it with --start-time", err)
		}
		return inputError{err}
	}
	started.Store(w)
	out.follow(ctx, w, !receive.Config{Settings: start.Settings}.IsRecording())
	// The station goes first, so that its last frames reach their passes.
	err = cmp.Or(s.Close(), w.Close())
	if err = cmp.Or(out.finish(), err); err == nil {
		page.linger(ctx)
	}
	return err
}
