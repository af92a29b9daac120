package plutotest

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

// say sends a request on a connection of its own, and returns the first line of the reply.
func say(t *testing.T, p *Pluto, request string) string {
	t.Helper()
	conn, err := net.Dial("tcp", p.Address)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()
	if _, err := io.WriteString(conn, request); err != nil {
		t.Fatal(err)
	}
	line, err := bufio.NewReader(conn).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(line)
}

func write(key, value string) string {
	return fmt.Sprintf("WRITE %s %d\r\n%s\x00", key, len(value)+1, value)
}

func TestRefusals(t *testing.T) {
	p := Start(t, Config{})
	for request, want := range map[string]string{
		"READ nothing name\n":                                           "-19",
		"READ ad9361-phy INPUT voltage7 frequency\n":                    "-6",
		"READ ad9361-phy INPUT voltage0 frequency\n":                    "-2",
		"READBUF cf-ad9361-lpc 8\n":                                     "-9",
		"OPEN cf-ad9361-lpc 3 00000003\n":                               "-22",
		"\r\nBINARY\n":                                                  "-22",
		write(transmitGain, "1"):                                        "-22",
		write(receiveGain, "40"):                                        "-22",
		write(receiveLO, "100000000"):                                   "-22",
		write(receiveClock, "1200000"):                                  "-22",
		write(firOnChannel, "1"):                                        "-22",
		write(firConfig, "RX 3 GAIN 0 DEC 4\nTX 3 GAIN 0 INT 4\n1,1\n"): "-22",
		write(receiveRate, "1200000"):                                   "-22",
		write("iio:device0 ensm_mode", "upside_down"):                   "-22",
	} {
		if got := say(t, p, request); got != want {
			t.Errorf("%q gave %s, want %s", request, got, want)
		}
	}
}

func TestTheFIRKeepsToTheDriversRules(t *testing.T) {
	p := Start(t, Config{})
	for _, step := range []struct {
		key, value string
		taken      bool
	}{
		{firConfig, "RX 3 GAIN 0 DEC 4\nTX 3 GAIN 0 INT 4\n" + strings.Repeat("1,1\n", 128), true},
		{receiveClock, "61440000", true},
		{firOnChannel, "1", false}, // no time for so many taps
		{receiveClock, "2083333", false},
		{receiveClock, "2083334", true},
		{firOnChannel, "1", true},
		{receiveClock, "520833", false},
		{receiveClock, "520834", true},
		{firOnChannel, "0", false},
		{duplexMode, "sleep", true},
		{transmitGain, "-20", false},
	} {
		if got := say(t, p, write(step.key, step.value)); (got != "-22") != step.taken {
			t.Fatalf("%s = %.20q gave %s", step.key, step.value, got)
		}
	}
}

func TestWhatCalibrates(t *testing.T) {
	p := Start(t, Config{})
	for _, step := range []struct {
		key, value string
		want       int
	}{
		{transmitPowerDown, "1", 0},
		{receiveClock, "30720000", 1},
		{transmitBandwidth, "18000000", 1},
		{receiveBandwidth, "1000000", 2},
		{transmitLO, "2400000000", 2},
		{transmitLO, "2300000000", 3},
		{calibrationMode, "manual_tx_quad", 3},
		{receiveClock, "9600000", 3},
		{transmitLO, "1296000000", 3},
		{calibrationMode, "tx_quad", 4},
	} {
		say(t, p, write(step.key, step.value))
		if got := p.State().Calibrations; got != step.want {
			t.Fatalf("%d calibrations after %+v", got, step)
		}
	}
	if s := p.State(); s.Rewrites != 2 || s.CalibrationGainDB != 79 || s.TransmitLOOn {
		t.Errorf("before the replug: %+v", s)
	}
	p.Unplug()
	p.Replug()
	if s := p.State(); s.TransmitGainDB != 79 || !s.TransmitLOOn || s.TransmitLOHz != 2450e6 || s.Calibrations != 4 {
		t.Errorf("after the replug: %+v", s)
	}
}

func TestToneGeneratorRadiatesWithNoBuffer(t *testing.T) {
	var heard atomic.Bool
	p := Start(t, Config{Radiated: func(samples []complex64) { heard.Store(len(samples) > 0 && samples[0] != 0) }})
	say(t, p, write(receiveClock, "2400000"))
	say(t, p, write(tone(1, "scale"), "0.5"))
	testkit.Eventually(t, "the tone", heard.Load)
}
