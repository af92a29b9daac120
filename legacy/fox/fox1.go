package fox

import (
	"slices"

	t "github.com/qomodem/qomodem/legacy/internal/telemetry"
)

// The layouts and calibrations are AMSAT's, as FoxTelem 1.12 applies them.

var fox1ByID = map[int]fox1{
	1: {"Fox-1A", calibration{
		battery: t.Curve([][2]float64{
			{0, 0}, {2313, 2.9}, {2346, 3.1}, {2395, 3.2}, {2712, 3.75}, {3030, 4.3}, {4096, 6},
		}),
		panelVolts: t.In("V", threeVolts, t.Times(1/0.428)),
		panelCelsius: t.Within(2998, 3909, t.In("°C", t.Curve([][2]float64{
			{2998, 95},
			{3017, 75},
			{3042, 60},
			{3082, 45},
			{3145, 30},
			{3244, 15},
			{3382, 0},
			{3599, -20},
			{3697, -30},
			{3775, -40},
		}))),
		boardCelsius: radioThermistor, rssi: foxRSSI, computerCelsius: computerCelsius(679, 2.2),
		supply: t.In("mA", threeVolts, t.Times(1/0.003)),
	}.channels()},
	2: {"Fox-1B", laterFox1(t.Times(5.0/4096), computerCelsius(670, 2.25), [][2]float64{
		{0, -140},
		{1152, -127},
		{1282, -121},
		{1504, -112},
		{1777, -100},
		{2014, -90},
		{2290, -80},
		{2356, -75},
		{2372, -70},
		{4095, -70},
	})},
	3: {"Fox-1Cliff", laterFox1(t.Curve([][2]float64{
		{0, 0}, {2320, 2.9}, {2340, 3.1}, {2369, 3.2}, {2603, 3.6}, {2829, 4}, {3080, 4.5}, {4096, 6},
	}), computerCelsius(679, 2.2), [][2]float64{
		{0, -140},
		{1152, -127},
		{1314, -121},
		{1677, -109},
		{1898, -100},
		{2184, -90},
		{2282, -85},
		{2320, -80},
		{4095, -80},
	})},
	4: {"Fox-1D", laterFox1(t.Curve([][2]float64{
		{0, 0}, {2634, 3.6}, {2765, 3.8}, {2862, 3.96}, {4096, 6},
	}), computerCelsius(679, 2.2), [][2]float64{
		{0, -140},
		{1054, -127},
		{1201, -121},
		{1534, -109},
		{1736, -100},
		{1997, -90},
		{2087, -85},
		{2120, -81},
		{4095, -81},
	})},
}

var (
	// threeVolts is a converter with a 3 V reference.
	threeVolts = t.Times(3.0 / 4096)
	// A thermistor that reads off its curve has failed.
	batteryThermistor = t.Within(693, 4015, t.In("°C", batteryCelsius))
	radioThermistor   = t.Within(577, 3591, t.In("°C", experimentCelsius))
)

// computerCelsius reads the processor's own sensor, given its raw value at 30 °C and its slope.
func computerCelsius(at30, perDegree float64) t.Reading {
	return t.In("°C", t.Plus(-at30), t.Times(1/perDegree), t.Plus(30))
}

// calibration is what differs among Fox-1A to D.
type calibration struct {
	battery, rssi                                                   t.Conversion
	panelVolts, panelCelsius, boardCelsius, computerCelsius, supply t.Reading
}

// laterFox1 returns the sensors of Fox-1B, C or D, whose power system is Fox-1E's.
func laterFox1(battery t.Conversion, computer t.Reading, rssi [][2]float64) []t.Channel {
	return calibration{
		battery: battery, rssi: t.Curve(rssi), computerCelsius: computer,
		panelVolts: panelVolts, panelCelsius: panelCelsius, boardCelsius: batteryThermistor,
		supply: t.In("mA", volts, t.Times(400)),
	}.channels()
}

func (c calibration) channels() []t.Channel {
	const sides = "plus_x minus_x plus_y minus_y plus_z minus_z"
	return slices.Concat(
		t.One(0, 12, "battery_a_voltage", t.In("V", volts)),
		t.One(12, 12, "battery_ab_voltage", t.In("V", volts, t.Times(1/0.76))),
		t.One(24, 12, "battery_voltage", t.In("V", c.battery)),
		t.Run(36, 12, "battery_%s_temp", "a b c", batteryThermistor),
		t.One(72, 12, "battery_current", t.In("mA", volts, t.Plus(-0.05), t.Times(-1839), t.Plus(2000))),
		t.One(84, 12, "battery_board_temp", batteryThermistor),
		t.Run(96, 12, "panel_%s_voltage", sides, c.panelVolts),
		t.Run(168, 12, "panel_%s_temp", sides, c.panelCelsius),
		t.One(240, 12, "power_board_temp", c.boardCelsius),
		t.One(252, 12, "spin", t.In("rpm", t.Signed(12), t.Times(1.0/256))),
		t.One(264, 12, "pa_current", t.In("mA", threeVolts, t.Times(100))),
		t.Run(276, 12, "%s_temp", "transmitter receiver", radioThermistor),
		t.One(300, 12, "rssi", t.In("dBm", c.rssi)),
		t.One(312, 12, "computer_temp", c.computerCelsius),
		t.One(372, 12, "supply_current", c.supply),
	)
}

// These follow the sensors: statusChannels in a real-time frame, extremeChannels in one of maxima or minima.
var (
	statusChannels = slices.Concat(
		t.Run(420, 1, "i2c_%s", "battery power_1 power_2", t.State("ok", "failed")),
		t.One(423, 4, "telemetry_resets", t.Count),
		t.Run(427, 1, "%s_antenna", "receive transmit", t.State("stowed", "deployed")),
	)
	extremeChannels = slices.Concat(
		t.One(416, 16, "last_change_resets", t.Count),
		t.One(432, 25, "last_change_uptime", t.In("s")),
		t.One(457, 1, "safe_mode", t.State("off", "on")),
	)
)
