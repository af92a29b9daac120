package ao40

import (
	"math"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/qomodem/qomodem/internal/satellite/sattest"
	"github.com/qomodem/qomodem/legacy/format"
)

func field(frame format.Frame, name string) format.Field {
	if i := slices.IndexFunc(frame.Fields, func(f format.Field) bool { return f.Name == name }); i >= 0 {
		return frame.Fields[i]
	}
	return format.Field{Value: math.NaN()}
}

// The values are those of gr-satellites and jradio.
func TestRealTimeTelemetry(t *testing.T) {
	for file, want := range map[string]struct {
		summary string
		values  map[string]float64
		texts   map[string]string
	}{
		"ao40/ao73": {"AO-73, frame type 9, whole-orbit data 10 of 12", map[string]float64{
			"satellite": 2, "frame_type": 9, "battery_voltage": 8.14, "system_current": 206, "power_reboots": 721,
			"converter_1_temp": 7, "battery_temp": 9, "sun_sensor_plus_z": 4, "panel_plus_x_temp": -10.71,
			"panel_minus_x_temp": -8.04, "panel_plus_y_temp": -8.46, "panel_minus_y_temp": -8.54,
			"bus_3v3_voltage": 3.28, "bus_3v3_current": 143, "bus_5v_voltage": 4.962, "receiver_rssi_raw": 181,
			"radio_temp": 10.27, "receiver_current": 24.8, "transmitter_3v3_current": 43.88,
			"transmitter_5v_current": 35.62, "reflected_power": 107.6, "forward_power": 211.9, "pa_temp": 23.63,
			"pa_current": 83.88, "antenna_1_temp": -7.93, "sequence_number": 2543, "commands": 40,
		}, map[string]string{
			"reset_cause": "other", "power_tracking": "maximum power", "antenna_3": "deployed", "eclipse": "yes",
			"antenna_bus_a_data": "valid", "safe_mode": "off", "hardware_abf": "on", "software_abf": "off",
		}},
		"funcube/nayif1-cycle": {"Nayif-1, frame type 0", map[string]float64{
			"satellite": 3, "battery_voltage": 8.169, "system_current": 271, "sequence_number": 764931,
		}, map[string]string{"spacecraft": "Nayif-1"}},
		"funcube/jy1sat-image": {"JY1-Sat, frame type 32", map[string]float64{"sequence_number": 284964}, nil},
	} {
		frame := funcubeFrame(sattest.HexLines(t, file+".frames")[0])
		if !strings.HasPrefix(frame.Summary, want.summary) {
			t.Errorf("%s: summary %q", file, frame.Summary)
		}
		for name, value := range want.values {
			if got := field(frame, name); !(math.Abs(got.Value-value) <= 0.006) {
				t.Errorf("%s: %s is %v, want %g", file, name, got, value)
			}
		}
		for name, text := range want.texts {
			if got := field(frame, name); got.Text != text {
				t.Errorf("%s: %s is %v, want %s", file, name, got, text)
			}
		}
	}
}

func TestFitterMessages(t *testing.T) {
	ao73 := sattest.HexLines(t, "funcube/ao73-cycle.frames")
	if frame := funcubeFrame(ao73[19]); frame.Text != "Hi - Season's greetings to all FUNcubers!" ||
		field(frame, "fitter_slot").Value != 6 {
		t.Errorf("%s: %q", frame.Summary, frame.Text)
	}
	for _, frameType := range []int{0, 12, 16, 20, 23} { // Telemetry, and a slot of binary data.
		if frame := funcubeFrame(ao73[frameType]); frame.Text != "" {
			t.Errorf("%s: %q", frame.Summary, frame.Text)
		}
	}
	var texts string
	for _, data := range sattest.HexLines(t, "funcube/nayif1-cycle.frames") {
		texts += funcubeFrame(data).Text
	}
	t.Log(texts)
	if !strings.Contains(texts, "الإمارات") || strings.Contains(texts, "ar-SA") {
		t.Error("Nayif-1's messages do not name the Emirates in Arabic")
	}
}

func FuzzFUNcubeFrame(f *testing.F) {
	f.Add([]byte{0x93}, []byte("73\x1b[2J\x9b\n"))
	f.Add([]byte{0xd1, 0x08}, []byte("ar-SA \xc7\xfe\x9d\x07"))
	f.Add([]byte{0xff, 0xff}, []byte(".."))
	f.Fuzz(func(t *testing.T, header, payload []byte) {
		data := make([]byte, fecDataBytes)
		copy(data, header)
		copy(data[payloadStart:], payload)
		frame := funcubeFrame(data)
		if strings.ContainsFunc(frame.Text, func(r rune) bool { return !unicode.IsPrint(r) }) {
			t.Errorf("text %q", frame.Text)
		}
		seen := map[string]bool{}
		for _, field := range frame.Fields {
			if seen[field.Name] || math.IsNaN(field.Value) {
				t.Errorf("%s is there twice, or not a number", field.Name)
			}
			seen[field.Name] = true
		}
	})
}
