package file

import (
	"slices"
	"testing"
	"unicode/utf16"

	"github.com/qomodem/qomodem/internal/radio"
	"github.com/qomodem/qomodem/internal/radio/pcm"
)

var hintsByName = map[string]nameHints{
	"gqrx_20240131_120000_739750000_1800000_fc.raw":   {1.8e6, 739.75e6, "cf32"},
	"GQRX_20240131_120000_145935000.WAV":              {tunedHz: 145.935e6},
	"baseband_10489750000Hz_12-00-00_31-01-2024.wav":  {tunedHz: 10489.75e6},
	"audio_435900000Hz_12-00-00_31-01-2024.wav":       {tunedHz: 435.9e6},
	"SDRSharp_20240131_120000Z_145935000Hz_IQ.wav":    {tunedHz: 145.935e6},
	"HDSDR_20240131_120000Z_739750kHz_RF.wav":         {tunedHz: 739.75e6},
	"31-Jan-2024 120000.123 10489.750MHz.wav":         {tunedHz: 10489.75e6},
	"2024-01-31_12-00-00_2400000SPS_137100000Hz.cs16": {rateHz: 2.4e6, tunedHz: 137.1e6},
	"2022-01-31_12-00-00_2400000SPS_137100000Hz.s16":  {2.4e6, 137.1e6, "cs16"},
	"qo100-ota-8ksps.cf32":                            {rateHz: 8000},
	"pass_250kSPS.cu8":                                {rateHz: 250e3},
	"2.4Msps.cs8":                                     {rateHz: 2.4e6},
	"pass.2,048 Msps.cs8":                             {rateHz: 2.048e6},
	"48ksps_from_2Msps.cf32":                          {},
	"qo100sps.cf32":                                   {},
	"4sps.cf32":                                       {},
	"beacon_48kHz.s16":                                {},
	"8ksps/pass.cf32":                                 {},
}

func TestNames(t *testing.T) {
	for name, want := range hintsByName {
		if got := parseName(name); got != want {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
	for name, want := range map[string]bool{
		"a.FLAC": true, "a.opus": true, "a.mp3": true, "gqrx_20240131_120000_1_8000_fc.raw": true, "a.raw": false,
	} {
		if IsRecording(name) != want {
			t.Errorf("IsRecording(%q) is not %v", name, want)
		}
	}
}

func TestOptionsOverrideTheName(t *testing.T) {
	path := tempFile(t, "gqrx_20240131_120000_739750000_8000_fc.raw", make([]byte, 80))
	s := mustOpen(t, path, Options{})
	if f := s.Format(); f.RateHz != 8000 || f.TunedHz != 739.75e6 || s.TotalSamples() != 10 || len(s.Notes()) != 3 {
		t.Errorf("by its name: %+v, %q", f, s.Notes())
	}
	s = mustOpen(t, path, Options{RateHz: 9600, Format: "cs16"})
	if s.Format().RateHz != 9600 || s.TotalSamples() != 20 {
		t.Errorf("by the options: %+v", s.Format())
	}
	wantNote(t, s, "739.75 MHz")
}

func TestOlderSatDumpWroteIQ(t *testing.T) {
	const stem = "2022-01-31_12-00-00_96000SPS_137100000Hz"
	for _, c := range []struct {
		name, format string
		samples      int64
		real         bool
	}{
		{stem + ".s16", "", 20, false},
		{stem + ".f32", "", 10, false},
		{stem + ".s16", "s16", 40, true},
		{"audio_96000SPS.f32", "", 20, true},
	} {
		s := mustOpen(t, tempFile(t, c.name, make([]byte, 80)), Options{Format: c.format})
		if f := s.Format(); f.Real != c.real || f.RateHz != 96000 || s.TotalSamples() != c.samples {
			t.Errorf("%+v gives %d samples of %+v", c, s.TotalSamples(), f)
		}
	}
}

func TestWideRecordingsReportTheirCentreAndAudioDoesNot(t *testing.T) {
	samples := pcm.S16LE.AppendIQ(nil, noise(4000, 9000))
	wav := riff("RIFF", fmtChunk(1, 2, 96000, 16), chunk("data", samples))
	auxi := riff("RIFF", fmtChunk(1, 2, 96000, 16), chunk("auxi", binaryAuxi(739e6)), chunk("data", samples))
	for _, c := range []struct {
		name    string
		content []byte
		wantHz  float64
	}{
		{"gqrx_20240131_120000_739000000_96000_fc.raw", samples, 739e6},
		{"2024-01-31_12-00-00_96000SPS_739000000Hz.cs16", samples, 739e6},
		{"baseband_739000000Hz_12-00-00_31-01-2024.wav", wav, 739e6},
		{"SDRSharp_20240131_120000Z_739000000Hz_IQ.wav", wav, 739e6},
		{"HDSDR_20240131_120000Z_739000kHz_RF.wav", wav, 739e6},
		{"a.wav", auxi, 739e6},
		{"gqrx_20240131_120000_739000000.wav", wav, 0},
		{"audio_739000000Hz_12-00-00_31-01-2024.wav", wav, 0},
		{"HDSDR_20240131_120000Z_739000kHz_AF.wav", auxi, 0},
	} {
		got := mustOpen(t, tempFile(t, c.name, c.content), Options{}).Format()
		if got != (radio.Format{RateHz: 96000, TunedHz: c.wantHz}) {
			t.Errorf("%s: %+v", c.name, got)
		}
	}
}

func binaryAuxi(hz uint64) []byte {
	body := make([]byte, 164)
	le.PutUint16(body, 2024)
	le.PutUint32(body[32:], uint32(hz))
	return body
}

func xmlAuxi(hz string) (body []byte) {
	text := `<?xml version="1.0"?><SDR-XML-Root>` +
		`<Definition SampleRate="8000" RadioCenterFreq="` + hz + `"/></SDR-XML-Root>`
	for _, unit := range utf16.Encode([]rune(text)) {
		body = le.AppendUint16(body, unit)
	}
	return body
}

func TestAuxi(t *testing.T) {
	const named = "HDSDR_20240131_120000Z_10489750kHz_RF.wav"
	for i, c := range []struct {
		name   string
		auxi   []byte
		wantHz float64
	}{
		{"a.wav", binaryAuxi(739_750_000), 739.75e6},
		{"a.wav", binaryAuxi(739_750_000)[:35], 0},
		{"a.wav", xmlAuxi("10489750000"), 10489.75e6},
		{"a.wav", slices.Concat([]byte("\xff\xfe"), xmlAuxi("7000000"), make([]byte, maxAuxiBytes)), 7e6},
		{"a.wav", xmlAuxi("unknown"), 0},
		{named, binaryAuxi(739_750_000), 739.75e6},
		{named, binaryAuxi(10_489_750_000), 10489.75e6},
	} {
		content := riff("RIFF", fmtChunk(1, 2, 8000, 16), chunk("auxi", c.auxi), chunk("data", make([]byte, 40)))
		s := mustOpen(t, tempFile(t, c.name, content), Options{})
		if s.Format().TunedHz != c.wantHz || s.TotalSamples() != 10 {
			t.Errorf("case %d: %+v with %d samples", i, s.Format(), s.TotalSamples())
		}
	}
}
