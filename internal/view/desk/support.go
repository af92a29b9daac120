package desk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/qomodem/qomodem/internal/link/safetext"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
	"github.com/qomodem/qomodem/internal/station/support"
)

// KeepNotices has the notices and errors added to a journal. Call it before anything else.
func (d *Desk) KeepNotices(journal support.Journal) { d.store.journal = journal }

// SaveReport makes an archive in the save folder, or in the temporary folder if that fails. It describes whatever is
// running, and neither starts a station nor sends anything through one.
func (d *Desk) SaveReport(ctx context.Context, withInput, withSDRs bool) (path string, names []string, err error) {
	own := d.store.view().Settings
	folder := own.Files.LinkConfig().SaveDir
	_ = os.MkdirAll(folder, 0o777) // Create fails too then.
	file, err := support.Create(folder)
	if err != nil {
		d.store.journal.Fail(err)
		if file, err = support.Create(os.TempDir()); err != nil {
			return "", nil, err
		}
	}
	names, err = support.Request{
		Settings: own, SettingsPath: d.Settings.Path(), Journal: d.store.journal, Input: withInput, SDRs: withSDRs,
		Check: d.check,
	}.Write(ctx, file)
	return file.Name(), names, err
}

func (d *Desk) check(ctx context.Context, folder string) string {
	s := d.Snapshot()
	sources := map[Source]string{
		None: "nothing", Radio: "the radio", Simulator: "the simulator", Recording: "a recording",
		CableTest: "the cable test",
	}
	text := fmt.Sprintf("The window runs %s.\nStatus: %s\nProblem: %s\nCable test: %s\n", sources[s.Source],
		s.Diagnosis(), cmp.Or(s.Problem, "none"), cmp.Or(strings.Join(s.Verdict, " "), "not tried"))
	if s.Source == Radio {
		text += s.describeChecks(SamplesArrive, BeaconFound, PTTWorks, UplinkFound)
	}
	if p := s.Pattern; p.Frames > 0 {
		text += fmt.Sprintf("Test pattern: %d of %d bits were wrong.\n", p.BitErrors, p.Bits)
	}
	text += describeInput(s.Station.Receive)
	if s.Station.CanTransmit {
		text += fmt.Sprintf("Output: %d frames sent, %d underruns. %s\n", s.Station.FramesSent, s.Station.Underruns,
			s.Station.Uplink.String())
	}
	if folder != "" {
		if err := d.recordBriefly(ctx, folder); err != nil {
			text += "Recording: " + sentence(err.Error()) + "\n"
		}
	}
	return text
}

// recordBriefly leaves a recording of the operator's own alone.
func (d *Desk) recordBriefly(ctx context.Context, folder string) error {
	running, _ := d.store.current()
	s := d.Snapshot()
	if running == nil || !s.CanRecord() || s.Station.Receive.Recording != "" {
		return errors.New("there is no live input, or it is being recorded already")
	}
	path, seconds := support.Recording(folder, s.Station.Receive.Format)
	if _, err := running.DoContext(ctx, api.Record{Path: path}); err != nil {
		return err
	}
	select {
	case <-time.After(time.Duration(seconds * float64(time.Second))):
	case <-ctx.Done():
	}
	if running.Status().Receive.Recording != path {
		return errors.New("it ended early")
	}
	return do(running, api.Record{})
}

// CheckByListening opens the source in some settings, makes the checks that only listen, and describes the results.
// It records into folder unless that is empty.
func CheckByListening(ctx context.Context, own settings.Settings, folder string, journal support.Journal) string {
	if own.Receive.Name == "" {
		return "No source is set, so nothing was checked.\n"
	}
	s := Snapshot{Source: Radio, Active: own, Station: api.Status{Listening: true}}
	heard, err := support.Listen(ctx, own, folder, journal, func(rx receive.Status) bool {
		s.Station.Receive = rx
		return s.Check(SamplesArrive).Outcome != Waiting && s.Check(BeaconFound).Outcome != Waiting
	})
	var text string
	if err != nil {
		text = safetext.Line(fmt.Sprintf("The source %s failed: %v.", own.Receive.Name, err)) + "\n"
	}
	if s.Station.Receive = heard; heard.Seconds > 0 {
		text += s.describeChecks(SamplesArrive, BeaconFound) + describeInput(heard)
	}
	return text
}

func (s *Snapshot) describeChecks(steps ...Step) string {
	names := [Steps]string{SamplesArrive: "Samples", BeaconFound: "Beacon", PTTWorks: "PTT", UplinkFound: "Uplink"}
	outcomes := map[Outcome]string{
		Untried: "not tried", Waiting: "undecided", Passed: "passed", Failed: "failed", NotNeeded: "not needed",
	}
	var text strings.Builder
	for _, step := range steps {
		check := s.Check(step)
		fmt.Fprintf(&text, "%s: %s. %s\n", names[step], outcomes[check.Outcome], check.Text)
	}
	return text.String()
}

func describeInput(rx receive.Status) string {
	if rx.Seconds == 0 {
		return ""
	}
	text := fmt.Sprintf("Input: %.1f s of %s at %.0f S/s; peak %.1f dB, RMS %.1f dB, %.2f %% clipped, %d overruns.\n"+
		"Frames: %d good, %d lost.", rx.Seconds, cmp.Or(report.When(rx.Format.Real, "audio"), "I/Q"), rx.Format.RateHz,
		rx.Overall.PeakDB, rx.Overall.RMSdB, 100*rx.Overall.Clipped, rx.Overruns, rx.Frames.Good(), rx.Frames.Lost())
	if rx.Frames.Good() > 0 {
		text += " " + rx.Frames.Quality() + "."
	}
	return strings.TrimSpace(text+" "+rx.Trouble.Now) + "\n"
}
