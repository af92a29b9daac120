package doppler

import (
	"bytes"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/qomodem/qomodem/internal/port"
)

func listen(t *testing.T) *Server {
	t.Helper()
	s, err := Listen("0", 435e6)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func converse(t *testing.T, s *Server, lines string) string {
	t.Helper()
	conn, err := net.Dial("tcp", s.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close() //nolint:errcheck // The server has closed it.
	if _, err := io.WriteString(conn, lines); err != nil {
		t.Fatal(err)
	}
	replies, _ := io.ReadAll(conn) // A client that is dropped may see a reset.
	return string(replies)
}

func TestAnswersAsGpredictExpects(t *testing.T) {
	s := listen(t)
	got := converse(t, s, "\\set_vfo_opt 1\n\\chk_vfo\nt\n\x8b\nf\nF 10489750123\nf\n"+
		"F  435123456\nF NaN\nT 1\nAOS\nf\nq\n")
	want := "RPRT 0\n0\n0\n0\n435000000\nRPRT 0\n10489750123\nRPRT 0\nRPRT -1\nRPRT -11\nRPRT 0\n435123456\n"
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	hz, changed := s.Poll()
	_, again := s.Poll()
	if hz != 435123456 || !changed || again || !strings.HasPrefix(s.Addr().String(), "127.0.0.1:") {
		t.Errorf("%v Hz on %v, changed %t and then %t", hz, s.Addr(), changed, again)
	}
}

func TestDropsWhatIsNoRigClient(t *testing.T) {
	s := listen(t)
	for _, lines := range []string{"POST / HTTP/1.1\r\n\r\nF 1\n", strings.Repeat("x", 2*port.MaxLineBytes) + "\nF 1\n"} {
		if got := converse(t, s, lines); got != "" {
			t.Errorf("answered %q", got)
		}
	}
	if _, changed := s.Poll(); changed {
		t.Error("the frequency changed")
	}
}

func FuzzConverse(f *testing.F) {
	f.Add([]byte("F  435123456\nf\n\\chk_vfo\n"))
	f.Fuzz(func(t *testing.T, input []byte) {
		s := &Server{hz: 1}
		var replies bytes.Buffer
		s.converse(bytes.NewReader(input), &replies)
		hz, _ := s.Poll()
		if !(hz > 0 && hz <= maxFrequencyHz) ||
			bytes.Count(replies.Bytes(), []byte("\n")) > bytes.Count(input, []byte("\n"))+1 {
			t.Fatalf("%v Hz after %q", hz, replies.String())
		}
	})
}
