package receive

import (
	"fmt"

	"github.com/qomodem/qomodem/apsk"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/legacy"
	"github.com/qomodem/qomodem/legacy/format"
)

// searchHz is how far from a given centre the receiver looks.
const searchHz = 1000

// decoder turns samples into the events and status of its Session.
type decoder interface {
	process(samples []complex64)
	flush()
}

// restartDecoder replaces the decoder with one for the present settings.
func (s *Session) restartDecoder() error {
	next, err := s.newDecoder()
	if err != nil {
		return err
	}
	if s.decoder != nil {
		s.decoder.flush()
	}
	s.useDecoder(next)
	return nil
}

func (s *Session) useDecoder(next decoder) {
	s.decoder, s.current.View, s.current.Signal = next, format.State{}, Signal{}
}

func (s *Session) newDecoder() (decoder, error) {
	input, centreHz := s.current.Format, s.config.Receive.CentreHz
	mode, isSatellite := legacy.ModeByName(s.config.Receive.Mode)
	if s.tuner != nil {
		input, centreHz = radio.Format{RateHz: s.tuner.outputHz}, new(0.0)
		if isSatellite && !s.tuner.locking {
			centreHz = nil // Doppler shift may have put it anywhere.
		}
	}
	config := format.Config{SampleRateHz: input.RateHz, Real: input.Real}
	if centreHz != nil {
		config.CentreHz, config.SearchHz = *centreHz, searchHz
		if lowHz, highHz := input.Band(); !(*centreHz >= lowHz && *centreHz <= highHz) {
			return nil, fmt.Errorf("%w: a centre (--freq) of %.10g Hz is outside the input, "+
				"which spans %.10g to %.10g Hz",
				ErrSettings, *centreHz, lowHz, highHz)
		}
	}
	var next decoder
	var err error
	if isSatellite {
		next, err = s.newSatellite(mode, config)
	} else {
		next, err = s.newModem(config)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.config.Receive.Name, err)
	}
	return next, nil
}

// modem is the decoder for qomodem's own modes.
type modem struct {
	session      *Session
	receiver     *apsk.Receiver
	startSeconds float64 // of the receiver's input, within the session's
}

func (s *Session) newModem(input format.Config) (*modem, error) {
	config := apsk.ReceiverConfig{SampleRateHz: input.SampleRateHz, Real: input.Real, CentreHz: input.CentreHz, SearchHz: input.SearchHz}
	if name := s.config.Receive.Mode; name != "" {
		mode, err := apsk.ModeByName(name)
		if err != nil {
			return nil, err
		}
		config.Modes = []*apsk.Mode{mode}
	}
	receiver, err := apsk.NewReceiver(config)
	return &modem{session: s, receiver: receiver, startSeconds: s.current.Seconds}, err
}

func (m *modem) process(samples []complex64) { m.deliver(m.receiver.Process(samples)) }

func (m *modem) flush() { m.deliver(m.receiver.Flush()) }

func (m *modem) deliver(receptions []apsk.Reception) {
	s := m.session
	for _, r := range receptions {
		// The next frame may be in a slower mode, and may be one that is missed.
		const holdFrames = 2.5
		signal := Signal{
			Mode: r.Mode.Name(), Decoded: r.Decoded, AtSeconds: s.current.Seconds, OffsetHz: r.FreqHz,
			CN0dB: r.CN0dB, MERdB: r.MERdB, ClockPPM: r.ClockPPM, Mirrored: r.Mirrored,
			MarginDB: r.CN0dB - r.Mode.ThresholdCN0dB(), BitRate: r.Mode.BitRate(), holdSeconds: holdFrames * r.Mode.FrameSeconds(),
		}
		if s.current.Locked() && s.current.Frames.Unfinished() {
			signal.From = s.current.Signal.From
		}
		s.current.Signal = signal
		r.StartSeconds += m.startSeconds
		if s.tuner != nil {
			r.FreqHz += s.tuner.signalHz()
		}
		s.current.Frames.Add(r)
		if r.Decoded && r.Kind == apsk.KindLink && s.config.Link != nil {
			s.handleLink(r)
		} else {
			s.emit(event.Frame{Reception: r})
		}
	}
}

func (s *Session) handleLink(r apsk.Reception) {
	events, err := s.config.Link.Handle(r.Payload)
	frame := event.Frame{Reception: r}
	if len(events) > 0 {
		frame.From, s.current.Signal.From = events[0].From, events[0].From
	}
	s.emit(frame)
	for _, e := range events {
		switch e.Kind {
		case link.Text:
			s.emit(event.Text{ID: e.ID, From: e.From, Text: e.Text, Report: e.Report})
		case link.FileSaved:
			s.emit(event.File{ID: e.ID, From: e.From, Name: e.Name, Path: e.Path, SizeBytes: e.Size})
		case link.Packet:
			s.emit(event.Packet{From: e.From, Data: e.Data})
		}
	}
	if err != nil {
		s.emit(event.Failuref("%v", err))
	}
	s.current.Transfers = s.config.Link.Progress()
}
