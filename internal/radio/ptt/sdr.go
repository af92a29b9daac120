package ptt

import "time"

// GuardSDR returns a switch that keys nothing. While it is keyed, a guard process
// stands ready to power down the transmitter of the SDR that sink names, as Open's
// does to unkey. An empty name guards nothing.
func GuardSDR(sink string, limit time.Duration) (Switch, error) {
	if sink == "" {
		return Open(kindNone, limit)
	}
	return open(kindSDR+":"+sink, target{kind: kindSDR, address: sink}, limit)
}
