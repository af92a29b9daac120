package rtltcp

import (
	"errors"
	"io"
	"math/cmplx"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/radiotest"
	"github.com/qomodem/qomodem/internal/radio/rtltcp/rtltcptest"
)

func open(t *testing.T, address string, opts Options) *Source {
	t.Helper()
	s, err := Open(address, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func TestContract(t *testing.T) {
	server := rtltcptest.Start(t, rtltcptest.Config{})
	radiotest.TestSource(t, radiotest.Contract{
		Open:   func(t *testing.T) radio.Source { return open(t, server.Addr(), Options{}) },
		Format: radio.Format{RateHz: DefaultRateHz}, Live: true,
	})
}

func TestToneLosesItsDCAndCommandsArrive(t *testing.T) {
	tone := func(i int) complex128 { return cmplx.Rect(0.5, 0.3*float64(i)) }
	sent := make([]complex64, 150_000)
	for i := range sent {
		sent[i] = complex64(tone(i)) + 0.1 - 0.2i
	}
	server := rtltcptest.Start(t, rtltcptest.Config{Samples: sent, HangUp: true})
	s := open(t, server.Addr(), Options{RateHz: 250_000, TunedHz: 739e6, GainDB: new(49.6)})
	err := s.Tune(4e9)
	var got []complex64
	for block := make([]complex64, 5000); err == nil; {
		var n int
		n, err = s.Read(block)
		got = append(got, block[:n]...)
	}
	if len(got) != len(sent) || errors.Is(err, io.EOF) || !strings.Contains(err.Error(), "closed the connection") {
		t.Fatalf("got %d samples, then %v", len(got), err)
	}
	for i := len(got) - 10_000; i < len(got); i++ {
		if cmplx.Abs(complex128(got[i])-tone(i)) > 0.007 { // rounding to 8 bits gives up to 0.0055
			t.Fatalf("sample %d is %v, want %v", i, got[i], tone(i))
		}
	}
	for _, want := range [][2]uint32{{2, 250_000}, {3, 1}, {4, 496}, {1, 739e6}, {1, 4e9}} {
		if !slices.Contains(server.Commands(), rtltcptest.Command{Op: byte(want[0]), Argument: want[1]}) {
			t.Errorf("%v is not among %v", want, server.Commands())
		}
	}
}

func TestCorrectionAndBiasTeeDoNotOutliveTheirClient(t *testing.T) {
	server := rtltcptest.Start(t, rtltcptest.Config{})
	for _, c := range []struct {
		opts         Options
		ppm, biasTee int32
	}{{Options{PPM: -12.6, BiasTee: true}, -13, 1}, {Options{}, 0, 0}} {
		s := open(t, server.Addr(), c.opts)
		// The server sends samples only once it has the rate, which comes after both.
		if _, err := s.Read(make([]complex64, 1)); err != nil {
			t.Fatal(err)
		}
		state := map[byte]int32{}
		for _, command := range server.Commands() {
			state[command.Op] = int32(command.Argument)
		}
		if state[rtltcptest.SetPPM] != c.ppm || state[rtltcptest.SetBiasTee] != c.biasTee {
			t.Errorf("%+v leaves the server at %v", c.opts, state)
		}
		_ = s.Close()
	}
}

func TestRefusals(t *testing.T) {
	other, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = other.Close() })
	go func() {
		if conn, err := other.Accept(); err == nil {
			_, _ = io.WriteString(conn, "HTTP/1.1 400 Bad Request")
			_ = conn.Close()
		}
	}()
	for want, opts := range map[string]Options{
		"cannot run at 600000": {RateHz: 600_000},
		"LNB":                  {TunedHz: 10489e6},
		"gain 60":              {GainDB: new(60.0)},
		"2000 ppm":             {PPM: 2000},
		"not an rtl_tcp":       {},
	} {
		if _, err := Open(other.Addr().String(), opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func BenchmarkDCBlockerOneSecond(b *testing.B) {
	dc, samples := dcBlocker{rateHz: DefaultRateHz}, make([]complex64, DefaultRateHz)
	for b.Loop() {
		dc.remove(samples)
	}
}
