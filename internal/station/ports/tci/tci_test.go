package tci

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/coder/websocket"

	"github.com/qomodem/qomodem/internal/station/event"
	"github.com/qomodem/qomodem/internal/station/ports/rig"
	"github.com/qomodem/qomodem/internal/station/ports/rig/rigtest"
)

// peer is a session with no socket.
type peer struct {
	*session
	heard string
}

func join(t *testing.T, r *rig.Rig) *peer {
	p := &peer{}
	p.session = newSession(r.Join("TCI"), func(_ websocket.MessageType, message []byte) {
		if strings.Index(string(message), ";") != len(message)-1 {
			t.Fatalf("%q is not one command", message)
		}
		p.heard += string(message)
	})
	p.greet()
	return p
}

func (p *peer) ask(text string) string {
	p.heard = ""
	p.take(websocket.MessageText, []byte(text))
	return p.heard
}

func (p *peer) news() string {
	p.heard = ""
	p.tell("")
	return p.heard
}

func TestGreeting(t *testing.T) {
	_, r := rigtest.New(t)
	const want = "protocol:ExpertSDR3,1.9;device:qomodem;receive_only:false;trx_count:1;channels_count:2;" +
		"vfo_limits:2400000000,10490000000;if_limits:-24000,24000;modulations_list:usb,digu;audio_samplerate:48000;" +
		"dds:0,10489540000;vfo:0,0,10489540000;vfo:0,1,10489540000;modulation:0,digu;rx_enable:0,true;" +
		"tx_enable:0,true;split_enable:0,false;trx:0,false;drive:0,100;start;ready;"
	if got := join(t, r).heard; got != want {
		t.Errorf("got %s", got)
	}
}

func TestAnswers(t *testing.T) {
	for text, want := range map[string]string{
		"audio_start:0;audio_stop:0;audio_start:1;start;": "audio_start:0;audio_stop:0;start;",
		"dds:0; VFO: 0, 0 ;":                              "dds:0,10489540000;vfo:0,0,10489540000;",
		"trx:0;drive:0;drive;":                            "trx:0,false;drive:0,100;drive:0,100;",
		"vfo:0,0,2400041000;":                             "dds:0,2400041000;vfo:0,0,2400041000;vfo:0,1,2400041000;",
		"vfo:0,1,10489540500;":                            "vfo:0,1,10489540500;",
		"vfo:0,0,14074000;vfo:0,0,nan;":                   "vfo:0,0,10489540000;vfo:0,0,10489540000;",
		"modulation:0,USB;modulation:0,cw;":               "modulation:0,usb;modulation:0,usb;",
		"split_enable:0,true;split_enable:false;":         "split_enable:0,true;split_enable:0,false;",
		"drive:0,25;drive:30;drive:0,900;drive:0,-1;":     "drive:0,25;drive:0,30;drive:0,100;drive:0,0;",
		"trx:0,true,tci;trx:0;trx:0,false,tci;":           "trx:0,true;trx:0,true;trx:0,false;",
		"audio_samplerate:44100;audio_samplerate:8000;":   "audio_samplerate:48000;audio_samplerate:8000;",
		"audio_stream_samples:1;audio_stream_channels:0;": "audio_stream_samples:1920;audio_stream_channels:2;",

		"trx:1,true;vfo:0,2,2400041000;tune:0,true;rx_sensors_enable:true;;trx:0,true": "",
		strings.Repeat("start;", 2*maxCommands):                                        strings.Repeat("start;", maxCommands),
	} {
		_, r := rigtest.New(t)
		if got := join(t, r).ask(text); got != want {
			t.Errorf("%s got %s, want %s", text, got, want)
		}
	}
}

func TestEachClientHearsOfChangesInItsOwnBand(t *testing.T) {
	_, r := rigtest.New(t)
	up, down := join(t, r), join(t, r)
	up.ask("vfo:0,0,2400040000;")
	if got := down.news(); got != "" {
		t.Errorf("nothing has changed, but got %s", got)
	}
	down.ask("vfo:0,0,10489560000;modulation:0,usb;")
	if got := up.news(); got != "dds:0,2400060000;vfo:0,0,2400060000;vfo:0,1,2400060000;modulation:0,usb;" {
		t.Errorf("got %s", got)
	}
}

func TestEachClientHasItsOwnSplit(t *testing.T) {
	_, r := rigtest.New(t)
	with, without := join(t, r), join(t, r)
	with.ask("split_enable:0,true;vfo:0,1,10489540800;")
	if got := without.news() + without.ask("split_enable:0,false;") + with.news(); got != "split_enable:0,false;" {
		t.Errorf("got %s", got)
	}
}

func TestAClientLearnsOfItsEndThoughAnotherHasKeyed(t *testing.T) {
	_, r := rigtest.New(t)
	first, second := join(t, r), join(t, r)
	first.ask("trx:0,true;")
	first.client.Unkey()
	second.ask("trx:0,true;")
	if got := first.news(); got != "trx:0,false;" {
		t.Errorf("got %s", got)
	}
}

// header is built from the specification, and not by the code under test.
func header(words ...uint32) []byte {
	message, _ := binary.Append(nil, binary.LittleEndian, append(words, make([]uint32, 16-len(words))...))
	return message
}

func TestSoundComesInEachFormat(t *testing.T) {
	tone := make([]float32, event.SoundRateHz/5)
	for i := range tone {
		tone[i] = float32(math.Sin(2*math.Pi*1000*float64(i)/event.SoundRateHz) / 2)
	}
	for _, c := range []struct {
		commands                             string
		rateHz, sampleType, length, channels uint32
		size                                 int
	}{
		{"", 48000, 3, 1920, 2, 4},
		{"audio_samplerate:8000;audio_stream_sample_type:int16;audio_stream_channels:1;", 8000, 0, 160, 1, 2},
		{"audio_samplerate:12000;audio_stream_sample_type:int24;audio_stream_samples:101;", 12000, 1, 100, 2, 3},
		{"audio_samplerate:24000;audio_stream_sample_type:int32;audio_stream_samples:2048;", 24000, 2, 2048, 2, 4},
	} {
		_, r := rigtest.New(t)
		p := join(t, r)
		p.ask(c.commands)
		stream := newSoundStream(*p.format.Load())
		var data []byte
		for block := range slices.Chunk(tone, 333) {
			for _, m := range stream.messages(block) {
				if !slices.Equal(m[:64], header(0, c.rateHz, c.sampleType, 0, 0, c.length, 1, c.channels)) ||
					len(m) != 64+int(c.length)*c.size {
					t.Fatalf("%s: %d bytes begin % x", c.commands, len(m), m[:32])
				}
				data = append(data, m[64:]...)
			}
		}
		values := slices.Collect(slices.Chunk(data, c.size))
		if len(values) < int(c.rateHz*c.channels)/7 {
			t.Fatalf("%s: only %d values", c.commands, len(values))
		}
		for i := len(values) / 2; i < len(values); i++ {
			word := binary.LittleEndian.Uint32(append(make([]byte, 4-c.size), values[i]...))
			got := float64(int32(word)) / (1 << 31)
			if c.sampleType == 3 {
				got = float64(math.Float32frombits(word))
			}
			if want := math.Sin(2*math.Pi*1000*float64(i/int(c.channels))/float64(c.rateHz)) / 2; math.Abs(got-want) > 2e-3 {
				t.Fatalf("%s: value %d is %v, want %v", c.commands, i, got, want)
			}
		}
	}
}

func TestAudioToTransmit(t *testing.T) {
	// answer is as JTDX's: it states no channels, and has rubbish after its samples.
	answer := func(stream, length uint32) []byte {
		values := append(slices.Repeat([]float32{0.5, -1}, int(length/2)), slices.Repeat([]float32{9}, int(length))...)
		message, _ := binary.Append(header(0, 48000, 3, 0, 0, length, stream), binary.LittleEndian, values)
		return message
	}
	level := func(value float32, n int) []float32 { return slices.Repeat([]float32{value}, n) }
	quarter := slices.Repeat([]int16{-8192}, 160)
	int16s, _ := binary.Append(header(0, 8000, 0, 0, 0, 160, 2, 1), binary.LittleEndian, quarter)
	for name, c := range map[string]struct {
		commands string
		message  []byte
		want     []float32
	}{
		"whole":     {"", answer(2, 1920), level(0.5, 960)},
		"short":     {"", answer(2, 20), append(level(0.5, 10), level(0, 950)...)},
		"truncated": {"", answer(2, 1920)[:64+83], append(level(0.5, 10), level(0, 950)...)},
		"too long":  {"", answer(2, 9000), level(0.5, 1920)},
		"not audio": {"", answer(1, 1920), nil},
		"drive":     {"drive:0,25;", answer(2, 1920), level(0.125, 960)},
		"overdrive": {"drive:0,400;", answer(2, 1920), level(0.5, 960)},
		"int16": {
			"audio_samplerate:8000;audio_stream_sample_type:int16;audio_stream_channels:1;", int16s, level(-0.25, 160),
		},
	} {
		station, r := rigtest.New(t)
		p := join(t, r)
		p.ask(c.commands + "trx:0,true,tci;")
		p.owed.Add(1)
		p.take(websocket.MessageBinary, c.message)
		p.take(websocket.MessageBinary, c.message) // This one was not asked for.
		var got []float32
		for _, audio := range station.Audio {
			got = append(got, audio.Samples...)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %d samples, from %v", name, len(got), got[:min(len(got), 12)])
		}
	}
}

func FuzzMessages(f *testing.F) {
	f.Add("audio_stream_sample_type:int24;audio_stream_samples:333;audio_samplerate:8000;audio_stream_channels:1;"+
		"vfo:0,1,2400040500;split_enable:true;drive:0,5;trx:0,true,tci;", append(header(0, 8000, 1, 0, 0, 2, 2), "abcdef"...))
	f.Fuzz(func(t *testing.T, text string, audio []byte) {
		station, r := rigtest.New(t)
		p := join(t, r)
		if answers := p.ask(text); answers != strings.ToLower(answers) {
			t.Fatalf("answered %s", answers)
		}
		p.owed.Add(1)
		p.take(websocket.MessageBinary, audio)
		newSoundStream(*p.format.Load()).messages(make([]float32, 300))
		if p.client.Leave(); station.Status().Keyed != "" {
			t.Fatal("it is still keyed")
		}
	})
}
