package pluto

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"
)

const (
	// hardwareTimeout bounds the daemon's own waits, as libiio sets it. Ours is longer,
	// so that the daemon's report arrives first.
	hardwareTimeout = 2500 * time.Millisecond
	timeout         = 4 * time.Second
	// keyedTimeout is for what is asked while on the air. It is shorter, since a transmitter that
	// cannot be reached has to be reported, and its queue has long run dry.
	keyedTimeout = 2 * time.Second
	// A buffer stays busy until the daemon has noticed that its last user has gone.
	busyPause = 50 * time.Millisecond
	busyTries = 20
	// sampleBytes holds a 16-bit I and Q.
	sampleBytes = 4
)

// conn is one connection to the daemon, which serves one command at a time. Only
// abort may be called concurrently.
type conn struct {
	socket  *net.TCPConn
	replies replies
	timeout time.Duration
	// broken is the failure after which replies can no longer be matched to commands.
	broken error
}

func dial(address string) (*conn, error) {
	socket, err := net.DialTimeout("tcp", address, timeout)
	if err != nil {
		return nil, fmt.Errorf("cannot connect (is the Pluto plugged in, and seen as a network adapter?): %w", err)
	}
	return &conn{socket: socket.(*net.TCPConn), replies: replies{bufio.NewReader(socket)}, timeout: timeout}, nil
}

// abort hangs up and drops what is unsent, so that a delayed command to raise the gain
// cannot arrive after a later connection has lowered it.
func (c *conn) abort() {
	_ = c.socket.SetLinger(0) // both fail only if it is closed already
	_ = c.socket.Close()
}

// exchange sends a request and has receive take the answer.
func (c *conn) exchange(request []byte, receive func() error) error {
	if c.broken != nil {
		return c.broken
	}
	err := c.socket.SetDeadline(time.Now().Add(c.timeout))
	if err == nil {
		_, err = c.socket.Write(request)
	}
	if err == nil {
		err = receive()
	}
	switch {
	case err == nil || isRefusal(err):
		return err
	case errors.Is(err, os.ErrDeadlineExceeded):
		err = fmt.Errorf("the Pluto has not answered for %v", c.timeout)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		// Passed on, io.EOF would look like the end of a recording.
		err = errors.New("the Pluto closed the connection")
	}
	c.broken = err
	return err
}

// expect sends a request whose answer must be the given count.
func (c *conn) expect(request []byte, want int) error {
	return c.exchange(request, func() error {
		n, err := c.replies.count(want)
		if err == nil && n != want {
			return fmt.Errorf("the Pluto took %d of %d bytes", n, want)
		}
		return err
	})
}

func (c *conn) command(format string, args ...any) error {
	return c.expect(fmt.Appendf(nil, format+"\r\n", args...), 0)
}

func (c *conn) read(a attribute) (value string, err error) {
	err = c.exchange(fmt.Appendf(nil, "READ %s\r\n", a), func() (err error) {
		value, err = c.replies.value()
		return err
	})
	if err != nil {
		return "", fmt.Errorf("reading %s: %w", a, err)
	}
	return value, nil
}

func (c *conn) write(a attribute, value string) error {
	if err := c.store(a, value); err != nil {
		return fmt.Errorf("setting %s to %s: %w", a, value, err)
	}
	return nil
}

// store is write with a bare error, for a value too long to quote.
func (c *conn) store(a attribute, value string) error {
	size := len(value) + 1
	return c.exchange(fmt.Appendf(nil, "WRITE %s %d\r\n%s\x00", a, size, value), func() error {
		_, err := c.replies.count(size)
		return err
	})
}

// dialStream opens a device's buffer on a connection of its own.
func dialStream(address, device string, blockSamples, blocks int) (*conn, error) {
	c, err := dial(address)
	if err != nil {
		return nil, err
	}
	err = c.openBuffer(device, blockSamples, blocks)
	for try := 1; errors.Is(err, busy) && try < busyTries; try++ {
		time.Sleep(busyPause)
		err = c.openBuffer(device, blockSamples, blocks)
	}
	if err != nil {
		c.abort()
		return nil, fmt.Errorf("opening %s: %w", device, err)
	}
	return c, nil
}

func (c *conn) openBuffer(device string, blockSamples, blocks int) error {
	if err := c.command("TIMEOUT %d", hardwareTimeout.Milliseconds()); err != nil {
		return err
	}
	if err := c.command("SET %s BUFFERS_COUNT %d", device, blocks); err != nil {
		return err
	}
	return c.command("OPEN %s %d %s", device, blockSamples, channelMask)
}

func (c *conn) readBlock(data []byte) error {
	request := fmt.Appendf(nil, "READBUF %s %d\r\n", receiver.device, len(data))
	if err := c.exchange(request, func() error { return c.replies.block(data) }); err != nil {
		return fmt.Errorf("receiving samples: %w", err)
	}
	return nil
}

// writeBlock returns once the block is queued, which is before it is radiated.
func (c *conn) writeBlock(data []byte) error {
	err := c.command("WRITEBUF %s %d", transmitter.device, len(data))
	if err == nil {
		err = c.expect(data, len(data))
	}
	if err != nil {
		return fmt.Errorf("sending samples: %w", err)
	}
	return nil
}

// blockSamples returns the size of a block, which must be a multiple of 8 bytes.
func blockSamples(rateHz float64, length time.Duration) int {
	return int(rateHz*length.Seconds()) &^ 1
}

// control is a connection for settings, made when it is needed. It is not safe for
// concurrent use.
type control struct {
	address string
	conn    *conn
}

// do runs steps, which must be safe to repeat: if an old connection turns out to be
// dead, as after a replug, they are run again on a new one.
func (l *control) do(steps func(*conn) error) error {
	old := l.conn != nil
	err := l.once(steps)
	if old && l.conn == nil {
		return l.once(steps)
	}
	return err
}

// once runs steps, and drops the connection if they break it.
func (l *control) once(steps func(*conn) error) (err error) {
	if l.conn == nil {
		if l.conn, err = dial(l.address); err != nil {
			return err
		}
	}
	err = steps(l.conn)
	if l.conn.broken != nil {
		l.hangUp()
	}
	return err
}

func (l *control) hangUp() {
	if l.conn != nil {
		l.conn.abort()
		l.conn = nil
	}
}
