package satgen

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math/bits"
	"slices"
	"strings"
)

// sstvMode is a way of scanning. The table is apart from the receiver's, so that each checks the other.
type sstvMode struct {
	name               string
	vis                uint8
	width, height      int
	scanMilliseconds   float64
	sendLine           func(s *sstvSender, row int)
	rowsInEachSentLine int
}

var sstvModes = []sstvMode{
	{"Martin 1", 44, 320, 256, 146.432, (*sstvSender).martin, 1},
	{"Martin 2", 40, 320, 256, 73.216, (*sstvSender).martin, 1},
	{"Scottie 1", 60, 320, 256, 138.24, (*sstvSender).scottie, 1},
	{"Scottie 2", 56, 320, 256, 88.064, (*sstvSender).scottie, 1},
	{"Scottie DX", 76, 320, 256, 345.6, (*sstvSender).scottie, 1},
	{"Robot 36", 8, 320, 240, 88, (*sstvSender).robot36, 1},
	{"Robot 72", 12, 320, 240, 138, (*sstvSender).robot72, 1},
	{"PD 50", 93, 320, 256, 91.52, (*sstvSender).pd, 2},
	{"PD 90", 99, 320, 256, 170.24, (*sstvSender).pd, 2},
	{"PD 120", 95, 640, 496, 121.6, (*sstvSender).pd, 2},
	{"PD 160", 98, 512, 400, 195.584, (*sstvSender).pd, 2},
	{"PD 180", 96, 640, 496, 183.04, (*sstvSender).pd, 2},
	{"PD 240", 97, 640, 496, 244.48, (*sstvSender).pd, 2},
	{"PD 290", 94, 800, 616, 228.8, (*sstvSender).pd, 2},
}

// SSTVModes returns the names that SSTVTones takes, such as "Martin 1".
func SSTVModes() (names []string) {
	for _, mode := range sstvModes {
		names = append(names, mode.name)
	}
	return names
}

// SSTVTones returns the audio of a header, a picture stretched to the mode's size, and the FSK ID of a call sign
// unless that is empty. Case and spaces in the mode's name do not matter.
func SSTVTones(modeName string, picture image.Image, call string) ([]Tone, error) {
	bare := strings.NewReplacer(" ", "", "-", "").Replace
	i := slices.IndexFunc(sstvModes, func(m sstvMode) bool { return strings.EqualFold(bare(m.name), bare(modeName)) })
	call = strings.ToUpper(call)
	switch {
	case i < 0:
		return nil, fmt.Errorf("%q is no SSTV mode: choose from %s", modeName, strings.Join(SSTVModes(), ", "))
	case picture.Bounds().Empty():
		return nil, fmt.Errorf("the picture to send in %s is empty", modeName)
	case strings.ContainsFunc(call, func(r rune) bool { return r <= '"' || r > '_' }):
		return nil, fmt.Errorf("an FSK ID cannot spell %q", call)
	}
	s := &sstvSender{sstvMode: sstvModes[i], picture: image.NewRGBA(picture.Bounds())}
	draw.Draw(s.picture, s.picture.Rect, picture, s.picture.Rect.Min, draw.Src)
	s.tones = SSTVHeader(s.vis | uint8(bits.OnesCount8(s.vis)%2)<<7)
	s.tones = slices.Grow(s.tones, 2*s.width*s.height)
	for row := 0; row < s.height; row += s.rowsInEachSentLine {
		s.sendLine(s, row)
	}
	if call != "" {
		s.identify(call)
	}
	return s.tones, nil
}

// SSTVHeader returns the header of a VIS code, parity and all. MMSSTV's own modes have two.
func SSTVHeader(codes ...uint8) []Tone {
	tones := []Tone{{1900, 0.3}, {1200, 0.01}, {1900, 0.3}, {1200, 0.03}}
	for _, code := range codes {
		for bit := range 8 {
			tones = append(tones, Tone{1300 - 200*float64(code>>bit&1), 0.03})
		}
	}
	return append(tones, Tone{1200, 0.03})
}

type sstvSender struct {
	sstvMode
	picture *image.RGBA
	tones   []Tone
}

func (s *sstvSender) tone(hz, milliseconds float64) {
	if last := &s.tones[len(s.tones)-1]; last.Hz == hz {
		last.Seconds += milliseconds / 1000
		return
	}
	s.tones = append(s.tones, Tone{hz, milliseconds / 1000})
}

// component is an offset and the weights of red, green and blue. Luma and the differences are those of BT.601.
type component [4]float64

var (
	red, green, blue = component{0, 1, 0, 0}, component{0, 0, 1, 0}, component{0, 0, 0, 1}
	luma             = component{16, 0.256788, 0.504129, 0.097906}
	redDifference    = component{128, 0.439216, -0.367788, -0.071427}
	blueDifference   = component{128, -0.148223, -0.290993, 0.439216}
)

// scan sends the mean of some rows in a share of the mode's scan time.
func (s *sstvSender) scan(c component, share float64, rows ...int) {
	bounds := s.picture.Bounds()
	for x := range s.width {
		level := c[0]
		for _, y := range rows {
			at := bounds.Min.Add(image.Pt(x*bounds.Dx()/s.width, y*bounds.Dy()/s.height))
			p := s.picture.RGBAAt(at.X, at.Y)
			level += (c[1]*float64(p.R) + c[2]*float64(p.G) + c[3]*float64(p.B)) / float64(len(rows))
		}
		s.tone(1500+level*800/255, share*s.scanMilliseconds/float64(s.width))
	}
}

func (s *sstvSender) martin(row int) {
	s.tone(1200, 4.862)
	for _, c := range []component{green, blue, red} {
		s.tone(1500, 0.572)
		s.scan(c, 1, row)
	}
	s.tone(1500, 0.572)
}

func (s *sstvSender) scottie(row int) {
	for _, c := range []component{green, blue, red} {
		if c == red || c == green && row == 0 {
			s.tone(1200, 9)
		}
		s.tone(1500, 1.5)
		s.scan(c, 1, row)
	}
}

func (s *sstvSender) robotLuma(row int) {
	s.tone(1200, 9)
	s.tone(1500, 3)
	s.scan(luma, 1, row)
}

// robotColour sends the red difference if which is 0, and the blue if it is 1.
func (s *sstvSender) robotColour(which int, rows ...int) {
	s.tone(1500+800*float64(which), 4.5)
	s.tone(1900, 1.5)
	s.scan([]component{redDifference, blueDifference}[which], 0.5, rows...)
}

func (s *sstvSender) robot36(row int) {
	s.robotLuma(row)
	s.robotColour(row%2, row&^1, row|1)
}

func (s *sstvSender) robot72(row int) {
	s.robotLuma(row)
	s.robotColour(0, row)
	s.robotColour(1, row)
}

func (s *sstvSender) pd(row int) {
	s.tone(1200, 20)
	s.tone(1500, 2.08)
	s.scan(luma, 1, row)
	s.scan(redDifference, 1, row, row+1)
	s.scan(blueDifference, 1, row, row+1)
	s.scan(luma, 1, row+1)
}

func (s *sstvSender) identify(call string) {
	s.tone(1500, 300)
	s.tone(2100, 100)
	s.tone(1900, 22)
	symbols, check := []byte{0x2a}, byte(0)
	for _, c := range []byte(call) {
		symbols, check = append(symbols, c-0x20), check^(c-0x20)
	}
	for _, symbol := range append(symbols, 1, check) {
		for bit := range 6 {
			s.tone(2100-200*float64(symbol>>bit&1), 22)
		}
	}
}

// TestCard returns colour bars, a ramp of grey, and a disc on a slope of colour.
func TestCard() *image.RGBA {
	const width, height = 320, 256
	card := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			bar, grey := 7-x/40, uint8(x*255/width)
			c := color.RGBA{grey, uint8(y), 255 - grey, 255}
			switch {
			case y < 64:
				c = color.RGBA{uint8(bar >> 1 & 1 * 255), uint8(bar >> 2 * 255), uint8(bar & 1 * 255), 255}
			case y < 96:
				c = color.RGBA{grey, grey, grey, 255}
			case (x-160)*(x-160)+(y-176)*(y-176) < 56*56:
				c = color.RGBA{240, 200, 60, 255}
			}
			card.SetRGBA(x, y, c)
		}
	}
	return card
}
