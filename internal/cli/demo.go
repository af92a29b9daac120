package cli

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/qomodem/qomodem/assets"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/station/receive"
)

const (
	// demoCN0dB is the level of a real transmission at the beacon's power.
	demoCN0dB       = 50.5
	demoLeadSeconds = 1
)

type demoFlags struct {
	saveDir string
	cn0dB   float64
	seed    uint64
}

func (a *app) demoCommand() *cobra.Command {
	var flags demoFlags
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Send a picture through a simulated QO-100",
		Long: "Send a picture through a simulated QO-100 transponder, receive it with no hint of\n" +
			"its frequency, and save and check what arrived. No radio is needed.",
		Args: cobra.NoArgs,
		RunE: job(func(*cobra.Command, []string) error { return a.demo(flags) }),
	}
	cmd.Flags().StringVar(&flags.saveDir, "save-dir", "received", "save the picture in `DIR`")
	cmd.Flags().Float64Var(&flags.cn0dB, "cn0", demoCN0dB, "C/N0 in `DB`-Hz")
	cmd.Flags().Uint64Var(&flags.seed, "seed", 1, "`N` selects the noise")
	return cmd
}

func (a *app) demo(flags demoFlags) error {
	if !(flags.cn0dB >= 0) || math.IsInf(flags.cn0dB, 1) {
		return usagef("--cn0 must be a level of at least 0 dB-Hz, not %g", flags.cn0dB)
	}
	mode, picture := modem.Default(), assets.DemoPicture
	frames := cutIntoFrames(picture, mode)
	a.logf("Sending %s (%d bytes) in %s through a simulated QO-100 at %.1f dB-Hz.",
		assets.DemoPictureName, len(picture), mode.Name, flags.cn0dB)

	var heard receive.Tally
	// Raw frames carry no length, so the demo supplies it. Lost ones stay zero.
	arrived := make([]byte, len(picture))
	config := channel.QO100(sim.DefaultRateHz, sim.SignalPower, flags.cn0dB, flags.seed)
	err := sim.Relay(frames, config, demoLeadSeconds, func(r modem.Reception) {
		heard.Add(r)
		if r.Decoded && r.Sequence < len(frames) {
			copy(arrived[r.Sequence*mode.PayloadBytes:], r.Payload)
		}
	})
	if err != nil {
		return err
	}
	if heard.Good() == 0 {
		return fmt.Errorf("no frame arrived: %s needs about %.1f dB-Hz", mode.Name, mode.ThresholdCN0dB)
	}
	path, err := saveNew(flags.saveDir, assets.DemoPictureName, arrived)
	if err != nil {
		return err
	}

	airSeconds := float64(len(frames)) * mode.FrameSeconds
	fmt.Fprintf(a.stdout, "Frames   %d of %d, in %.1f s on the air\n", heard.Good(), len(frames), airSeconds)
	fmt.Fprintf(a.stdout, "Rate     %.0f bit/s of payload, in %.0f Hz\n",
		float64(8*heard.Good()*mode.PayloadBytes)/airSeconds, math.Ceil(mode.BandwidthHz))
	fmt.Fprintf(a.stdout, "Signal   %s\n", heard.Quality())
	fmt.Fprintf(a.stdout, "Saved    %s\n", path)
	if !bytes.Equal(arrived, picture) {
		return fmt.Errorf("the picture is damaged: %s lost", countFrames(len(frames)-heard.Good()))
	}
	_, err = fmt.Fprintf(a.stdout, "Check    all %d bytes are as sent\n", len(picture))
	return err
}

func cutIntoFrames(data []byte, mode *modem.Mode) []modem.Frame {
	var frames []modem.Frame
	for payload := range slices.Chunk(data, mode.PayloadBytes) {
		frames = append(frames, modem.Frame{Mode: mode, Kind: modem.KindRaw, Sequence: len(frames), Payload: payload})
	}
	frames[len(frames)-1].Last = true
	return frames
}
