package modem_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/satellite/catalogue"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

func TestTheISSsPictureComesBesideItsPackets(t *testing.T) {
	const rateHz, crystalHz = 96000, 8000
	random := rand.New(rand.NewPCG(1, 1))
	packets, sent := satgen.For("afsk1200-ax25")[0].Burst(random, rateHz, 4)
	picture, _ := satgen.For("sstv")[1].Burst(random, rateHz, 1)
	dsp.NewMixer(rateHz, -25000).Mix(picture, picture[:len(packets)])
	for i := range packets {
		packets[i] += picture[i]
	}
	path, err := channel.New(channel.Config{SampleRateHz: rateHz, SignalPower: 1, CN0dB: 60, OffsetHz: crystalHz})
	if err != nil {
		t.Fatal(err)
	}
	iss, _ := catalogue.BuiltIn().Find("ISS")
	near, _ := modem.DownlinksOf(iss, "").Near(145.825e6)
	receiver, misfits, err := near.NewReceiver(modem.Config{SampleRateHz: rateHz})
	if err != nil || misfits != nil {
		t.Fatal(err, misfits)
	}
	heard := append(receiver.Process(path.Flush(path.Process(nil, packets))), receiver.Flush()...)
	if last := heard[len(heard)-1]; last.Mode.Name != "sstv" || last.Satellite != "ISS" || !last.Last ||
		last.Drawing.Form != "Robot 36" || last.Drawing.Done < 0.05 {
		t.Errorf("the last frame is %+v", last)
	}
	got := slices.DeleteFunc(heard, func(r modem.Reception) bool { return r.Kind == modem.KindLines })
	if len(got) != len(sent) {
		t.Errorf("%d of %d packets came", len(got), len(sent))
	}
}
