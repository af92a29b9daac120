package fox

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/dsp"
	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/format"
)

func receiveDUV(tb testing.TB, config format.Config, samples []complex64, blockSamples int) (frames []format.Frame) {
	tb.Helper()
	receiver, err := DUV.NewReceiver(config)
	if err != nil {
		tb.Fatal(err)
	}
	for block := range slices.Chunk(samples, blockSamples) {
		frames = append(frames, receiver.Process(block)...)
	}
	return append(frames, receiver.Flush()...)
}

// lowPass returns x through one pole.
func lowPass(x []complex64, rateHz, cornerHz float64) []complex64 {
	out, share := make([]complex64, len(x)), float32(1-math.Exp(-2*math.Pi*cornerHz/rateHz))
	var level complex64
	for i, v := range x {
		level += dsp.Scale(v-level, share)
		out[i] = level
	}
	return out
}

func highPass(x []complex64, rateHz, cornerHz float64) []complex64 {
	out := lowPass(x, rateHz, cornerHz)
	for i, v := range x {
		out[i] = v - out[i]
	}
	return out
}

func TestDUVRecordingAsRadiosGiveIt(t *testing.T) {
	const rateHz = 8000
	audio, config := sattest.Read(t, "fox-duv/fox1c.wav")
	audio = dsp.NewKernelResampler(dsp.LowPass(config.SampleRateHz, 3000, 5000), config.SampleRateHz/rateHz).
		Process(nil, audio)
	want := sattest.HexLines(t, "fox-duv/fox1c.frames")
	inverted, faded := slices.Clone(audio), slices.Clone(audio)
	for i := range inverted {
		inverted[i] *= -1e-3
	}
	clear(faded[3*rateHz:][:rateHz*8/10])
	for name, c := range map[string]struct {
		audio             []complex64
		rateHz, atSeconds float64
	}{
		"flat":          {audio, rateHz, 6.407},
		"inverted":      {inverted, rateHz, 6.407},
		"de-emphasised": {lowPass(audio, rateHz, 212), rateHz, 6.407},
		"high-passed":   {highPass(audio, rateHz, 50), rateHz, 6.407},
		"both":          {highPass(lowPass(audio, rateHz, 212), rateHz, 50), rateHz, 6.407},
		"1.9 % fast":    {audio, 1.019 * rateHz, 6.407 / 1.019},
		"muted 0.8 s":   {faded, rateHz, 6.407},
		"cut short":     {audio[2*rateHz : rateHz*108/10], rateHz, 4.407},
	} {
		got := receiveDUV(t, format.Config{SampleRateHz: c.rateHz, Real: true}, c.audio, len(c.audio))
		if !slices.EqualFunc(got, want, holds) {
			t.Errorf("%s: %d frames", name, len(got))
		} else if math.Abs(got[1].StartSeconds-c.atSeconds) > 0.003 {
			t.Errorf("%s: the second frame is at %.4f s", name, got[1].StartSeconds)
		}
	}
}

func TestDUVRecordingAsIQ(t *testing.T) {
	samples, config := sattest.ReadRaw(t, "fox-duv/fox1c.cu8.gz", 240000)
	got := receiveDUV(t, config, samples, 1<<16)
	if !slices.EqualFunc(got, sattest.HexLines(t, "fox-duv/fox1c.frames"), holds) {
		t.Fatalf("%d frames", len(got))
	}
	if f := got[1]; math.Abs(f.FreqHz+14500) > 100 || math.Abs(f.CN0dB-55) > 1 {
		t.Errorf("at %.0f Hz and %.1f dB-Hz", f.FreqHz, f.CN0dB)
	}
}

// Without voice the narrow channel must reach far below the rated level, however the input is cut.
func TestAWeakDriftingBeaconWithoutVoice(t *testing.T) {
	const rateHz = 12000
	signal, sent := satgen.FoxDUV[1].Burst(rand.New(rand.NewPCG(1, 2)), rateHz, 1)
	path, err := channel.New(channel.Config{
		SampleRateHz: rateHz, SignalPower: 1, CN0dB: 37, OffsetHz: 900, DriftHzPerS: -100, Mirror: true,
	})
	if err != nil {
		t.Fatal(err)
	}
	samples, config := path.Process(nil, signal), format.Config{SampleRateHz: rateHz}
	got := receiveDUV(t, config, samples, len(samples))
	if !slices.EqualFunc(got, sent, holds) {
		t.Errorf("%d frames", len(got))
	}
	if !reflect.DeepEqual(got, receiveDUV(t, config, samples, 777)) {
		t.Error("the cut changed the frames")
	}
}

func TestDUVCheckValues(t *testing.T) {
	data := sattest.HexLines(t, "fox-duv/fox1c.frames")[0]
	parity := fec.CCSDS.Parity(data)
	got := fmt.Sprintf("%08b %x %x", fec.Pack(satgen.FoxDUVBits(data)[:40]), parity[:4], parity[28:])
	if got != "[11000001 01110010 11011100 01010001 10111001] e59de6a2 6624438f" {
		t.Error(got)
	}
}

func TestAFrameIsNotReadAByteEarly(t *testing.T) {
	data := make([]byte, duvDataBytes)
	for data[0] = 1; fec.CCSDS.Parity(data)[fec.RSParityBytes-1] != 0; {
		data[9]++
	}
	var llr []float32
	for _, bit := range satgen.FoxDUVBits(data) {
		llr = append(llr, 20*float32(bit)-10)
	}
	d := newDUVDeframer()
	if got := d.decode(slices.Concat([]float32{never}, llr[:characterBits*duvCodedBytes])); got != nil {
		t.Errorf("got %x", got)
	}
	if got, _ := d.find(llr, 0, 0, 0); !slices.Equal(got, data) {
		t.Errorf("in its place, got %x", got)
	}
}

// The first two cases are the recording's. The others give its raw values to the other satellites, and were
// worked out from AMSAT's formulas.
func TestDUVTelemetry(t *testing.T) {
	for _, c := range []struct {
		frame         int
		id, frameType byte
		want          string
	}{
		{0, 3, 1, `spacecraft=Fox-1Cliff resets=114 uptime=980070s battery_voltage=4.355V battery_a_voltage=no_reading
			battery_current=no_reading i2c_battery=failed panel_plus_x_voltage=1.435V panel_minus_x_voltage=5.511V
			panel_plus_x_temp=no_reading panel_minus_x_temp=-16.5°C power_board_temp=7.7°C spin=1.81rpm pa_current=0mA
			transmitter_temp=no_reading receiver_temp=6.3°C rssi=-134.3dBm computer_temp=25.9°C supply_current=204.8mA
			receive_antenna=deployed transmit_antenna=deployed`},
		{1, 3, 2, `battery_voltage_max=4.53V computer_temp_max=49.5°C panel_minus_x_temp_min=-41.6°C
			last_change_resets=79 last_change_uptime=10533s safe_mode=on`},
		{1, 3, 3, "battery_voltage_min=4.53V panel_minus_x_temp_max=-41.6°C"},
		{0, 1, 1, `spacecraft=Fox-1A battery_voltage=4.260V panel_plus_x_voltage=1.489V panel_minus_x_temp=no_reading
			power_board_temp=16.7°C rssi=-132.9dBm supply_current=204.8mA`},
		{0, 2, 1, "spacecraft=Fox-1B battery_voltage=3.671V computer_temp=30.0°C rssi=-134.3dBm"},
		{0, 4, 1, "spacecraft=Fox-1D battery_voltage=4.200V rssi=-133.8dBm"},
		{0, 7, 1, "spacecraft=Fox_id_7 resets=114"},
	} {
		data := sattest.HexLines(t, "fox-duv/fox1c.frames")[c.frame]
		data[0], data[5] = data[0]&^7|c.id, data[5]&15|c.frameType<<4
		fields := map[string]format.Field{}
		for _, field := range describeDUV(data).Fields {
			fields[field.Name] = field
		}
		for pair := range strings.FieldsSeq(c.want) {
			if name, want, _ := strings.Cut(pair, "="); !agrees(fields[name], want) {
				t.Errorf("id %d, type %d: want %s, got %v", c.id, c.frameType, pair, fields[name])
			}
		}
	}
}

// FuzzDUV sends any frame as audio, with any samples written over a part of it.
func FuzzDUV(f *testing.F) {
	f.Add([]byte{1, 0, 0, 0, 0, 0x10}, []byte{}, uint16(0))
	f.Add([]byte{2, 0, 0, 0, 0, 0x30}, []byte{0, 0, 0xc0, 0x7f, 0, 0, 0, 0x4c}, uint16(900))
	f.Add([]byte{}, []byte{0, 0, 0x80, 0xff}, uint16(3000))
	f.Fuzz(func(t *testing.T, header, damage []byte, at uint16) {
		const repeats = 4
		data := make([]byte, duvDataBytes)
		copy(data, header)
		var audio []complex64
		for _, bit := range satgen.FoxDUVBits(data) {
			audio = append(audio, slices.Repeat([]complex64{complex(float32(bit), 0)}, repeats)...)
		}
		for i := range len(damage) / 4 {
			audio[(int(at)+i)%len(audio)] = complex(math.Float32frombits(binary.LittleEndian.Uint32(damage[4*i:])), 0)
		}
		got := receiveDUV(t, format.Config{SampleRateHz: repeats * duvBitRateHz, Real: true}, audio, len(audio))
		if len(got) > 1 || len(got) == 0 && len(damage) == 0 && data[0]&7 != 0 {
			t.Fatalf("%d frames", len(got))
		}
		for _, frame := range got {
			if !holds(frame, data) || math.IsNaN(frame.CN0dB) {
				t.Errorf("got %x at %g dB-Hz", frame.Data, frame.CN0dB)
			}
			seen := map[string]bool{}
			for _, field := range frame.Fields {
				if seen[field.Name] || !(math.Abs(field.Value) < 1e8) {
					t.Errorf("%s is there twice, or reads %g", field.Name, field.Value)
				}
				seen[field.Name] = true
			}
		}
	})
}
