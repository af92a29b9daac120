package main

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/radio/pcm"
	"github.com/qomodem/qomodem/internal/radio/rtltcp/rtltcptest"
	"github.com/qomodem/qomodem/internal/testkit"
)

// transmission returns the raw samples of a chat message.
func transmission(t *testing.T, format, flags string) []byte {
	t.Helper()
	p := start(t, nil, "tx --call N0CALL --text hello "+flags+" out."+format)
	wantStatus(t, p, 0)
	data, err := os.ReadFile(filepath.Join(p.Dir(), "out."+format))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestStationOnASoapySDR(t *testing.T) {
	_, env := testkit.SoapyLoopback(t)
	// The stand-in for a Pluto also plays the upconverter, the satellite and the LNB.
	log := filepath.Join(t.TempDir(), "log")
	device := fmt.Sprintf("soapy:driver=plutosdr,uri=ip:stand-in,log=%s,shift=%.0f,noise=0.001",
		log, 1968e6+8089.5e6-9750e6)
	p := startStation(t, env, channelOnly+" --call N0CALL --source "+device+" --sink "+device+
		" --rate 600k --frequency 10489,62MHz --lnb-offset 9750M --upconverter-offset 1968M --record heard.sigmf-data")
	p.Type("first")
	p.Expect("(echo) first")
	p.Expect("Off air")
	p.Type("/record")
	p.Type("/frequency 10489.751M")
	p.Type("on the beacon")
	p.Expect("in the segment of the middle beacon")
	p.Type("/frequency 10489.95M")
	p.Type("second")
	p.Expect("(echo) second")
	p.Type("/quit")
	wantStatus(t, p, 1) // One line was refused.
	did, err := os.ReadFile(log)
	if err != nil {
		t.Fatal(err)
	}
	_, afterFirst, _ := strings.Cut(string(did), "gain 49")
	if strings.Count(afterFirst, "gain 49") != 1 || strings.Contains(afterFirst, "calibrate") ||
		!strings.HasSuffix(afterFirst, "gain 0\nclose\nunmake\n") {
		t.Errorf("want two bursts, no calibration between them, and a dark radio; it did:\n%s", did)
	}

	replay := start(t, nil, "rx --frequency 10489.62M --beacon-lock=false "+filepath.Join(p.Dir(), "heard.sigmf-meta"))
	replay.Expect("<N0CALL> first")
}

func TestRxFromRTLTCP(t *testing.T) {
	raw := transmission(t, "cf32", "--rate 250k")
	samples := make([]complex64, 125_000+len(raw)/8)
	pcm.F32LE.DecodeIQ(samples[125_000:], raw)
	dsp.NewMixer(250e3, 25e3).Mix(samples, samples)
	// It is repeated, since a dongle does not wait for a program that is slow to start.
	server := rtltcptest.Start(t, rtltcptest.Config{Samples: slices.Repeat(samples, 8)})
	p := start(t, nil, "rx --rate 250k --frequency 10489.62M --lnb-offset 9750M --beacon-lock=false "+
		"rtltcp://"+server.Addr())
	p.Expect("<N0CALL> hello")
	want := rtltcptest.Command{Op: rtltcptest.SetFrequency, Argument: 739_595_000}
	if !slices.Contains(server.Commands(), want) {
		t.Errorf("the server was told %v", server.Commands())
	}
}

func TestRxFromUDP(t *testing.T) {
	t.Parallel()
	audio := append(transmission(t, "s16", ""), make([]byte, 48000)...)
	// Find a free port.
	probe, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := probe.LocalAddr().String()
	if err := probe.Close(); err != nil {
		t.Fatal(err)
	}
	p := start(t, nil, "rx udp://"+address)
	conn, err := net.Dial("udp", address)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close() //nolint:errcheck // Nothing is pending on a UDP socket.
	testkit.Eventually(t, "the message", func() bool {
		for datagram := range slices.Chunk(audio, 1024) {
			_, _ = conn.Write(datagram) // Refused until the program listens.
			time.Sleep(5 * time.Millisecond)
		}
		return strings.Contains(p.Output(), "<N0CALL> hello")
	})
}
