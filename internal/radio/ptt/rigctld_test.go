package ptt

import (
	"bufio"
	"bytes"
	"net"
	"strings"
	"testing"
	"time"
	"unicode"
)

// deafConn takes commands and keeps them. Replies come from elsewhere.
type deafConn struct {
	net.Conn
	commands bytes.Buffer
}

func (c *deafConn) Write(data []byte) (int, error) { return c.commands.Write(data) }
func (*deafConn) SetDeadline(time.Time) error      { return nil }
func (*deafConn) Close() error                     { return nil }

// FuzzRigctldReplies holds that the client believes only a daemon that agreed,
// hangs up on any other, and passes on nothing that a terminal would act on.
func FuzzRigctldReplies(f *testing.F) {
	pause, wait := changeoverPause, waitOutCache
	defer func() { changeoverPause, waitOutCache = pause, wait }()
	changeoverPause, waitOutCache = 0, func(time.Time, time.Duration) {}
	f.Add("0\nRPRT 0\n1\n", true)
	f.Add("CHKVFO 1\r\nRPRT 0\n500\n1\n0\n", false)
	f.Add("RPRT -1\nRPRT 0\nRPRT -11\n", true)
	f.Add("0\n\x1b[2J\n", false)
	f.Add("0\n"+strings.Repeat("9", 5000)+"\n", true)
	f.Fuzz(func(t *testing.T, replies string, on bool) {
		conn := &deafConn{}
		r := &rigctld{conn: conn, replies: bufio.NewReader(strings.NewReader(replies))}
		err := r.checkVFO()
		if err == nil {
			err = r.set(on)
		}
		if !on && strings.Contains(conn.commands.String(), " 1") {
			t.Fatalf("asked to unkey, it sent %q", conn.commands.String())
		}
		if err == nil {
			if lines := strings.Split(replies, "\n"); len(lines) < 4 || strings.TrimSpace(lines[1]) != "RPRT 0" {
				t.Fatalf("%q was taken for consent", replies)
			}
			return
		}
		if r.conn != nil {
			t.Errorf("still connected after %q", err)
		}
		if text := err.Error(); len(text) > 500 || strings.ContainsFunc(text, unicode.IsControl) {
			t.Errorf("the error %q is not one short line", text)
		}
	})
}
