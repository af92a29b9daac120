package transponder

import (
	"fmt"
	"math/rand/v2"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/link/hslink"
	"github.com/qomodem/qomodem/internal/link/protocol"
	"github.com/qomodem/qomodem/internal/link/protocols"
	"github.com/qomodem/qomodem/internal/modem"
)

// script returns a station's next frame, and the length of the pause that follows it, if any.
type script func() (frame modem.Frame, pauseSeconds float64)

// addTalker puts a script on the downlink. It tells onSent of each frame, unless that is nil.
func (t *Transponder) addTalker(s Station, next script, onSent func(Sent)) error {
	rateHz := t.combiner.narrowHz()
	modulator, err := modem.NewModulator(s.Mode, rateHz)
	if err != nil {
		return err
	}
	var made []complex64
	seconds := s.StartSeconds
	t.place(s, func() ([]complex64, int) {
		frame, pauseSeconds := next()
		made = must(modulator.AppendFrame(made[:0], frame))
		if pauseSeconds > 0 {
			made = modulator.Finish(made)
		}
		for i, v := range made {
			made[i] = dsp.Scale(v, 1/modem.Amplitude)
		}
		silence := int(pauseSeconds * rateHz)
		seconds += float64(len(made)) / rateHz
		if onSent != nil {
			onSent(Sent{Frame: frame, DownlinkHz: s.DownlinkHz, EndSeconds: seconds})
		}
		seconds += float64(silence) / rateHz
		return made, silence
	})
	return nil
}

// must is for what cannot fail, since the simulator has made up its input.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var simulatedDetails = link.Details{Locator: "JO00AA", Name: "Simulated Station"}

// overs makes up what a station says: a line of chat, and in every other over a picture too.
type overs struct {
	Station
	random *rand.Rand
	count  int
}

func (o *overs) next() (text, pictureName string, picture []byte) {
	o.count++
	if o.count%2 == 0 {
		return fmt.Sprintf("CQ CQ de %s, simulated, over number %d", o.Call, o.count), "", nil
	}
	text = pick(o.random, "Here is the view from my dish", "A picture from this evening",
		"Greetings from the hills", "How is my picture?")
	return text + ", de " + o.Call, fmt.Sprintf("%s-view-%d.jpg", o.Call, (o.count+1)/2), landscape(o.random)
}

func (o *overs) pauseSeconds(ended bool) float64 {
	if !ended {
		return 0
	}
	return o.PauseSeconds * between(o.random, 0.5, 1.5)
}

func newScript(s Station, random *rand.Rand) (script, error) {
	if s.Mode == nil || !s.Mode.CanSend() {
		return nil, fmt.Errorf("the station on %.4f MHz has no mode that can be sent", s.DownlinkHz/1e6)
	}
	o := &overs{Station: s, random: random}
	switch s.Mode.Carries {
	case modem.KindHSModem:
		return o.hsModemScript(), nil
	case modem.KindLink:
		return o.linkScript()
	}
	return o.protocolScript(protocols.Of(s.Mode))
}

// protocolScript sends a picture or a line of text in each over.
func (o *overs) protocolScript(p protocol.Protocol) (script, error) {
	sender, err := p.NewSender(protocol.Operator{Call: o.Call}, o.random.Uint64())
	return func() (modem.Frame, float64) {
		if !sender.Pending() {
			if text, name, picture := o.next(); picture == nil {
				must(sender.Chat(text, nil))
			} else {
				must(sender.File(must(p.Pack(must(p.Prepare(name, picture, o.Mode, 0, 0))))))
			}
		}
		frame, _ := sender.Next(o.Mode)
		return frame, o.pauseSeconds(!sender.Pending())
	}, err
}

func (o *overs) linkScript() (script, error) {
	sender, err := link.NewSender(o.Call, o.random.Uint64())
	if err == nil {
		err = sender.Introduce(simulatedDetails)
	}
	frame := modem.Frame{Mode: o.Mode, Kind: modem.KindLink, Last: true}
	return func() (modem.Frame, float64) {
		if !sender.Pending() {
			text, name, picture := o.next()
			must(sender.Chat(text, nil))
			if picture != nil {
				sender.File(must(link.PrepareFile(name, picture, link.DefaultRedundancy)))
			}
		}
		frame.Sequence = (frame.Sequence + 1) % modem.SequenceModulus
		if frame.Last {
			frame.Sequence = 0
		}
		frame.Payload = sender.Next(o.Mode.PayloadBytes)
		frame.Last = !sender.Pending() && o.PauseSeconds > 0
		return frame, o.pauseSeconds(frame.Last)
	}, err
}

func (o *overs) hsModemScript() script {
	sender := hslink.NewSender(hslink.Operator{
		Call: o.Call, Locator: simulatedDetails.Locator, Name: simulatedDetails.Name,
	}, o.random.Uint64())
	return func() (modem.Frame, float64) {
		if !sender.Pending() {
			text, name, picture := o.next()
			must(sender.Chat(text))
			if picture != nil {
				sender.File(must(hslink.NewUpload(name, picture)))
			}
		}
		frame := sender.Next(o.Mode.OpeningFrames)
		return hsModemFrame(o.Mode, frame), o.pauseSeconds(!sender.Pending())
	}
}
