package ptt

import (
	"go.bug.st/serial"

	"github.com/qomodem/qomodem/internal/radio/ptt/method"
)

// serialLine keys with one of a serial port's modem control lines.
type serialLine struct {
	target method.Method
	port   serial.Port // nil after a failure, so that a replugged adapter is found
}

// openPort is replaced in tests, for a pseudo-terminal has no control lines.
var openPort = serial.Open

func openSerial(t method.Method) (line, error) {
	s := &serialLine{target: t}
	return s, s.prepare()
}

// prepare lowers both lines, because many interfaces key on either. Unix raises
// them for an instant whenever a port is opened; no program can prevent that.
func (s *serialLine) prepare() error {
	if s.port != nil {
		return nil
	}
	port, err := openPort(s.target.Address, &serial.Mode{BaudRate: 9600, InitialStatusBits: &serial.ModemOutputBits{}})
	if err == nil {
		s.port = port
	}
	return err
}

func (s *serialLine) set(on bool) error {
	if err := s.prepare(); err != nil {
		return err
	}
	set := s.port.SetRTS
	if s.target.Kind == method.DTR {
		set = s.port.SetDTR
	}
	err := set(on)
	if err != nil {
		_ = s.close()
	}
	return err
}

// dropped cannot tell: a serial port's outputs are not read back.
func (*serialLine) dropped() bool { return false }

func (s *serialLine) close() error {
	port := s.port
	if port == nil {
		return nil
	}
	s.port = nil
	return port.Close()
}
