package sim

import (
	"image"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/modem"
	"github.com/qomodem/qomodem/internal/sim/satgen"
)

// A picture of the test card has arrived if it has leastDone of its lines, and a PSNR of leastPSNRdB.
const leastDone, leastPSNRdB = 0.95, 20

// PicturesAsFrames returns SSTV's mode with a receiver that gives one frame for each picture that arrives, whose
// payload names its form. Any other mode stays as it is.
func PicturesAsFrames(mode *modem.Mode) *modem.Mode {
	if mode.Name != "sstv" {
		return mode
	}
	judged := *mode
	judged.NewReceiver = func(c modem.Config) (modem.Receiver, error) {
		receiver, err := mode.NewReceiver(c)
		return pictureJudge{receiver}, err
	}
	return &judged
}

type pictureJudge struct{ modem.Receiver }

func (j pictureJudge) Process(samples []complex64) []modem.Reception {
	return arrivedPictures(j.Receiver.Process(samples))
}

func (j pictureJudge) Flush() []modem.Reception { return arrivedPictures(j.Receiver.Flush()) }

func arrivedPictures(heard []modem.Reception) (arrived []modem.Reception) {
	for _, r := range heard {
		if d := r.Drawing; d != nil && d.Ended && d.Done >= leastDone && cardPSNRdB(d.Image) >= leastPSNRdB {
			r.Payload = []byte(d.Form)
			arrived = append(arrived, r)
		}
	}
	return arrived
}

func cardPSNRdB(picture *image.RGBA) float64 {
	card, size := satgen.TestCard(), picture.Rect.Size()
	var sum float64
	for y := range size.Y {
		for x := range size.X {
			got, want := picture.PixOffset(x, y), card.PixOffset(x*card.Rect.Dx()/size.X, y*card.Rect.Dy()/size.Y)
			for i := range 3 {
				e := float64(picture.Pix[got+i]) - float64(card.Pix[want+i])
				sum += e * e
			}
		}
	}
	return dsp.DB(255 * 255 * float64(3*size.X*size.Y) / sum)
}
