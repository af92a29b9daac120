// Package pluto receives and transmits with an ADALM-Pluto through its IIO daemon,
// and so needs no library. It also switches the Pluto's GPO pins, for a PTT.
package pluto

import (
	"errors"
	"fmt"
	"math"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
)

// DefaultRateHz is the sample rate when neither direction asks for one.
const DefaultRateHz = 1_200_000

// MaxTransmitGainDB is full power, on the scale that SoapySDR uses.
const MaxTransmitGainDB = 89

const (
	defaultPort = "30431"
	// The chip's limits over all bands. The Pluto itself refuses what its band lacks.
	minReceiveGainDB, maxReceiveGainDB = -10, 77
	minTunedHz, maxTunedHz             = 46.875e6, 6e9
)

// Options set up one direction.
type Options struct {
	// RateHz is the sample rate. With 0 it is that of the other direction if that is
	// open, or else DefaultRateHz.
	RateHz float64
	// TunedHz is the oscillator's frequency. With 0 a source stays where it is, and a
	// sink needs Tune before its first burst.
	TunedHz float64
	// GainDB is the gain. With nil a source's is automatic and a sink's is the lowest.
	GainDB *float64
}

func (o Options) check(minGainDB, maxGainDB float64) error {
	if g := o.GainDB; g != nil && (math.IsNaN(*g) || *g < minGainDB || *g > maxGainDB) {
		return fmt.Errorf("gain %g dB is outside %g to %g", *g, minGainDB, maxGainDB)
	}
	if o.TunedHz == 0 {
		return nil
	}
	return checkFrequency(o.TunedHz)
}

func checkFrequency(hz float64) error {
	if hz >= minTunedHz && hz <= maxTunedHz {
		return nil
	}
	return cannotTune(hz, errors.New("behind an LNB or a converter, tune to the Pluto's side of it"))
}

func cannotTune(hz float64, cause error) error {
	return fmt.Errorf("cannot tune to %.6f MHz (a stock Pluto covers 325 to 3800 MHz): %w", hz/1e6, cause)
}

var hostName = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.-]*$`)

// ParseAddress checks HOST or HOST:PORT, and returns it with the port, by default
// 30431. It does not touch the network.
func ParseAddress(hostPort string) (string, error) {
	host, port, err := net.SplitHostPort(hostPort)
	if err != nil {
		host, port = hostPort, defaultPort
		if strings.HasPrefix(host, "[") && strings.HasSuffix(host, "]") {
			host = host[1 : len(host)-1]
		}
	}
	if host == "" {
		return "", errors.New("the Pluto's address is missing: over USB it is usually pluto://192.168.2.1")
	}
	if ip, err := netip.ParseAddr(host); err == nil {
		host = ip.String()
	} else if hostName.MatchString(host) {
		host = strings.ToLower(host)
	} else {
		return "", fmt.Errorf("the Pluto's address %q is not HOST or HOST:PORT", hostPort)
	}
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil || number == 0 {
		return "", fmt.Errorf("the Pluto's port %q is not a number from 1 to 65535", port)
	}
	return net.JoinHostPort(host, strconv.FormatUint(number, 10)), nil
}

func named(address string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("pluto://%s: %w", address, err)
}
