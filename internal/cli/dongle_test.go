package cli

import (
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/radio/rtltcp/rtltcptest"
)

func TestCorrectionAndBiasTeeReachTheDongle(t *testing.T) {
	server := rtltcptest.Start(t, rtltcptest.Config{})
	mustRun(t, "rx --frequency 435M --rate 250k --ppm 37 --bias-tee --seconds 0.05 rtltcp://"+server.Addr())
	for op, argument := range map[byte]uint32{rtltcptest.SetPPM: 37, rtltcptest.SetBiasTee: 1} {
		if want := (rtltcptest.Command{Op: op, Argument: argument}); !slices.Contains(server.Commands(), want) {
			t.Errorf("%v is not among %v", want, server.Commands())
		}
	}
}
