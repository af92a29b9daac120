package arq

import (
	"bytes"
	"encoding/hex"
	"errors"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/qomodem/qomodem/internal/link"
	"github.com/qomodem/qomodem/internal/testkit"
)

func must(t interface{ Fatal(args ...any) }, err error) {
	if err != nil {
		t.Fatal(err)
	}
}

func (e *end) delivered() bool {
	s := e.Status()
	return s != nil && s.SentBytes == len(e.toWrite)
}

// transfer returns the time from the call to the last acknowledgement.
func transfer(t *testing.T, a *air, size int) (x, y *end, took time.Duration) {
	t.Helper()
	x, y = a.add("N0AAA", size), a.add("N0BBB", 0)
	must(t, x.dial(a, y))
	if !a.runUntil(10*time.Minute, x.delivered) || !bytes.Equal(y.read, x.toWrite) {
		t.Fatalf("%d of %d bytes arrived; it ended with %v", len(y.read), size, x.ended)
	}
	return x, y, a.now
}

func TestBytesArriveOnceAndInOrderOrBothEndsLearn(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		a := newAir(rapid.Uint64().Draw(t, "seed"))
		a.lossShare = rapid.SampledFrom([]float64{0, 0.05, 0.3, 0.6, 0.9}).Draw(t, "loss")
		a.copyShare = rapid.SampledFrom([]float64{0, 0.1, 0.9}).Draw(t, "copies")
		delays := []time.Duration{time.Second, 10 * time.Second, 100 * time.Second}
		a.maxDelay = rapid.SampledFrom(delays).Draw(t, "delay")
		x := a.add("N0AAA", rapid.IntRange(0, 30_000).Draw(t, "out"))
		y := a.add("N0BBB", rapid.IntRange(0, 30_000).Draw(t, "back"))
		x.hearsEcho, y.hearsEcho = rapid.Bool().Draw(t, "echo"), rapid.Bool().Draw(t, "other echo")
		must(t, x.dial(a, y))
		if rapid.Bool().Draw(t, "both call") {
			must(t, y.dial(a, x))
		}
		closer := rapid.SampledFrom([]*end{x, y}).Draw(t, "closer")
		over := a.runUntil(time.Hour, func() bool {
			if s := closer.Status(); s != nil && s.Up && closer.written == len(closer.toWrite) && !closer.conn.closing {
				closer.Close(a.now)
			}
			return x.Idle() && y.Idle() && len(a.flights) == 0
		})
		if !over || !bytes.HasPrefix(x.toWrite, y.read) || !bytes.HasPrefix(y.toWrite, x.read) {
			t.Fatalf("over: %t; or wrong bytes among the %d and %d that came", over, len(y.read), len(x.read))
		}
		checkEnds(t, len(y.read) == x.written && len(x.read) == y.written, a.lossShare <= 0.05, x, y)
	})
}

func checkEnds(t *rapid.T, whole, fair bool, ends ...*end) {
	for _, e := range ends {
		succeeded := len(e.ended) > 0 && e.ended[0] == nil
		if len(e.ended) < e.ups || succeeded && !whole {
			t.Fatalf("%s was up %d times and ended with %v, though whole is %t", e.call, e.ups, e.ended, whole)
		}
		if fair && !succeeded {
			t.Fatalf("on a fair channel, %s ended with %v", e.call, e.ended)
		}
	}
}

func TestThroughputAndOnlyWhatIsLostIsRepeated(t *testing.T) {
	const size = 100_000
	for lossShare, least := range map[float64]float64{0: 9000, 0.05: 8000} {
		var seconds float64
		const runs = 20
		for seed := range uint64(runs) {
			a := newAir(seed)
			a.lossShare = lossShare
			x, _, took := transfer(t, a, size)
			seconds += took.Seconds() / runs
			if float64(x.dataBytesSent) > size*(1+3*lossShare) {
				t.Errorf("with a loss of %g, %d bytes were sent", lossShare, x.dataBytesSent)
			}
		}
		t.Logf("loss %g: %.0f bit/s", lossShare, 8*size/seconds)
		if 8*size/seconds < least {
			t.Errorf("want %.0f", least)
		}
	}
}

func TestAFadeIsFollowedAndAnOutageOutlasted(t *testing.T) {
	for _, cn0dB := range []float64{41, 0} {
		for from := 2 * time.Second; from < 60*time.Second; from += 3 * time.Second {
			a, length := newAir(uint64(from)), 20*time.Second
			if cn0dB > 0 {
				length = time.Minute
			}
			a.cn0dB = func(*end) float64 {
				if a.now > from && a.now < from+length {
					return cn0dB
				}
				return 51
			}
			x, _, took := transfer(t, a, 100_000)
			if took > 200*time.Second || cn0dB > 0 && !slices.Contains(x.rungs, 1) && !slices.Contains(x.rungs, 0) {
				t.Errorf("%g dB-Hz from %v: it took %v, in %v", cn0dB, from, took, x.rungs)
			}
		}
	}
}

func TestEachDirectionHasItsOwnMode(t *testing.T) {
	a := newAir(1)
	x, y := a.add("N0AAA", 20_000), a.add("N0BBB", 20_000)
	a.cn0dB = func(from *end) float64 { return map[*end]float64{x: 52, y: 42}[from] }
	must(t, x.dial(a, y))
	if !a.runUntil(5*time.Minute, func() bool { return x.delivered() && y.delivered() }) || x.rungs[0] != 5 ||
		slices.Max(y.rungs) != 2 {
		t.Errorf("the modes were %v and %v", x.rungs, y.rungs)
	}
}

func TestAShortLineIsAnsweredWithinFiveSeconds(t *testing.T) {
	a := newAir(1)
	x, y, _ := transfer(t, a, 10)
	for _, pair := range [][2]*end{{x, y}, {y, x}, {y, x}, {x, y}} {
		a.run(4 * time.Second)
		asker, other := pair[0], pair[1]
		asked, answered, from := len(other.read), len(asker.read), a.now
		asker.Write(a.now, []byte("QSL?"))
		a.runUntil(time.Minute, func() bool { return len(other.read) > asked })
		other.Write(a.now, []byte("QSL"))
		a.runUntil(time.Minute, func() bool { return len(asker.read) > answered })
		if a.now-from > 5*time.Second {
			t.Errorf("%s had its answer after %v", asker.call, a.now-from)
		}
	}
}

func TestAStationAnswersOnlyWhenAndWhomItIsTold(t *testing.T) {
	for name, prepare := range map[string]func(*Machine){
		"nobody":          func(m *Machine) { m.Answer(Program) },
		"another call":    func(m *Machine) { m.Answer(Program, "N0BBB-1") },
		"another service": func(m *Machine) { m.Answer(Program); m.Answer(File, "N0BBB") },
	} {
		a := newAir(1)
		x, y := a.add("N0AAA", 0), a.add("N0BBB", 0)
		prepare(y.Machine)
		must(t, x.dial(a, y))
		a.run(5 * time.Minute)
		if len(y.keyed) > 0 || len(x.keyed) != maxCalls || !slices.Equal(x.ended, []error{ErrNoAnswer}) {
			t.Errorf("answering %s, it sent %d bursts to %d calls, which ended with %v",
				name, len(y.keyed), len(x.keyed), x.ended)
		}
	}
}

func TestEveryWayOfEndingReachesBothEnds(t *testing.T) {
	for name, c := range map[string]struct {
		upset       func(a *air, x, y *end)
		here, there error
		mostBursts  int
	}{
		"abort":    {func(a *air, x, _ *end) { x.Abort(a.now) }, ErrAborted, ErrReset, 2},
		"stop":     {func(a *air, x, _ *end) { x.Drop(a.now) }, ErrAborted, ErrLost, 0},
		"vanish":   {func(a *air, _, _ *end) { a.cn0dB = func(*end) float64 { return 0 } }, ErrLost, ErrLost, 15},
		"air time": {func(_ *air, x, _ *end) { x.config.MaxAirTime = 40 * time.Second }, ErrAirTime, ErrReset, 6},
	} {
		a := newAir(1)
		x, y := a.add("N0AAA", 200_000), a.add("N0BBB", 0)
		must(t, x.dial(a, y))
		a.run(20 * time.Second)
		before := len(x.keyed)
		c.upset(a, x, y)
		a.run(3 * time.Minute)
		if !slices.Equal(x.ended, []error{c.here}) || !slices.Equal(y.ended, []error{c.there}) ||
			len(x.keyed)-before > c.mostBursts {
			t.Errorf("%s: it ended with %v and %v, after %d more bursts", name, x.ended, y.ended, len(x.keyed)-before)
		}
		if aired := time.Duration(spans(x.keyed).bytes()) * tick; aired > x.config.MaxAirTime {
			t.Errorf("%s: %v on the air", name, aired)
		}
	}
}

func TestAnIdleConnectionStandsAndThenCloses(t *testing.T) {
	a := newAir(1)
	x, y, _ := transfer(t, a, 10)
	a.run(idleLimit - time.Minute)
	if x.Status() == nil || y.Status() == nil {
		t.Fatal("it did not stand")
	}
	a.run(2 * time.Minute)
	if !slices.Equal(x.ended, []error{nil}) || !slices.Equal(y.ended, []error{nil}) {
		t.Errorf("it ended with %v and %v", x.ended, y.ended)
	}
}

func TestARestartedStationIsNotTakenForItsFormerSelf(t *testing.T) {
	a := newAir(1)
	x, y := a.add("N0AAA", 50_000), a.add("N0BBB", 50_000)
	must(t, x.dial(a, y))
	a.runUntil(time.Minute, func() bool { return len(a.flights) > 0 })
	call := a.flights[0]
	a.run(20 * time.Second)

	// The called side restarts, and hears the first call again: it must not feed the old connection.
	y.Machine, y.ups, y.written, y.offAt = a.machine(y.call), 0, 0, 0
	sent := slices.Clone(y.toWrite)
	slices.Reverse(y.toWrite)
	y.Hear(a.now, Hearing{call.payload, frameTime, 51})
	a.run(3 * time.Minute)
	if !bytes.HasPrefix(sent, x.read) || !slices.Equal(x.ended, []error{ErrLost}) || y.Status() != nil {
		t.Fatalf("it ended with %v", x.ended)
	}

	// The caller restarts, and calls again.
	must(t, x.dial(a, y))
	a.run(10 * time.Second)
	x.Machine, y.ended = a.machine(x.call), nil
	must(t, x.dial(a, y))
	a.run(25 * time.Second)
	if !slices.Equal(y.ended, []error{ErrReset}) || x.Status() == nil || !x.Status().Up {
		t.Errorf("the old one ended with %v, and the new is %+v", y.ended, x.Status())
	}
}

func TestAThirdStationNeitherBreaksInNorGetsBytes(t *testing.T) {
	for seed := range uint64(10) {
		a := newAir(seed)
		x, y, z := a.add("N0AAA", 40_000), a.add("N0BBB", 0), a.add("N0CCC", 5000)
		must(t, x.dial(a, y))
		a.run(time.Duration(4+seed) * time.Second)
		must(t, z.dial(a, y))
		if !a.runUntil(5*time.Minute, x.delivered) || !bytes.Equal(y.read, x.toWrite) || z.ups > 0 || len(z.read) > 0 {
			t.Errorf("seed %d: %d bytes arrived, and the third was up %d times", seed, len(y.read), z.ups)
		}
	}
}

func TestAProgramThatDoesNotReadHoldsTheSenderBack(t *testing.T) {
	a := newAir(1)
	x, y := a.add("N0AAA", 3*BufferBytes), a.add("N0BBB", 0)
	y.stalled = true
	must(t, x.dial(a, y))
	a.run(6 * time.Minute)
	if len(y.read) > BufferBytes || len(y.read) < BufferBytes-windowUnitBytes || x.written > 2*BufferBytes {
		t.Fatalf("%d bytes wait there, of %d taken here", len(y.read), x.written)
	}
	y.stalled = false
	if !a.runUntil(10*time.Minute, x.delivered) || !bytes.Equal(y.read, x.toWrite) {
		t.Errorf("%d bytes arrived", len(y.read))
	}
}

func TestBadCallsAreRefused(t *testing.T) {
	m := newAir(1).machine("N0AAA")
	for _, p := range []Parties{{"N0AAA", "N0AAA", Program}, {"N0AAA", "", Program}, {"N0AAA", "n0 b", Program}} {
		if m.Connect(0, p) == nil {
			t.Errorf("%+v was called", p)
		}
	}
	must(t, m.Connect(0, Parties{"N0AAA", "N0BBB", File}))
	if !errors.Is(m.Connect(0, Parties{"N0AAA", "N0CCC", File}), ErrBusy) {
		t.Error("a second call was made")
	}
}

var specimens = []record{
	{
		kind: kindCall, fromCaller: true, wantsAnswer: true, session: session{caller: 0x010203}, burst: 1,
		Parties: Parties{"N0AAA", "N0BBB", File},
	},
	{
		wantsAnswer: true, session: session{0x010203, 0x040506}, burst: 2, left: time.Second, reportDB: 50.25,
		acked: 1000, windowBytes: BufferBytes, spans: spans{{1500, 1600}}, segments: []segment{{7, []byte("73")}},
	},
}

func TestRecordsAreThoseOfTheSpecificationAndOtherReceiversSkipThem(t *testing.T) {
	specification, err := os.ReadFile("../../../docs/developers/connections-format.md")
	must(t, err)
	receiver, err := link.NewReceiver(link.ReceiverConfig{SaveDir: t.TempDir()})
	must(t, err)
	for _, r := range specimens {
		body := r.encode()
		if !strings.Contains(strings.ReplaceAll(string(specification), " ", ""), "`"+hex.EncodeToString(body)+"`") {
			t.Errorf("the specification lacks %x", body)
		}
		if got, ok := parseRecord(body); !ok || !reflect.DeepEqual(got, r) {
			t.Errorf("got %+v", got)
		}
		events, err := receiver.Handle(link.ConnectionPayload("N0AAA", body))
		if err != nil || len(events) != 1 || events[0].From != "N0AAA" {
			t.Errorf("the broadcast receiver gave %+v and %v", events, err)
		}
	}
}

// FuzzRecords gives a connection records that bear its own session, cut apart at each 0xff 0xff.
func FuzzRecords(f *testing.F) {
	f.Add(slices.Concat(specimens[1].encode(), []byte{0xff, 0xff}, specimens[0].encode()))
	f.Fuzz(func(t *testing.T, input []byte) {
		m := newAir(1).machine("N0BBB")
		m.Answer(File, "N0BBB")
		m.Hear(0, Hearing{link.ConnectionPayload("N0AAA", specimens[0].encode()), frameTime, 50})
		c, now := m.conn, time.Duration(0)
		m.Write(0, make([]byte, 5000))
		for body := range bytes.SplitSeq(input, []byte{0xff, 0xff}) {
			body = slices.Clone(body[:min(len(body), 900)])
			if len(body) > 6 {
				body[0] |= flagFromCaller
				append24(append24(body[:1], c.caller), c.called)
			}
			now += 2 * time.Second
			m.Hear(now, Hearing{link.ConnectionPayload("N0AAA", body), frameTime, 50})
			if burst := m.Next(now + time.Second); burst != nil {
				tooLong := func(p []byte) bool { return len(p) > testRungs[burst.Rung].PayloadBytes }
				if slices.ContainsFunc(burst.Payloads, tooLong) {
					t.Fatal("a payload is too long")
				}
				m.Sent(now + time.Second)
			}
			if len(c.in.buffer) > BufferBytes || len(c.in.have) > maxSpans || len(c.out.arrived) > maxSpans {
				t.Fatal("a limit is passed")
			}
		}
	})
}
