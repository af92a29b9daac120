package station

import (
	"io"
	"testing"

	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/settings"
	"github.com/qomodem/qomodem/internal/sim/simulated"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestAHostTakesItsBurstOffTheAir(t *testing.T) {
	say := func(line string) func(*testing.T, pair, *program) {
		return func(t *testing.T, _ pair, x *program) {
			_, err := io.WriteString(x.commands, line+"\r")
			must(t, err)
		}
	}
	burst := func(t *testing.T, p pair) *program {
		x, _ := connectPrograms(t, p)
		x.expect(t, "CONNECTED N0AAA N0BBB-5")
		_, err := x.data.Write(randomBytes(100_000))
		must(t, err)
		return x
	}
	opening := func(line string) func(*testing.T, pair) *program {
		return func(t *testing.T, p pair) *program {
			x := attach(t, p.a)
			x.say(t, line, "OK")
			return x
		}
	}
	narrow, wide := modem.Narrow().Name, modem.Default().Name
	leave := func(t *testing.T, _ pair, x *program) { must(t, x.commands.Close()) }
	for name, c := range map[string]struct {
		mode string
		// begin starts a transmission that is under way once the station has sent for airSeconds in all.
		begin      func(*testing.T, pair) *program
		airSeconds float64
		end        func(*testing.T, pair, *program)
	}{
		"abort":              {wide, burst, 4, say("ABORT")},
		"host leaves":        {wide, burst, 4, leave},
		"host leaves its CQ": {narrow, opening("CQFRAME N0AAA"), 0.3, leave},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			change := func(s *settings.Settings) { withTNC(t)(s); s.Mode = c.mode }
			modem.Narrow().Prepare()
			// Time is held until the order has arrived, so that a busy machine adds nothing to what is measured.
			held, resume := make(chan struct{}), make(chan struct{})
			var wasHeld bool
			p := newWatchedPair(t, 20, change, change, func(air *simulated.Channel) {
				if !wasHeld && air.AirSeconds(0) >= c.airSeconds {
					wasHeld = true
					close(held)
					select {
					case <-resume:
					case <-t.Context().Done():
					}
				}
			})
			x := c.begin(t, p)
			<-held
			aired := p.AirSeconds(0)
			if !p.Radio(0).Sending() {
				t.Fatal("it is not on the air")
			}
			c.end(t, p, x)
			testkit.Eventually(t, "silence", func() bool { return !p.a.Status().OnAir })
			close(resume)
			p.a.pass(t, 5)
			if more := p.AirSeconds(0) - aired; more > 1 || p.a.Status().Busy {
				t.Errorf("it sent for %.2f s more", more)
			}
		})
	}
}
