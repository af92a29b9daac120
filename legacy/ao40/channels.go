package ao40

import (
	"math"
	"slices"

	t "github.com/qomodem/qomodem/legacy/internal/telemetry"
)

// The layouts and calibrations are AMSAT-UK's ("FUNcube-1 Downlink Data", issue 1.0). Offsets count from
// the start of the frame.

var (
	// Voltages are given in volts, as for the other satellites.
	millivolts     = t.In("V", t.Times(0.001))
	milliamps      = t.In("mA")
	signedCelsius  = t.In("°C", t.Signed(8))
	sequenceNumber = t.One(400, 24, "sequence_number", t.Count)
)

var ao73Channels = slices.Concat(
	t.Run(8, 16, "panel_%s_voltage", "x y z", millivolts),
	t.One(56, 16, "panel_current", milliamps),
	t.One(72, 16, "battery_voltage", millivolts),
	t.One(88, 16, "system_current", milliamps),
	t.Run(104, 16, "power_%s", "reboots software_errors", t.Count),
	t.Run(136, 8, "%s_temp", "converter_1 converter_2 converter_3 battery", signedCelsius),
	t.Run(168, 8, "latch_ups_%s", "5v 3v3", t.Count),
	t.One(184, 8, "reset_cause", t.Named("power-on", "external", "brown-out", "watchdog", "JTAG", "other")),
	t.One(192, 8, "power_tracking", t.Named("hardware", "maximum power", "fixed")),
	t.Run(200, 10, "sun_sensor_plus_%s", "x y z", t.Count),
	t.One(230, 10, "panel_plus_x_temp", linear("°C", 158.239, -0.2073)),
	t.One(240, 10, "panel_minus_x_temp", linear("°C", 159.227, -0.2083)),
	t.One(250, 10, "panel_plus_y_temp", linear("°C", 158.656, -0.2076)),
	t.One(260, 10, "panel_minus_y_temp", linear("°C", 159.045, -0.2087)),
	t.One(270, 10, "bus_3v3_voltage", linear("V", 0, 0.004)),
	t.One(280, 10, "bus_3v3_current", milliamps),
	t.One(290, 10, "bus_5v_voltage", linear("V", 0, 0.006)),
	t.Run(300, 8, "receiver_%s_raw", "doppler rssi", t.Count),
	t.One(316, 8, "radio_temp", linear("°C", 193.672, -0.857)),
	t.Run(324, 8, "%s_current", "receiver transmitter_3v3", linear("mA", 0, 0.636)),
	t.One(340, 8, "transmitter_5v_current", linear("mA", 0, 1.272)),
	t.Run(348, 8, "%s_power", "reflected forward",
		t.In("mW", func(raw float64) float64 { return 0.005 * math.Pow(raw, 2.0629) })),
	t.One(364, 8, "pa_temp", t.In("°C", amplifierCelsius)),
	t.One(372, 8, "pa_current", linear("mA", 2.5435, 0.5496)),
	t.Run(380, 8, "antenna_%s_temp", "0 1", linear("°C", 194.7, -1.199)),
	t.Run(396, 1, "antenna_%s", "0 1 2 3", t.State("stowed", "deployed")),
	sequenceNumber,
	t.One(424, 6, "commands", t.Count),
	t.One(430, 5, "last_command", t.Count),
	t.One(435, 1, "last_command_result", t.State("failed", "ok")),
	t.Run(436, 1, "%s_data", "sensor power pa radio experiment antenna_bus_b antenna_bus_a",
		t.State("invalid", "valid")),
	t.One(443, 1, "eclipse", t.State("no", "yes")),
	t.Run(444, 1, "%s", "safe_mode hardware_abf software_abf deployment_wait", t.State("off", "on")),
)

var amplifierCelsius = t.Curve([][2]float64{
	{0, 88},
	{79, 55.3},
	{103, 45.3},
	{137, 33.6},
	{169, 22.6},
	{203, 10},
	{224, 0},
	{241, -10},
	{252, -20},
	{255, -22.8},
})

// nayif1Channels leaves out those whose calibration is unknown.
var nayif1Channels = slices.Concat(
	t.Run(16, 14, "panel_%s_voltage", "x y z", millivolts),
	t.One(58, 14, "battery_voltage", millivolts),
	t.Run(102, 10, "%s_current", "panel system", milliamps),
	t.One(154, 8, "battery_temp", signedCelsius),
	sequenceNumber,
)

func linear(unit string, atZero, slope float64) t.Reading {
	return t.In(unit, t.Times(slope), t.Plus(atZero))
}
