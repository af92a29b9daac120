package ptt

import (
	"time"

	"github.com/qomodem/qomodem/internal/radio/ptt/method"
)

// kindSDR is no PTT, but what a guard is told to watch for GuardSDR.
const kindSDR = "sdr"

// GuardSDR returns a switch that keys nothing. While it is keyed, a guard process
// stands ready to power down the transmitter of the SDR that sink names, as Open's
// does to unkey. An empty name guards nothing.
func GuardSDR(sink string, limit time.Duration) (Switch, error) {
	if sink == "" {
		return Open("", limit)
	}
	return open(kindSDR+":"+sink, method.Method{Kind: kindSDR, Address: sink}, limit)
}
