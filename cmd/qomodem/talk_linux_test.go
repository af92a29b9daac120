package main

import (
	"bytes"
	"encoding/binary"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/dsp/ssb/ssbtest"
	"github.com/qomodem/qomodem/internal/radio/pluto/plutotest"
	"github.com/qomodem/qomodem/internal/testkit"
)

var delaySeconds = flag.Int("talk-delay", 0, "measure the delay from microphone to antenna for so many seconds")

const talkFlags = "--call N0CALL --frequency 10489.7M --audio-in audio:voice "

func talk(t *testing.T, p *testkit.Process) {
	t.Helper()
	count := func() int { return strings.Count(p.Output(), "Talk is transmitting") }
	before := count()
	p.Type("/talk")
	testkit.Eventually(t, "Talk", func() bool { return count() > before })
}

func TestTalkEndsOnEveryWayOut(t *testing.T) {
	t.Parallel()
	pulse, rig := testkit.StartPulse(t, testkit.Cable{Name: "voice"}), testkit.StartFakeRig(t)
	pluto := plutotest.Start(t, plutotest.Config{})
	p := startStation(t, pulse.Env("", ""),
		talkFlags+"--rate 600k --tx-gain 80 --ptt "+rig.Spec+" --sink pluto://"+pluto.Address)
	for i, end := range []func(){
		func() { p.Type("") },
		func() { p.Type("/talk") },
		func() { p.Type("/stop") },
		func() { p.SignalGroup(syscall.SIGTSTP) },
		func() { p.Signal(os.Kill) },
	} {
		talk(t, p)
		testkit.Eventually(t, "the PTT", func() bool { return rig.State() != "0" })
		end()
		testkit.Eventually(t, "it to go off", func() bool { return rig.State() == "0" && pluto.State().Dark() })
		if i == 3 {
			testkit.Eventually(t, "the message", func() bool {
				p.SignalGroup(syscall.SIGCONT)
				return strings.Contains(p.Output(), "Talk was unkeyed") && strings.Contains(p.Output(), suspended)
			})
		}
	}
	if rig.Keyings() != 5 || !strings.Contains(p.Output(), "hear your own downlink") {
		t.Errorf("it was keyed %d times", rig.Keyings())
	}
}

func TestTheEndOfTheInputEndsTalk(t *testing.T) {
	t.Parallel()
	env := testkit.StartPulse(t, testkit.Cable{Name: "voice"}).Env("", "")
	p := startStation(t, env, talkFlags+"--sink out.wav")
	talk(t, p)
	p.EndInput()
	p.Expect("Talk has unkeyed")
	wantStatus(t, p, 0)
}

func TestAMicrophoneThatHearsTheStationIsRefused(t *testing.T) {
	t.Parallel()
	env := testkit.StartPulse(t, testkit.Cable{Name: "voice"}, testkit.Cable{Name: "other"}).Env("voice", "voice")
	for flags, want := range map[string]string{
		"--sink out.wav --source audio:":                       "is the receiver's",
		"--sink out.wav --source audio:other --monitor audio:": "hears the loudspeaker",
		"--sink out.wav --audio-out audio:voice":               "hears the sound for another program",
		"--sink audio:voice":                                   "hears the transmitter's",
	} {
		p := startStation(t, env, talkFlags+flags)
		p.Expect(want)
		p.Type("/talk")
		p.Type("/quit")
		if wantStatus(t, p, 1); strings.Contains(p.Output(), "ON AIR") {
			t.Errorf("with %s it transmitted", flags)
		}
	}
}

// pips notes when each sound begins that follows half a second of silence.
type pips struct {
	mu           sync.Mutex
	rateHz       float64
	quietSamples int
	times        []time.Time
}

// hear takes the samples that have passed up to this moment.
func (p *pips) hear(samples []complex64) {
	now := time.Now()
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, v := range samples {
		if p.quietSamples++; dsp.Power(v) > 0.01 {
			if float64(p.quietSamples) > p.rateHz/2 {
				ago := time.Duration(float64(len(samples)-i) / p.rateHz * float64(time.Second))
				p.times = append(p.times, now.Add(-ago))
			}
			p.quietSamples = 0
		}
	}
}

func (p *pips) heard() []time.Time {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.times)
}

// pacat runs PulseAudio's own client on a cable, with 5 ms in hand.
func pacat(t *testing.T, env []string, device string, in io.Reader) io.Reader {
	cmd := exec.Command("pacat", "--device", device, "--format=float32le", "--channels=1", "--rate=48000")
	if in == nil {
		cmd.Args = append(cmd.Args, "--record", "--latency-msec=5")
	}
	cmd.Env, cmd.Stdin = append(os.Environ(), env...), in
	out, err := cmd.StdoutPipe()
	if err != nil || cmd.Start() != nil {
		t.Fatal("cannot run pacat", err)
	}
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	return out
}

func (p *pips) listen(cable io.Reader) {
	values, samples := make([]float32, 240), make([]complex64, 240)
	for binary.Read(cable, binary.LittleEndian, values) == nil {
		for i, v := range values {
			samples[i] = complex(v, 0)
		}
		p.hear(samples)
	}
}

func TestMeasureTheDelayOfTalk(t *testing.T) {
	if *delaySeconds == 0 {
		t.Skip("a measurement: give -talk-delay SECONDS")
	}
	for _, sink := range []string{"pluto", "duplex", "card"} {
		t.Run(sink, func(t *testing.T) {
			env := testkit.StartPulse(t, testkit.Cable{Name: "voice"}, testkit.Cable{Name: "rig"}).Env("", "")
			spoken, sent, flags := &pips{rateHz: 48000}, &pips{rateHz: 48000}, "--sink audio:rig"
			go spoken.listen(pacat(t, env, "voice.monitor", nil))
			if sink == "card" {
				go sent.listen(pacat(t, env, "rig.monitor", nil))
			} else {
				sent.rateHz = 1.2e6
				name := "pluto://" + plutotest.Start(t, plutotest.Config{Radiated: sent.hear, Noiseless: true}).Address
				if flags = "--tx-gain 89 --sink " + name; sink == "duplex" {
					flags += " --lnb-offset 9750M --source " + name
				}
			}
			p := startStation(t, env, talkFlags+flags)
			talk(t, p)
			time.Sleep(2 * time.Second)
			var second bytes.Buffer
			pip := append(ssbtest.Tones(48000, 0.2, 0.5, 1000), make([]float32, 0.8*48000)...)
			_ = binary.Write(&second, binary.LittleEndian, pip)
			pacat(t, env, "voice", bytes.NewReader(bytes.Repeat(second.Bytes(), *delaySeconds)))
			time.Sleep(time.Duration(*delaySeconds+2) * time.Second)
			p.Type("/quit")
			wantStatus(t, p, 0)
			var delays []time.Duration
			for _, at := range spoken.heard() {
				if i := slices.IndexFunc(sent.heard(), at.Before); i >= 0 {
					delays = append(delays, sent.heard()[i].Sub(at).Round(time.Millisecond))
				}
			}
			if len(delays) == 0 {
				t.Fatal("nothing went out")
			}
			t.Log(delays, "\n", p.Output())
			slices.Sort(delays)
			fmt.Printf("%s: %d pips of %d, with a median delay of %v and at most %v\n",
				sink, len(sent.heard()), len(spoken.heard()), delays[len(delays)/2], delays[len(delays)-1])
		})
	}
}
