package ports_test

import (
	"math"
	"net"
	"net/netip"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ftl/tci/client"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/station"
	"github.com/qomodem/qomodem/internal/testkit"
)

func TestHamlibsRigctlWorksTheStation(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("rigctl"); err != nil {
		testkit.Missing(t, "the program rigctl")
	}
	b := newBench(t, nil)
	// Each run is a new client, so Hamlib cannot answer from its cache what an earlier one has set.
	for _, c := range []struct{ commands, want string }{
		{"f m t", "10489540000 PKTUSB 2700 0"},
		{"F 2400060000 M USB 0", ""},
		{"f m", "10489560000 USB 2700"},
		{"S 1 VFOB I 10489560500 i f", "10489560500 10489560000"},
		{"T 1 t T 0", "1"},
	} {
		args := append([]string{"-m", "2", "-r", b.cat}, strings.Fields(c.commands)...)
		output, err := exec.CommandContext(t.Context(), "rigctl", args...).CombinedOutput()
		if got := strings.Join(strings.Fields(string(output)), " "); err != nil || got != c.want {
			t.Fatalf("%s got %q, want %q: %v", c.commands, got, c.want, err)
		}
	}
	b.shows(" is transmitting")
	b.shows(" has unkeyed")
	if got := b.Status().Settings.FrequencyHz; got != 10489.5615e6 {
		t.Errorf("the frequency is %.0f", got)
	}
}

// program listens through another project's TCI client, and answers each request with a tone.
type program struct {
	mu     sync.Mutex
	client *client.Client
	heard  []complex64
	sent   int
}

const programToneHz = 2000

func (p *program) RXAudio(_ int, _ client.AudioSampleRate, samples []float32) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for pair := range slices.Chunk(samples, 2) {
		p.heard = append(p.heard, complex(pair[0], 0))
	}
}

func (p *program) TXChrono(trx int, rate client.AudioSampleRate, length uint32) {
	p.mu.Lock()
	defer p.mu.Unlock()
	samples := make([]float32, length)
	for i := range samples {
		samples[i] = float32(math.Sin(2 * math.Pi * programToneHz * float64(p.sent/2) / float64(rate)))
		p.sent++
	}
	_ = p.client.SendTXAudio(trx, rate, samples) // The tone would be missed.
}

func TestAnIndependentTCIClientHearsAndSends(t *testing.T) {
	t.Parallel()
	b := newBench(t, func(c *station.Config) { c.OpenSource = func() (radio.Source, error) { return &card{}, nil } })
	p := &program{}
	c, err := client.Open(net.TCPAddrFromAddrPort(netip.MustParseAddrPort(b.tci)), false, p)
	check(t, err)
	// The station ends the connection, for this client panics if that follows its own Disconnect.
	p.mu.Lock()
	p.client = c
	p.mu.Unlock()
	c.SetTimeout(20 * time.Second)

	check(t, c.SetVFOFrequency(0, client.VFOA, 10489560000))
	hz, err := c.VFOFrequency(0, client.VFOA)
	if err != nil || hz != 10489560000 || b.Status().Settings.FrequencyHz != 10489.5615e6 || c.DeviceName != "qomodem" {
		t.Fatalf("%s is on %d Hz: %v", c.DeviceName, hz, err)
	}
	check(t, c.StartAudio(0))
	testkit.Eventually(t, "the station's sound", func() bool {
		p.mu.Lock()
		defer p.mu.Unlock()
		return len(p.heard) > 4800 && isTone(p.heard[len(p.heard)-4800:], toneHz/48000.0)
	})
	check(t, c.SetTX(0, true, client.SignalSourceDefault))
	b.awaitTone(programToneHz)
	check(t, c.SetTX(0, false, client.SignalSourceDefault))
	b.shows("TCI client 1 has unkeyed")
	b.awaitOffAir()
}
