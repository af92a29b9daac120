package hslink

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/testkit"
)

func TestTheFormatsCheckValues(t *testing.T) {
	if id := FileID([]byte("123456789")); id != 0x6f91 {
		t.Errorf("CRC-16/MCRF4XX is %#x", id)
	}
	f, _ := ParseFrame(append([]byte{0x23, 0x55}, make([]byte, PayloadBytes)...))
	if f.Counter != 291 || f.Place != Middle || f.Type != TypeBinary {
		t.Errorf("header 23 55 is %d, %d, %v", f.Counter, f.Place, f.Type)
	}
}

func TestEveryFileFromHSModemsOwnTransmitter(t *testing.T) {
	for recording, names := range map[string]string{
		"1200_bpsk": "hello.txt", "2400_bpsk": "", "3000_qpsk": "page.html", "4000_qpsk": "random.bin",
		"4410_qpsk": "card4410.jpg notes.txt", "4800_qpsk": "", "5500_8apsk": "log.txt", "6000_8apsk": "card6000.jpg",
		"6600_8apsk": "", "7200_8apsk": "card7200.jpg letter.txt", "7200_two_passes": "twice.jpg",
		"beacon_like": "TEST-001.blt info.html",
	} {
		t.Run(recording, func(t *testing.T) {
			var want []sample
			for _, name := range strings.Fields(names) {
				content, err := os.ReadFile(testkit.Recording(t, "hsmodem/files/"+name))
				succeed(t, err)
				want = append(want, sample{name: name, content: content})
			}
			l := newListener(t)
			for range 2 {
				l.hear(recordedFrames(t, recording)...)
				l.wantFiles(want...)
			}
			for _, f := range l.files {
				if (f.From == "N0CALL") == (recording == "beacon_like") {
					t.Errorf("%s is from %q", f.Name, f.From)
				}
			}
			if len(l.errs) > 0 || len(l.Progress()) > 0 || l.Waiting() {
				t.Errorf("errors: %v; unfinished: %v", l.errs, l.Progress())
			}
		})
	}
}

func TestAStationIsNamedOnceForEachFile(t *testing.T) {
	l := newListener(t)
	l.hear(recordedFrames(t, "4410_qpsk")...)
	if want := (Operator{"N0CALL", "JO00AA", "Test Station"}); !slices.Equal(l.operators, []Operator{want, want}) {
		t.Errorf("heard %+v", l.operators)
	}
}

func TestVoiceAndTestFramesAreNamed(t *testing.T) {
	for recording, want := range map[string]string{"4800_qpsk": "voice", "6600_8apsk": "voice", "2400_bpsk": "test"} {
		if frames := recordedFrames(t, recording); !strings.Contains(frames[len(frames)-1].Summary(), want) {
			t.Errorf("%s ends with %q", recording, frames[len(frames)-1].Summary())
		}
	}
}

func TestTheRealBeaconsFrames(t *testing.T) {
	l, frames := newListener(t), recordedFrames(t, "real_beacon")
	l.hear(slices.Concat(frames, frames)...)
	spot := Spot{
		Spotter: "PY2GJ", Call: "8P6PE", FreqHz: 14284e3, Comment: "thank for the qso 5/9 73 in BR",
		Time: "0049Z", Locator: "GK03",
	}
	if !slices.Equal(l.spots, []Spot{spot}) || len(l.spectra) != 1 {
		t.Fatalf("spots %+v, and %d spectra", l.spots, len(l.spectra))
	}
	s := l.spectra[0]
	for i, want := range map[int]uint8{12: 63, 137: 28, 259: 19, 260: 18, 262: 60} {
		if s.Levels[i] != want {
			t.Errorf("level %d is %d, want %d", i, s.Levels[i], want)
		}
	}
	if lowHz := s.FirstHz + 12*s.StepHz; s.Wideband || lowHz > 10489.5e6 || lowHz+s.StepHz < 10489.5e6 {
		t.Errorf("the lower beacon's level begins at %.0f Hz", lowHz)
	}
	if header, _ := frames[1].FileHeader(); header != (FileHeader{"ANS-263.blt", 0xd2ab, 14554}) {
		t.Errorf("the header is %+v", header)
	}
	if p := l.Progress(); len(p) != 1 || p[0].Name != "ANS-263.blt" || p[0].FramesLeft(FrameBytes) != 66 {
		t.Errorf("unfinished: %+v", p)
	}
}

func TestTheBeaconsStreamsComeWithoutRepeats(t *testing.T) {
	l := newListener(t)
	l.hear(recordedFrames(t, "beacon_like")...)
	want := []Spot{
		{Spotter: "N0CALL", Call: "N1CALL", FreqHz: 14025e3, Comment: "test spot", Time: "1200Z", Locator: "JO00"},
		{
			CW: true, Spotter: "N0CALL-#", Call: "N2CALL", FreqHz: 10489523.7e3, SNRdB: 23, WPM: 22,
			Comment: "CQ", Time: "1201Z",
		},
		{Spotter: "N3CALL", Call: "N4CALL", FreqHz: 10489750e3, Time: "1202Z"},
	}
	if !slices.Equal(l.spots, want) {
		t.Errorf("spots %+v", l.spots)
	}
	latest := map[bool][]uint8{}
	for _, s := range l.spectra {
		if slices.Equal(latest[s.Wideband], s.Levels) {
			t.Error("a spectrum is repeated")
		}
		latest[s.Wideband] = s.Levels
	}
	if len(latest[false]) != 275 || len(latest[true]) != 266 {
		t.Errorf("spectra of %d and %d levels", len(latest[false]), len(latest[true]))
	}
	b := l.files[0].Bulletin
	if b == nil || b.Category != "B" || b.Page != "1" || b.Title != "Test" || l.files[1].Bulletin != nil ||
		!strings.HasPrefix(b.Text, "Test bulletin\n\n01 Orbit morning antenna drift morning mixer filter downlink.\n") {
		t.Errorf("the bulletin is %+v", b)
	}
}
