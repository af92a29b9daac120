package fox

import (
	"bytes"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/fec"
	"github.com/qomodem/qomodem/internal/satellite/sattest"
	radiopath "github.com/qomodem/qomodem/internal/sim/channel"
	"github.com/qomodem/qomodem/internal/sim/satgen"
	"github.com/qomodem/qomodem/legacy/format"
)

func holds(frame format.Frame, data []byte) bool { return bytes.Equal(frame.Data, data) }

func TestRecordings(t *testing.T) {
	for _, name := range []string{"huskysat1", "fox1e-synthetic", "cubesatsim-encoder"} {
		t.Run(name, func(t *testing.T) {
			got, want := sattest.Decode(t, Mode, "fox/"+name+".wav"), sattest.HexLines(t, "fox/"+name+".frames")
			if !slices.EqualFunc(got, want, holds) {
				t.Errorf("got %d frames, which are not the %d expected", len(got), len(want))
			}
		})
	}
}

// The preamble's two tones invite a lock 600 Hz off.
func TestSafeModeBeacon(t *testing.T) {
	const rateHz = 12000
	for seed, centreHz := range []float64{1200, 1500, 3000} {
		sent := randomFrames(rand.New(rand.NewPCG(uint64(seed), 0)), 2)
		bits := slices.Concat(make([]byte, 3120), satgen.FoxBits(sent...), bytes.Repeat([]byte{1}, 340))
		signal := slices.Concat(make([]complex64, rateHz), satgen.Shape(satgen.Reversals(bits, 0), 1200, 0.75, rateHz))
		path, err := radiopath.New(radiopath.Config{
			SampleRateHz: rateHz, Seed: uint64(seed), SignalPower: 1, CN0dB: 38, OffsetHz: centreHz, DriftHzPerS: -10,
			Real: true,
		})
		if err != nil {
			t.Fatal(err)
		}
		receiver, err := Mode.NewReceiver(format.Config{SampleRateHz: rateHz, Real: true})
		if err != nil {
			t.Fatal(err)
		}
		got := append(receiver.Process(path.Process(nil, signal)), receiver.Flush()...)
		if !slices.EqualFunc(got, sent, holds) || math.Abs(got[0].FreqHz-centreHz) > 100 {
			t.Errorf("at %g Hz, %d frames, or at the wrong frequency", centreHz, len(got))
		}
	}
}

func TestCheckValues(t *testing.T) {
	bits := satgen.FoxBits(sattest.HexLines(t, "fox/huskysat1.frames")[0])
	// 1110010100 1001110100 0110110001
	if got := hex.EncodeToString(fec.Pack(bits[syncBits:][:30])); got != "e52746c4" {
		t.Errorf("the frame begins %s", got)
	}
	llr := make([]float32, len(bits))
	for i, symbol := range satgen.Reversals(bits, 0) {
		llr[i] = 10 * real(symbol)
	}
	line := lineDecoder{code: &differentialCode}
	line.decode(llr[syncBits-1:])
	if got := hex.EncodeToString(line.coded[dataBytes:]); !strings.HasPrefix(got, "4ef753e4a747") ||
		!strings.HasSuffix(got, "e5db08") {
		t.Errorf("parity %s", got)
	}
}

func TestLineCodeHas440Words(t *testing.T) {
	words := map[uint]bool{}
	for i := range 512 {
		word, _ := character(byte(i), uint8(i>>8))
		words[word] = true
	}
	if len(words) != 440 {
		t.Errorf("%d words", len(words))
	}
}

// The values are FoxTelem's, and must hold to the last digit given. The
// experiment's temperature, 17.56 °C there, comes from a thinned curve here.
func TestTelemetry(t *testing.T) {
	for _, c := range []struct {
		recording string
		frame     int
		want      string
	}{
		{
			"huskysat1", 0,
			"spacecraft_id=6 resets=1 uptime=542014s frame_type=0 safe_mode=on health_mode=off minor_version=4",
		},
		{"huskysat1", 1, `uptime=542017s frame_type=1 bus_voltage=6.152V gyro_temp=49.0°C pa_current=36.76mA
			transmitter_temp=49.92°C forward_power=97.59mW rssi=-103.02dBm computer_temp=53.5°C rotation_x=0.458°/s
			magnetic_field_z=-48.6µT`},
		{"fox1e-synthetic", 0, `spacecraft=Fox-1E resets=12 uptime=86400s frame_type=1 battery_a_voltage=1.380V
			battery_ab_voltage=2.760V battery_voltage=4.139V battery_a_temp=12.0°C battery_current=88.00mA
			panel_plus_x_voltage=4.305V panel_plus_x_temp=29.06°C panel_plus_z_temp=-9.39°C
			panel_minus_z_temp=no_reading
			spin=-1.5rpm pa_current=80.0mA transmitter_temp=25.35°C forward_power=86.54mW rssi=-116.46dBm
			computer_temp=25.0°C rotation_x=1.308°/s rotation_y=-1.216°/s rotation_z=0.150°/s
			experiment_4_temp=18°C
			supply_current=209.96mA reflected_power=2.572mW receiver_3v=2.997V gain_control=1.357V experiment_0=ok
			experiment_1=ok experiment_2=failed experiment_3=ok i2c_battery=ok i2c_power_1=ok i2c_power_2=failed
			i2c_radio=ok
			telemetry_resets=2 receive_antenna=deployed transmit_antenna=deployed wod_records=360 hardware_commands=3
			software_commands=17`},
		{"fox1e-synthetic", 1, "uptime=86405s frame_type=2"},
		{"fox1e-synthetic", 2, "uptime=86410s frame_type=3"},
		{"cubesatsim-encoder", 0, `spacecraft_id=99 resets=21 frame_type=2 uptime=3600s battery_voltage=3.50V
			battery_current=25mA panel_plus_x_voltage=3.00V panel_plus_x_current=5mA sensor_temp=22.5°C
			pressure=1013hPa
			computer_temp=41.5°C`},
		{"cubesatsim-encoder", 1, "uptime=3605s battery_voltage=3.45V"},
	} {
		fields := map[string]format.Field{}
		for _, field := range describe(sattest.HexLines(t, "fox/"+c.recording+".frames")[c.frame]).Fields {
			fields[field.Name] = field
		}
		for pair := range strings.FieldsSeq(c.want) {
			if name, want, _ := strings.Cut(pair, "="); !agrees(fields[name], want) {
				t.Errorf("%s frame %d: want %s, got %v", c.recording, c.frame, pair, fields[name])
			}
		}
	}
}

// agrees compares a field with a text, or with a number and its unit.
func agrees(field format.Field, want string) bool {
	if field.Text != "" || field.Name == "" {
		return field.Text == strings.ReplaceAll(want, "_", " ")
	}
	_, decimals, _ := strings.Cut(strings.TrimSuffix(want, field.Unit), ".")
	return strconv.FormatFloat(field.Value, 'f', len(decimals), 64)+field.Unit == want
}

func TestShortID(t *testing.T) {
	data := make([]byte, dataBytes)
	data[0], data[6] = 5, 99
	if got := describe(data).Summary; !strings.HasPrefix(got, "Fox-1E,") {
		t.Error(got)
	}
}

func TestTablesAreSound(t *testing.T) {
	plain := regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
	for _, craft := range spacecraftByID {
		end, names := 0, map[string]bool{}
		for _, c := range craft.channels {
			if c.Offset < end || c.Offset+c.Width > 8*payloadBytes || names[c.Name] || !plain.MatchString(c.Name) {
				t.Errorf("%s: %s is misplaced or misnamed", craft.name, c.Name)
			}
			end, names[c.Name] = c.Offset+c.Width, true
			for raw := range 1 << min(c.Width, 16) {
				if value := c.Read(float64(raw)).Value; !(math.Abs(value) < 1e5) {
					t.Fatalf("%s: %s reads %d as %g", craft.name, c.Name, raw, value)
				}
			}
		}
		for frameType, payloads := range craft.payloads {
			if n := len(strings.Fields(payloads)); n != 6 && payloads != "EXP" {
				t.Errorf("%s: type %d has %d payloads", craft.name, frameType, n)
			}
		}
	}
}
