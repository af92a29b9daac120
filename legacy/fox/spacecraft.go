package fox

import (
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
	t "github.com/qomodem/qomodem/legacy/internal/telemetry"
)

// The layouts and calibrations are AMSAT's, as FoxTelem 1.12 and the CubeSatSim
// encoder apply them. The payloads are real time (RT), whole-orbit data (WOD),
// experiment (EXP), stored experiment (WEXP), and extremes (MAX and MIN).

const (
	axes   = "x y z"
	panels = "plus_x plus_y plus_z minus_x minus_y minus_z"
)

// volts is the ideal 12-bit converter.
var volts = t.Times(2.5 / 4096)

var panelVolts = t.In("V", volts, t.Times(6.54/2.42))

// panelCelsius reads a panel's platinum thermometer: its resistance, and from that its temperature.
var panelCelsius = t.Within(1600, 4095, t.In("°C",
	volts, t.Plus(-2.0523), t.Times(-1000/8.14228), t.Plus(-6.58), t.Cubic(1.0241e-6, 6.3962e-4, 2.3992, -247.29)))

var fox1E = spacecraft{
	name: "Fox-1E",
	payloads: map[int]string{
		0: "WEXP WOD WEXP WOD WEXP WOD",
		1: "WEXP WOD WEXP WOD RT EXP",
		2: "WEXP WOD WEXP WOD MAX MIN",
		3: "RT WOD WOD WOD WOD WOD",
		4: "WOD WOD WOD WOD WOD WOD",
	},
	channels: slices.Concat(
		t.One(0, 12, "battery_a_voltage", t.In("V", volts)),
		t.One(12, 12, "battery_ab_voltage", t.In("V", volts, t.Times(1/0.76))),
		t.One(24, 12, "battery_voltage", t.In("V", volts, t.Times(2))),
		t.Run(36, 12, "battery_%s_temp", "a b c", t.In("°C", batteryCelsius)),
		t.One(72, 12, "battery_current", t.In("mA", volts, t.Plus(-0.05), t.Times(-1834), t.Plus(2000))),
		t.One(84, 12, "battery_board_temp", t.In("°C", batteryCelsius)),
		t.Run(96, 12, "panel_%s_voltage", panels, panelVolts),
		t.Run(168, 12, "panel_%s_temp", panels, panelCelsius),
		t.One(240, 12, "power_board_temp", t.In("°C", batteryCelsius)),
		t.One(252, 12, "spin", t.In("rpm", t.Signed(12), t.Times(1.0/256))),
		t.One(264, 12, "pa_current", t.In("mA", foxVolts, t.Times(200))),
		t.One(276, 12, "transmitter_temp", t.In("°C", foxVolts, t.Times(100), t.Plus(-50))),
		t.One(288, 12, "forward_power", t.In("mW",
			foxVolts, t.Cubic(1.6707, -12.954, 37.706, -14.388), dsp.FromDB)),
		t.One(300, 12, "rssi", t.In("dBm", foxRSSI)),
		t.One(312, 12, "computer_temp", computerCelsius(679, 2.2)),
		t.One(324, 12, "rotation_x", foxRotation(2129)),
		t.One(336, 12, "rotation_y", foxRotation(2131)),
		t.One(348, 12, "rotation_z", foxRotation(2103)),
		t.One(360, 12, "experiment_4_temp", t.In("°C", experimentCelsius)),
		t.One(372, 12, "supply_current", t.In("mA", volts, t.Times(400))),
		t.One(384, 12, "reflected_power", t.In("mW",
			volts, t.Times(1/0.758), t.Cubic(0.1921, 14.663, 11.56, -1.8544), notNegative)),
		t.Run(396, 12, "receiver_%s", "3v 3v_protected 2v5 2v5_protected", t.In("V", volts, t.Times(1.32))),
		t.One(468, 12, "sensor_supply", t.In("V", volts, t.Times(1.32))),
		t.One(480, 12, "gain_control", t.In("V", foxVolts)),
		t.One(496, 8, "diagnostic_kind", t.Count),
		t.One(504, 24, "diagnostic", t.Count),
		t.Run(528, 1, "experiment_%s", "0 1 2 3", t.State("ok", "failed")),
		t.Run(532, 1, "i2c_%s", "battery power_1 power_2", t.State("ok", "failed")),
		t.One(535, 4, "telemetry_resets", t.Count),
		t.One(539, 1, "receive_antenna", t.State("stowed", "deployed")),
		t.One(540, 2, "transmit_antenna", t.State("stowed", "deployed")),
		t.One(542, 1, "i2c_radio", t.State("ok", "failed")),
		t.One(544, 8, "wod_records", t.In("", t.Times(4))),
		t.Run(552, 8, "recent_command_%s", "1 2 3 4", t.Count),
		t.Run(584, 6, "%s_commands", "hardware software", t.Count),
	),
}

// foxRotation reads a gyro, given its raw value at rest.
func foxRotation(rest float64) t.Reading {
	return t.In("°/s", foxVolts, t.Plus(-foxVolts(rest)), t.Times(1/0.0333))
}

var huskySat1 = spacecraft{
	name: "HuskySat-1",
	payloads: map[int]string{
		0: fox1E.payloads[0], 1: fox1E.payloads[1], 2: fox1E.payloads[2], 3: fox1E.payloads[3], 4: fox1E.payloads[4],
		5:  "EXP",
		6:  "EXP",
		7:  "WEXP WOD WEXP WOD WEXP WEXP",
		8:  "WEXP WOD WOD EXP EXP EXP",
		9:  "RT MIN MAX WEXP WOD WEXP",
		10: "RT EXP EXP EXP WOD WEXP",
	},
	channels: slices.Concat(
		t.One(0, 12, "bus_voltage", t.In("V", huskyVolts, t.Times(1/0.2424))),
		t.One(12, 12, "gyro_temp", t.In("°C", t.Times(0.1), t.Plus(-40))),
		t.One(24, 12, "pa_current", t.In("mA", huskyVolts, t.Times(200))),
		t.One(36, 12, "transmitter_temp", t.In("°C", huskyVolts, t.Times(100), t.Plus(-50))),
		t.One(48, 12, "forward_power", t.In("mW",
			huskyVolts, t.Cubic(1.7685, -13.107, 36.436, -13.019), dsp.FromDB)),
		t.One(60, 12, "rssi", t.In("dBm", huskyVolts, t.Times(46.566), t.Plus(-135.54))),
		t.One(72, 12, "computer_temp", t.In("°C", t.Plus(-610), t.Times(0.5), t.Plus(30))),
		t.Run(96, 16, "rotation_%s", axes, t.In("°/s", t.Plus(-32768), t.Times(1.0/131))),
		t.Run(144, 16, "acceleration_%s", axes, t.In("g", t.Plus(-32768), t.Times(1.0/16384))),
		t.Run(192, 16, "magnetic_field_%s", axes, t.In("µT", t.Plus(-32768), t.Times(0.6))),
		t.Run(288, 12, "panel_%s_voltage", "minus_x plus_x plus_y", t.In("V", volts, t.Times(1/0.324))),
	),
}

var cubeSatSim = spacecraft{
	name:     "CubeSatSim",
	payloads: map[int]string{1: "RT RT RT RT RT WOD", 2: "RT RT RT MAX MIN WOD"},
	channels: slices.Concat(
		t.One(24, 12, "battery_voltage", t.In("V", t.Times(0.01))),
		t.Run(36, 12, "acceleration_%s", axes, t.In("g", t.Plus(-2048), t.Times(0.01))),
		t.One(72, 12, "battery_current", t.In("mA", t.Plus(-2048))),
		t.One(84, 12, "sensor_temp", t.In("°C", t.Times(0.1))),
		t.Run(96, 12, "panel_%s_voltage", panels, t.In("V", t.Times(0.01))),
		t.Run(168, 12, "panel_%s_current", panels, t.In("mA", t.Plus(-2048))),
		t.One(240, 12, "battery_2_voltage", t.In("V", t.Times(0.01))),
		t.One(264, 12, "pressure", t.In("hPa")),
		t.One(312, 12, "computer_temp", t.In("°C", t.Times(0.1))),
		t.Run(324, 12, "rotation_%s", axes, t.In("°/s", t.Plus(-2048))),
		t.One(360, 12, "humidity", t.In("%", t.Times(0.1))),
		t.One(372, 12, "battery_2_current", t.In("mA", t.Plus(-2048))),
	),
}

func notNegative(x float64) float64 { return max(x, 0) }
