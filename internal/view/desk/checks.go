package desk

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/qomodem/qomodem/internal/station/api"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/receive"
	"github.com/qomodem/qomodem/internal/station/report"
)

// Step is one thing that a new station must show to work.
type Step int

// The steps, in order.
const (
	SamplesArrive Step = iota
	BeaconFound
	PTTWorks
	UplinkFound
	Steps
)

// Outcome is how a step stands.
type Outcome int

// The outcomes.
const (
	Untried Outcome = iota // it transmits, and so waits for the operator's word
	Waiting
	Passed
	Failed
	NotNeeded
)

// Check is the result of a step.
type Check struct {
	Outcome Outcome
	Text    string
}

// patienceSeconds is how long a step that only listens may take before it has failed.
const patienceSeconds = 8

// Try starts one of the steps that transmit. It returns only an InUseError: any other shows in the step's Check.
func (out *Sending) Try(step Step) error {
	var what api.Sending = api.TestPTT{}
	if step == UplinkFound {
		what = api.FindUplink{}
	}
	var before Check
	out.store.update(func(s *state) {
		before, s.view.tried[step] = s.view.tried[step], Check{Waiting, "Transmitting…"}
	})
	err := out.ask(what)
	if held, inUse := errors.AsType[*InUseError](err); inUse {
		out.store.update(func(s *state) { s.view.tried[step] = before })
		return held
	}
	if err != nil {
		out.store.update(func(s *state) { s.view.tried[step] = Check{Failed, sentence(err.Error())} })
	}
	return nil
}

// trials has the results of the steps that transmit.
type trials [Steps]Check

func (t *trials) fold(e event.Event) {
	keying, uplink := &t[PTTWorks], &t[UplinkFound]
	switch e := e.(type) {
	case event.Notice:
		for _, check := range []*Check{keying, uplink} {
			if check.Outcome == Waiting && e.Failure {
				*check = Check{Failed, sentence(e.Text)}
			}
		}
	case event.OnAir:
		if !e.On && keying.Outcome == Waiting {
			*keying = Check{Passed, "It keyed and unkeyed. Make sure that the rig or the amplifier showed that."}
		}
	case event.Uplink:
		*uplink = Check{Passed, report.Describe(e)}
		if overDB := e.OverBeaconDB; overDB != nil && *overDB > api.TooStrongDB {
			*uplink = Check{Failed, fmt.Sprintf("Your signal is %.1f dB stronger than the beacon. "+
				"Lower the transmit gain by that much, and try again. %s", *overDB, uplink.Text)}
		}
	}
}

// Check returns how a step stands on the radio.
func (s *Snapshot) Check(step Step) Check {
	rx, tx := s.Station.Receive, s.Active.Transmit
	switch {
	case s.Source != Radio:
		return Check{Failed, report.When(step == SamplesArrive, cmp.Or(s.Problem, "The radio is not running."))}
	case step == SamplesArrive:
		return s.checkSamples(rx)
	case step != PTTWorks && rx.Beacon == nil:
		return Check{NotNeeded, "That takes an SDR with beacon lock."}
	case step == BeaconFound && rx.Beacon.Locked:
		return Check{Passed, fmt.Sprintf("At %.1f dB-Hz. The LNB is %+.1f kHz off.",
			rx.Beacon.BeaconCN0dB, rx.Beacon.ErrorHz/1e3)}
	case step == BeaconFound && rx.Seconds < patienceSeconds:
		return Check{Waiting, "Searching…"}
	case step == BeaconFound:
		return Check{Failed, labelled(rx.Deafness())}
	case tx.Name == "":
		return Check{NotNeeded, "This station only receives."}
	case step == PTTWorks && cmp.Or(tx.PTT, "none") == "none":
		return Check{NotNeeded, "No PTT is set."}
	case s.tried[step].Outcome != Untried:
		return s.tried[step]
	case step == PTTWorks:
		return Check{Untried, "Keys the transmitter for a second, with no signal."}
	}
	return Check{Untried, "Transmits your call sign for three seconds, and looks for its echo."}
}

func (s *Snapshot) checkSamples(rx receive.Status) Check {
	switch {
	case s.Active.Receive.Name == "":
		return Check{NotNeeded, "This station only transmits."}
	case !s.Station.Listening:
		return Check{Failed, "The input has gone."}
	case rx.Seconds < 1:
		return Check{Waiting, "Waiting for them…"}
	}
	rx.Beacon = nil // That is the next step.
	if reason := rx.Deafness(); reason != "" {
		return Check{Failed, reason}
	}
	return Check{Passed, fmt.Sprintf("%.0f a second, peaking at %.0f dB of full scale.", rx.Format.RateHz, rx.Level.PeakDB)}
}
