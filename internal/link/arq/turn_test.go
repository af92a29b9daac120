package arq

import (
	"slices"
	"testing"
	"time"
)

func TestASlowProgramsGreetingGoesWithTheAnswer(t *testing.T) {
	const step, thinkTime = 50 * time.Millisecond, 300 * time.Millisecond
	modes := []Rung{{PayloadBytes: 200, FrameTime: time.Second}}
	caller := New(Config{Call: "N0AAA", Rungs: modes, MaxAirTime: time.Minute, Seed: 1})
	called := New(Config{Call: "N0BBB", Rungs: modes, MaxAirTime: time.Minute, Seed: 2})
	called.Answer(Program, "N0BBB")
	if err := caller.Connect(0, Parties{"N0AAA", "N0BBB", Program}); err != nil {
		t.Fatal(err)
	}
	const heardAt = 2 * time.Second
	call := caller.Next(time.Second)
	caller.Sent(heardAt)
	called.Hear(heardAt, Hearing{Payload: call.Payloads[0], FrameTime: time.Second, CN0dB: 51})
	var answer *Burst
	for now := heardAt; answer == nil && now < heardAt+time.Second; now += step {
		if now == heardAt+thinkTime {
			called.Write(now, []byte("hello"))
		}
		answer = called.Next(now)
	}
	if answer == nil {
		t.Fatal("no answer within a second")
	}
	caller.Hear(2*heardAt, Hearing{Payload: answer.Payloads[0], FrameTime: time.Second, CN0dB: 51})
	if !slices.ContainsFunc(caller.Events(), func(e Event) bool { return string(e.Data) == "hello" }) {
		t.Error("the answer went without the greeting")
	}
}
