package receive

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/settings"
	air "github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

// pass is a tunable radio that hears samples centred on a frequency.
type pass struct {
	rateHz, centreHz float64
	samples          []complex64
	mixer            *dsp.Mixer
}

func (p *pass) Format() radio.Format { return radio.Format{RateHz: p.rateHz, TunedHz: 1} }
func (p *pass) Close() error         { return nil }

func (p *pass) Tune(hz float64) error {
	p.mixer.Retune(p.rateHz, p.centreHz-hz)
	return nil
}

func (p *pass) Read(samples []complex64) (int, error) {
	if len(p.samples) == 0 {
		return 0, io.EOF
	}
	n := min(len(samples), len(p.samples))
	p.mixer.Mix(samples, p.samples[:n])
	p.samples = p.samples[n:]
	return n, nil
}

func TestDopplerTuningKeepsAPassOnFrequency(t *testing.T) {
	const rateHz, startHz, driftHzPerS, frames = 250e3, 437.06e6, -140, 12
	signal, _ := satgen.AX25BPSK1200[0].Burst(rand.New(rand.NewPCG(1, 2)), rateHz, frames)
	path, err := air.New(air.Config{SampleRateHz: rateHz, SignalPower: 1, CN0dB: 41, DriftHzPerS: driftHzPerS})
	if err != nil {
		t.Fatal(err)
	}
	source := &pass{
		rateHz: rateHz, centreHz: startHz, samples: path.Process(nil, signal), mixer: dsp.NewMixer(rateHz, 0),
	}
	s := settings.Default()
	// The LNB of a QO-100 station does not apply, and the first frequency is far off.
	s.FrequencyHz, s.Receive.ConverterHz, s.Receive.Mode, s.Receive.Doppler = 435e6, lnbHz, "bpsk1200-ax25", "0"
	session, err := Open(Config{Settings: s, OpenSource: func() (radio.Source, error) { return source, nil }})
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close() //nolint:errcheck // It records nothing.
	gpredict, err := net.Dial("tcp", session.follower.server.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer gpredict.Close() //nolint:errcheck // Every reply has been read.
	replies := bufio.NewScanner(gpredict)
	for second := 0.0; err == nil; _, err = session.Step() {
		if status := session.Status(); status.Seconds >= second {
			fmt.Fprintf(gpredict, "F %10.0f\n", startHz+driftHzPerS*second)
			second++
			if !replies.Scan() || replies.Text() != "RPRT 0" {
				t.Fatalf("the reply is %q", replies.Text())
			}
			if offset := status.Signal.OffsetHz; second > 4 && (offset < -250 || offset > 0) {
				t.Errorf("after %.0f s the signal is %.0f Hz off", status.Seconds, offset)
			}
		}
	}
	if got := session.Status().Frames.Good(); got != frames {
		t.Errorf("%d of %d frames", got, frames)
	}
}
