package station

import (
	"flag"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

var connectionSpeed = flag.Float64("connection-speed", 0, "measure connections, at so many times real time")

// TestConnectionFigures counts in the channel's time, but the programs and the sockets take real time.
func TestConnectionFigures(t *testing.T) {
	if *connectionSpeed == 0 {
		t.Skip("it needs -connection-speed")
	}
	between := func(seconds, from, to, inside float64) float64 {
		if seconds > from && seconds < to {
			return inside
		}
		return 51
	}
	for name, level := range map[string]func(seconds float64) float64{
		"steady": func(float64) float64 { return 51 },
		"fade":   func(seconds float64) float64 { return between(seconds, 20, 80, 41) },
		"outage": func(seconds float64) float64 { return between(seconds, 20, 40, 0) },
		"lossy":  func(float64) float64 { return 51 },
	} {
		t.Run(name, func(t *testing.T) {
			p := newPair(t, *connectionSpeed, withTNC(t), withTNC(t))
			if p.Follow(level); name == "lossy" {
				p.SetLoss(0.06) // Some of the mutes fall between bursts.
			}
			from := p.a.Status().Receive.Seconds
			x, y := connectPrograms(t, p)
			x.send(t, y, randomBytes(100_000))
			testkit.Eventually(t, "the last acknowledgement", func() bool { return p.a.Status().Connection.WaitingBytes == 0 })
			seconds := p.a.Status().Receive.Seconds - from
			frames := p.b.Status().Receive.Frames
			t.Logf("100 kB in %.1f s: %.0f bit/s; %d frames good, %d lost", seconds, 800e3/seconds, frames.Good(), frames.Lost())

			p.a.pass(t, 5)
			from = p.a.Status().Receive.Seconds
			x.send(t, y, []byte("QSL?"))
			y.send(t, x, []byte("QSL"))
			t.Logf("a line is answered in %.1f s", p.a.Status().Receive.Seconds-from)
		})
	}
}
