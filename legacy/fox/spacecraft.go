package fox

import (
	"slices"

	"github.com/qomodem/qomodem/internal/dsp"
)

// The layouts and calibrations are AMSAT's, as FoxTelem 1.12 and the CubeSatSim
// encoder apply them. The payloads are real time (RT), whole-orbit data (WOD),
// experiment (EXP), stored experiment (WEXP), and extremes (MAX and MIN).

const (
	axes   = "x y z"
	panels = "plus_x plus_y plus_z minus_x minus_y minus_z"
)

// volts is the ideal 12-bit converter.
var volts = times(2.5 / 4096)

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
		one(0, 12, "battery_a_voltage", in("V", volts)),
		one(12, 12, "battery_ab_voltage", in("V", volts, times(1/0.76))),
		one(24, 12, "battery_voltage", in("V", volts, times(2))),
		run(36, 12, "battery_%s_temp", "a b c", in("°C", batteryCelsius)),
		one(72, 12, "battery_current", in("mA", volts, plus(-0.05), times(-1834), plus(2000))),
		one(84, 12, "battery_board_temp", in("°C", batteryCelsius)),
		run(96, 12, "panel_%s_voltage", panels, in("V", volts, times(6.54/2.42))),
		run(168, 12, "panel_%s_temp", panels, from(1600, in("°C",
			volts, plus(-2.0523), times(-1000/8.14228), plus(-6.58), cubic(1.0241e-6, 6.3962e-4, 2.3992, -247.29)))),
		one(240, 12, "power_board_temp", in("°C", batteryCelsius)),
		one(252, 12, "spin", in("rpm", signed12, times(1.0/256))),
		one(264, 12, "pa_current", in("mA", foxVolts, times(200))),
		one(276, 12, "transmitter_temp", in("°C", foxVolts, times(100), plus(-50))),
		one(288, 12, "forward_power", in("mW", foxVolts, cubic(1.6707, -12.954, 37.706, -14.388), dsp.FromDB)),
		one(300, 12, "rssi", in("dBm", foxRSSI)),
		one(312, 12, "computer_temp", in("°C", plus(-679), times(1/2.2), plus(30))),
		one(324, 12, "rotation_x", foxRotation(2129)),
		one(336, 12, "rotation_y", foxRotation(2131)),
		one(348, 12, "rotation_z", foxRotation(2103)),
		one(360, 12, "experiment_4_temp", in("°C", experimentCelsius)),
		one(372, 12, "supply_current", in("mA", volts, times(400))),
		one(384, 12, "reflected_power", in("mW", volts, times(1/0.758), cubic(0.1921, 14.663, 11.56, -1.8544), notNegative)),
		run(396, 12, "receiver_%s", "3v 3v_protected 2v5 2v5_protected", in("V", volts, times(1.32))),
		one(468, 12, "sensor_supply", in("V", volts, times(1.32))),
		one(480, 12, "gain_control", in("V", foxVolts)),
		one(496, 8, "diagnostic_kind", count),
		one(504, 24, "diagnostic", count),
		run(528, 1, "experiment_%s", "0 1 2 3", state("ok", "failed")),
		run(532, 1, "i2c_%s", "battery power_1 power_2", state("ok", "failed")),
		one(535, 4, "telemetry_resets", count),
		one(539, 1, "receive_antenna", state("stowed", "deployed")),
		one(540, 2, "transmit_antenna", state("stowed", "deployed")),
		one(542, 1, "i2c_radio", state("ok", "failed")),
		one(544, 8, "wod_records", in("", times(4))),
		run(552, 8, "recent_command_%s", "1 2 3 4", count),
		run(584, 6, "%s_commands", "hardware software", count),
	),
}

// foxRotation reads a gyro, given its raw value at rest.
func foxRotation(rest float64) reading {
	return in("°/s", foxVolts, plus(-foxVolts(rest)), times(1/0.0333))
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
		one(0, 12, "bus_voltage", in("V", huskyVolts, times(1/0.2424))),
		one(12, 12, "gyro_temp", in("°C", times(0.1), plus(-40))),
		one(24, 12, "pa_current", in("mA", huskyVolts, times(200))),
		one(36, 12, "transmitter_temp", in("°C", huskyVolts, times(100), plus(-50))),
		one(48, 12, "forward_power", in("mW", huskyVolts, cubic(1.7685, -13.107, 36.436, -13.019), dsp.FromDB)),
		one(60, 12, "rssi", in("dBm", huskyVolts, times(46.566), plus(-135.54))),
		one(72, 12, "computer_temp", in("°C", plus(-610), times(0.5), plus(30))),
		run(96, 16, "rotation_%s", axes, in("°/s", plus(-32768), times(1.0/131))),
		run(144, 16, "acceleration_%s", axes, in("g", plus(-32768), times(1.0/16384))),
		run(192, 16, "magnetic_field_%s", axes, in("µT", plus(-32768), times(0.6))),
		run(288, 12, "panel_%s_voltage", "minus_x plus_x plus_y", in("V", volts, times(1/0.324))),
	),
}

var cubeSatSim = spacecraft{
	name:     "CubeSatSim",
	payloads: map[int]string{1: "RT RT RT RT RT WOD", 2: "RT RT RT MAX MIN WOD"},
	channels: slices.Concat(
		one(24, 12, "battery_voltage", in("V", times(0.01))),
		run(36, 12, "acceleration_%s", axes, in("g", plus(-2048), times(0.01))),
		one(72, 12, "battery_current", in("mA", plus(-2048))),
		one(84, 12, "sensor_temp", in("°C", times(0.1))),
		run(96, 12, "panel_%s_voltage", panels, in("V", times(0.01))),
		run(168, 12, "panel_%s_current", panels, in("mA", plus(-2048))),
		one(240, 12, "battery_2_voltage", in("V", times(0.01))),
		one(264, 12, "pressure", in("hPa")),
		one(312, 12, "computer_temp", in("°C", times(0.1))),
		run(324, 12, "rotation_%s", axes, in("°/s", plus(-2048))),
		one(360, 12, "humidity", in("%", times(0.1))),
		one(372, 12, "battery_2_current", in("mA", plus(-2048))),
	),
}
