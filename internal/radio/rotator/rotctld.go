package rotator

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"time"
)

const (
	// timeout bounds each exchange: rotctld does not answer a command that it does not know.
	timeout = 3 * time.Second
	// maxAnswerLines is far over the length of the state.
	maxAnswerLines = 100
)

// rotctld is a connection to Hamlib's daemon.
type rotctld struct {
	net.Conn
	lines  *bufio.Scanner
	limits limits
}

func dial(ctx context.Context, address string) (*rotctld, error) {
	conn, err := (&net.Dialer{Timeout: timeout}).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	r := &rotctld{Conn: conn, lines: bufio.NewScanner(conn)}
	if err := r.readLimits(); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return r, nil
}

// ask returns the lines of an answer, up to the one that last says ends it.
func (r *rotctld) ask(command string, last func(lines []string) bool) (lines []string, _ error) {
	if err := r.SetDeadline(time.Now().Add(timeout)); err != nil {
		return nil, err
	}
	if _, err := io.WriteString(r, command+"\n"); err != nil {
		return nil, err
	}
	for len(lines) < maxAnswerLines && r.lines.Scan() {
		line := strings.TrimSpace(r.lines.Text())
		if strings.HasPrefix(line, "RPRT") && line != "RPRT 0" {
			return nil, fmt.Errorf("it refused %q with %.20q", command, line)
		}
		if lines = append(lines, line); last(lines) {
			return lines, nil
		}
	}
	return nil, errors.Join(fmt.Errorf("it did not answer %q as rotctld does", command), r.lines.Err())
}

func (r *rotctld) do(command string) error {
	_, err := r.ask(command, func(lines []string) bool { return lines[len(lines)-1] == "RPRT 0" })
	return err
}

// readLimits takes either form of the state. Before Hamlib 4.5 that is a version of 0, the model and four numbers.
func (r *rotctld) readLimits() error {
	lines, err := r.ask(`\dump_state`, func(lines []string) bool {
		return lines[len(lines)-1] == "done" || lines[0] == "0" && len(lines) == 6
	})
	if err != nil {
		return err
	}
	l := &r.limits
	if !parse(lines[min(2, len(lines)):], &l.least.AzimuthDeg, &l.most.AzimuthDeg, &l.least.ElevationDeg, &l.most.ElevationDeg) ||
		!(l.least.AzimuthDeg < l.most.AzimuthDeg && l.least.ElevationDeg <= l.most.ElevationDeg) {
		return fmt.Errorf("it gave no limits for the rotator, but %.80q", strings.Join(lines, " "))
	}
	return nil
}

// parse reads a number of degrees from each of the first lines, after any name.
func parse(lines []string, into ...*float64) bool {
	const mostDeg = 1000
	for i, value := range into[:min(len(into), len(lines))] {
		var err error
		*value, err = strconv.ParseFloat(lines[i][strings.IndexByte(lines[i], '=')+1:], 64)
		if err != nil || !(*value >= -mostDeg && *value <= mostDeg) {
			return false
		}
	}
	return len(lines) >= len(into)
}

// position reports false for a rotator that cannot tell.
func (r *rotctld) position() (b Bearing, ok bool) {
	lines, _ := r.ask("p", func(lines []string) bool { return len(lines) == 2 }) // The next command meets any fault too.
	return b, parse(lines, &b.AzimuthDeg, &b.ElevationDeg)
}

func (r *rotctld) point(b Bearing) error {
	return r.do(fmt.Sprintf("P %.2f %.2f", b.AzimuthDeg, b.ElevationDeg))
}
