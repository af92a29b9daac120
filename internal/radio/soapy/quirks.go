package soapy

import "strings"

// quirks are the ways of one driver that SoapySDR's interface does not reveal.
type quirks struct {
	// pluto marks SoapyPlutoSDR. Its radio keeps its settings from one program to
	// the next, radiates when its rate or bandwidth is written, and runs its
	// transmit oscillator from boot until a transmit stream is closed. The module
	// reports no failed setting, and has one connection for the whole process.
	pluto bool
	// halfDuplex radios have one synthesiser and one amplifier switch, so a setting
	// for either side takes hold of both.
	halfDuplex bool
	// calibratesNewStreams: a stream's first activation runs a calibration, which
	// radiates and disturbs the receiver.
	calibratesNewStreams bool
	// gainIsReduction: the driver's scale runs backwards.
	gainIsReduction bool
	// echoesAnyRate: the driver reports back even a rate that the radio lacks.
	echoesAnyRate bool
	// heldBlocks is how many transmit blocks lie beyond the driver's own queue.
	heldBlocks int
	// maxQueuedBlocks is the most that the driver queues, or 0 if unknown.
	maxQueuedBlocks int
}

func quirksOf(lib *library, handle uintptr) quirks {
	q := quirks{halfDuplex: lib.numChannels(handle, transmit) > 0 && !lib.fullDuplex(handle, transmit, 0)}
	switch strings.ToLower(lib.takeString(lib.driverKey(handle))) {
	case "plutosdr":
		q.pluto, q.maxQueuedBlocks = true, 5 // four in the radio, and one being filled
	case "hackrf":
		q.heldBlocks = 5 // four USB transfers, which stopping cancels, and the wait for the next
	case "sdrplay":
		q.gainIsReduction = true
	case "airspy":
		q.echoesAnyRate = true
	default: // A Lime's driver key names its USB chip.
		q.calibratesNewStreams = strings.HasPrefix(lib.takeString(lib.hardwareKey(handle)), "Lime")
	}
	return q
}
